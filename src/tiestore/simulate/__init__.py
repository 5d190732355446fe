"""Production-cost simulation: an operator runs given sizes through history, and sees no future."""
