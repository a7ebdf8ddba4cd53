"""Censored life data, their likelihood, and confidence bounds on a life."""
