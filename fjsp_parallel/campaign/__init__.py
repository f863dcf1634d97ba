"""Benchmark campaigns: instances x methods x seeds, on this machine or on Dask."""
