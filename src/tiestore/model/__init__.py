"""The planning MILP, one file per family of constraints."""
