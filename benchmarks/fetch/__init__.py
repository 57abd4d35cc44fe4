"""Fetches the public benchmark shops, and converts them into a folder for `benchmarks.quality`."""
