"""Solving one LP over years of hours, a block of days at a time."""
