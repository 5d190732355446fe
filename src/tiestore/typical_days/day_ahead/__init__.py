"""The paper's day-ahead commitment, run on real days with fixed sizes."""
