"""A problem resolved to indexes and integer ticks, its validation and its history. No numba."""
