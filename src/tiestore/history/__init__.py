"""Users' files in, one clean hourly history out."""
