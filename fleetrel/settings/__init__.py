"""The settings of a fleet and its locations."""
