"""Any file that a user saved, as a table with times. It knows nothing of power systems."""
