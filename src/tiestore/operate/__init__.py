"""Running a system whose sizes are fixed: dispatch, Monte Carlo, replay and outages."""
