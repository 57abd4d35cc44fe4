"""The constants of the annealing with justification."""

from typing import NamedTuple


class Manner(NamedTuple):
    """How the annealing goes about one kind of objective."""

    hot: float
    warm: float
    """Where a child of two plans begins."""
    cold: float
    episode: float
    """Its moves, over the square of the operations."""
    promising: float
    """In temperatures: how far a plan may miss, and still be worth justifying."""
    job_chance: float
    """That a move takes more than one operation."""
    reach: float
    """Of a move of one operation, in operations' lengths."""
    blur: float
    """How far into an operation its moment may lie. At 0, justifying never makes a plan worse."""
    most_moves: int
    member_effort: float
    """The moves that make one more member worth keeping, over the square of the operations."""
    cross_chance: float


class Tuning(NamedTuple):
    most_operations: int = 3000  # Each move builds the whole plan.
    fewest_episodes: int = 4  # A thread. With fewer, one long cooling replaces the population.
    thorough: float = 0.25  # Moves, over the square of the operations, that deserve full heat.
    most_members: int = 200  # Plans that one thread anneals side by side.
    most_items: int = 30_000  # Of all those together, so that a large shop has few.
    scramble: int = 2  # Moves for each item, which make a new member.
    patience: int = 5000  # Tries at an item's place, after which it counts as never done.
    least_flow_share: float = 0.2  # Of the objective. From it on, no backward pass delays a job.

    # Under a sum, an episode is `shortest` up to `few_jobs`, and then grows by this power.
    few_jobs: int = 15
    shortest: float = 0.5
    steepness: int = 5

    exchange_chance: float = 0.2  # That a block takes a rival's span, rather than shifting.
    order_chance: float = 0.8  # That a block is all that is linked with a job.
    part_chance: float = 0.25  # That only the rest of a block shifts.
    later_chance: float = 0.3  # Under a sum. For the makespan both ways are alike.
    reassign_chance: float = 0.3  # That a single operation also changes its option.
    furthest: float = 20.0  # A block's shift, in operations' lengths.
    nearest: float = 0.3  # A single operation's, likewise.

    # Of the objective, from which the makespan or the greatest tardiness decides the manner.
    least_peak_share: float = 0.5
    for_sums: Manner = Manner(
        hot=4.5,
        warm=2.0,
        cold=0.5,
        episode=100.0,
        promising=8.0,
        job_chance=0.9,
        reach=2.3,
        blur=1.0,
        most_moves=1,
        member_effort=0.4,
        cross_chance=0.04,
    )
    for_makespan: Manner = Manner(
        hot=0.1,
        warm=0.05,
        cold=0.02,
        episode=10.0,
        promising=10.0,
        job_chance=0.2,
        reach=8.0,
        blur=0.0,
        most_moves=2,
        member_effort=0.1,
        cross_chance=0.5,
    )


TUNING = Tuning()
