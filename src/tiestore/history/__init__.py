"""Users' files in, one clean hourly history out."""

from tiestore.history.named import named_series

__all__ = ["named_series"]
