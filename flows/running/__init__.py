"""How a job's steps are run: on threads, as Prefect tasks or on Dask."""
