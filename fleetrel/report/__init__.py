"""The engineer's HTML report, from stored results."""
