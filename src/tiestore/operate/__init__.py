"""Running a system whose sizes are fixed: dispatch, Monte Carlo and replay of real days."""

TOLERANCE_MW = 1e-3
"""Less than this is a solver's rounding, not lost load."""
