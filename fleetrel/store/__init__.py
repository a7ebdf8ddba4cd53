"""PostgreSQL: connections, models and queries."""
