"""The algorithms: a module for each name, whose `start(context)` gives a Search."""
