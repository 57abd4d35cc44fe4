"""Ways to build a plan from nothing, or from a wish for an order."""
