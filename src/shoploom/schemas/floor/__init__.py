"""A problem resolved to indexes and integer ticks, in plain Python."""
