"""The mathematics: pure functions with no database, files or clock."""
