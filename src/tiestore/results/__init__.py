"""What each question answers, as typed objects, and how they are stored."""
