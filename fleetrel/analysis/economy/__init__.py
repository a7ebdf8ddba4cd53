"""Economic life from stochastic crack growth (Chen and Takezono)."""
