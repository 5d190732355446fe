"""Programs as sparse arrays, and the solvers' back ends. It knows no question."""
