"""The service as several machines would run it, under faults. See docs/operations.md."""
