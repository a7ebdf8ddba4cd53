"""Ito's estimators of scatter, and the classical scatter factors."""
