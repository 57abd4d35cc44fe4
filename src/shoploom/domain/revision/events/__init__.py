"""A call's snapshot and events become facts, and edits of the problem."""
