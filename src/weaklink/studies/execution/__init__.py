"""Running the solves of a study on threads, processes or a Dask cluster."""
