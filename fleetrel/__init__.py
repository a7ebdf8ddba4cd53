"""Safe and economic fatigue lives for an aircraft fleet."""
