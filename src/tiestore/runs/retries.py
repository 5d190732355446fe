"""How a retry gets more time. The Snakefile needs no pandas for it."""

RETRY_KEY = "retry_time_limit_s"
"""For ``--config``. Unlike ``solver.time_limit_s`` it is in no case, and reruns nothing."""
