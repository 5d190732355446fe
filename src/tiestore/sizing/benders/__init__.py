"""Benders decomposition of one LP over years of hours, with a subproblem for each week."""
