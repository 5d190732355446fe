"""Bounding a program day by day."""
