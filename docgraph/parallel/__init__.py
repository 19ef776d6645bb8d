"""One map over threads, processes or a Dask cluster."""
