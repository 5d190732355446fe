"""A run of the workflow as its user sees it: progress, the answer, and retries."""
