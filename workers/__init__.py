"""The Celery app, its tasks and schedule, and the change listener."""
