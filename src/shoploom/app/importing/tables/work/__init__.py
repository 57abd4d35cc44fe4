"""From the rows of operations to jobs and their progress."""
