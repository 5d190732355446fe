"""The pydantic models behind configs and cases: the one source of keys and defaults."""
