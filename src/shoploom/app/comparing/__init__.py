"""A fair comparison of methods: the same shops, seeds and budget for each."""
