"""What `auto` wraps around tabu search and annealing: starts, a population, and pacing."""
