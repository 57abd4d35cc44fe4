"""What is refused, found by the placement rule itself. Nothing here loads numba."""
