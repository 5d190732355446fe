"""The paper's plan on typical days: its search, its decomposition and its Monte Carlo check."""
