"""Checks of a plan: the verifier, Monte Carlo and replay of real days."""
