"""The loop that relaxes, makes a plan, and tightens."""
