"""The constants of the annealing of single operations."""

from typing import NamedTuple


class Tuning(NamedTuple):
    many_brief_waits: float = 0.15  # The share of the operations from which gaps are filled.
    most_with_gaps: int = 1000  # Operations. A plan that fills gaps is priced whole.
    moves_per_step: int = 10  # A step is one of a budget's `iterations`.
    fewest_episodes: int = 8  # A thread. With fewer, one long cooling replaces the population.

    # Shares of a typical move's price.
    hot: float = 2.5
    warm: float = 1.0  # Where a child of two plans begins.
    cold: float = 0.1
    slack: float = 3.0  # How much a half-timed move may still be hoped to win back.
    heat_in_windows: float = 0.015  # Shadow prices are estimates, whose errors are heat enough.

    # These two weigh the hints against the prices that they stand for.
    near_miss_share: float = 0.3
    tardy_share: float = 0.1

    width: int = 40  # Of a window, in operations.
    width_per_machine: int = 5  # Added, so that each machine has some to reorder.
    whole_within: float = 2.0  # A plan that is at most so many windows long is priced whole.
    # Along arcs a window disturbs much that the next must repair, so it pays to stay long in each.
    sweeps: int = 4
    sweeps_without_arcs: int = 80
    most_effort: float = 150.0  # Moves for each operation of a window.
    moves_per_weighing: int = 60  # Between two timings of it all, for each window's length.
    reach: float = 1.0  # The delay that shadow prices stand for, in operations' lengths.
    reach_with_calendars: float = 4.0  # A small delay may cost a night.
    hinge: float = 1.5  # Weighs the risk of a delay that uses up its slack.
    resource_share: float = 0.4  # Of what waits for resources, each earlier user's part.

    # The kinds of move are asked in this order, each only where it applies.
    delay_chance: float = 0.3
    load_chance: float = 0.6
    reassign_chance: float = 0.35
    family_chance: float = 0.15
    job_chance: float = 0.1
    across_chance: float = 0.3  # Past work on other machines, for what competes with such work.
    overtake_chance: float = 0.7  # That what is carried along may pass work on its own machine.
    far_chance: float = 0.25  # Of a move that passes ten operations on average, rather than two.
    longest_run: int = 8  # Of one family, that a move takes along.


TUNING = Tuning()
