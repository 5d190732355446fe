"""Point forecasts, error intervals and typical days."""
