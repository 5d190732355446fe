"""A case as a PyPSA network. Only this package imports PyPSA, which is optional."""
