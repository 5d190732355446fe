"""Capacity expansion on the whole history: the bound, and the recommendation."""
