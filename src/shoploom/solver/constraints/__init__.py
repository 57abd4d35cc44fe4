"""A module for each constraint: its arrays, the earliest time that it allows, and its booking."""
