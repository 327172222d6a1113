"""Celery and its broker. They only wake workers: the jobs themselves are in the database."""
