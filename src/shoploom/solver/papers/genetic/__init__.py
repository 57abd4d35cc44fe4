"""What the papers' genetic algorithms share: the generational loop and the operators."""
