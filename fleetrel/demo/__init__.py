"""The demonstration fleets."""
