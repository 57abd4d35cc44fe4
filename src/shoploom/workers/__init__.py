"""The Redis store, the Celery app and the solve task."""
