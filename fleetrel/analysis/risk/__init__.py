"""Crack risk: the probability that a part fails on a single flight."""
