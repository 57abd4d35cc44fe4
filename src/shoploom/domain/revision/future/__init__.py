"""The old plan, delayed until it is valid again: the first answer, and the one to beat."""
