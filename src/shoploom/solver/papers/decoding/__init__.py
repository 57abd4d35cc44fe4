"""Building a plan by choosing, again and again, among the operations that could go next."""
