"""Faults in random order on a busy service, and an account of every solve afterwards."""
