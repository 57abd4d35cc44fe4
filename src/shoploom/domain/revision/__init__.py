"""What a call makes of the past, and what it leaves to plan. Nothing here times the future."""
