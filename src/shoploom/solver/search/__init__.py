"""`auto`: its local searches, the population around them, and trade-off fronts."""
