"""Makespan in an open shop, where good plans leave almost no gap and any small move opens one."""
