"""How good the schedules are: against best-known values, our own long runs and CP-SAT."""
