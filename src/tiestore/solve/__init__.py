"""Solver adapter, relax-and-certify, and diagnosis of infeasibility."""
