"""Problem in, schedule out. Importing this package alone does not load numba."""
