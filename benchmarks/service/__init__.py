"""The service at fleet scale, on synthetic fleets, beside release af80b3a."""
