"""The jobs that a user starts, as plain Python and as Prefect flows."""
