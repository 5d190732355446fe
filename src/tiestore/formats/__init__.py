"""What is stored: cases, plans and grids, and how files are written."""
