"""Units, poles and storage that fail: sequential Monte Carlo over a case's history."""
