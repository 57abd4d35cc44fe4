"""Non-delay scheduling by priority rules (Kaweegitbundit, sections 3.3 and 4.3)."""
