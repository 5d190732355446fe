"""Cash flows: the business case, the owner's view, and levelised costs."""
