"""Given sizes on the test days: what happened in each hour, and what that says."""
