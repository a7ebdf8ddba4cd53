"""What each analysis computes. Nothing here reads the database or the clock."""
