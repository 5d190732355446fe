"""One adapter for each solver, all returning one Outcome."""
