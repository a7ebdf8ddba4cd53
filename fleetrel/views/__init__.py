"""Typed, read-only content that the report and the commands show."""
