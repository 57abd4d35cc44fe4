"""Trade-off fronts: the plans that no other beats on every one of two or three metrics."""
