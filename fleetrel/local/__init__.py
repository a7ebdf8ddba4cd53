"""The embedded PostgreSQL and Valkey, and the service processes beside them."""
