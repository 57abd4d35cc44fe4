"""How good the schedules are: against best-known values, our other methods and CP-SAT."""
