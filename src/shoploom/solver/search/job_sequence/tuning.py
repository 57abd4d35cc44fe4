"""The constants of the search on one order of jobs. Each decoder has its own temperatures."""

from typing import NamedTuple


class Tuning(NamedTuple):
    fewest_jobs: int = 6  # With fewer, moving single operations does as well.
    flowing: float = 0.8  # The least share of onward steps in a shop worth seeing as a flow.
    most_options: int = 100_000  # Each move may time the whole plan.
    most_placed_options: int = 20_000  # The placement rule is the slowest decoder.
    # Of the entries that are worked out beforehand.
    most_meetings: int = 500_000
    most_setups: int = 4_000_000
    most_overlaps: int = 20_000_000
    most_links: int = 2_000_000

    pool_size: int = 16  # The best orders, which threads share.
    founders: int = 10  # So many of a thread's first coolings start at full heat.
    most_coolings: int = 100  # A longer budget makes them longer.
    fewest_coolings: int = 3  # With fewer, one cooling goes on from the best order.
    trial_share: float = 0.4  # Of the budget, at most, for trying the decoders.
    least_warmth: float = 0.4  # Where a child's cooling may begin: see `Style`.
    mutation: float = 0.4  # The spread of the logarithm of a child's change in style.

    levels: int = 40  # Of temperature, in one cooling.
    worth_a_call: int = 20  # Steps. Fewer would be spent mostly in Python.
    quench: float = 0.1  # The last part of a cooling, in which the heat goes to nothing.
    # The speed is only a guess at first. But a budget that grows by more deserves a new cooling.
    most_stretch: float = 3.0
    # When a child forgets its start. Else most would give that back, and the pool would not vary.
    forgetting: float = 0.2
    # Of a thorough cooling. In a shorter one, full heat would destroy more than can be rebuilt.
    hasty: float = 1 / 3

    # Flow shops.
    most_removed: int = 6  # Jobs, in one round of iterated greedy.
    most_screened: int = 100_000  # Operations. Screening keeps a vector for each.
    beam_share: float = 0.6  # Of a walk. The rest is for insertions.
    beam_bytes: int = 24_000_000  # For each thread.
    near: float = 1.003  # Times the best makespan: what insertions may still make better.
    soft_share: float = 0.8  # Of a walk. The rest is for exact insertions.
    soft_levels: int = 16  # Each works the factors out anew.
    softest: float = 1.0  # At the first level, as a share of the spread of the times.
    hardest: float = 0.3  # At the last.
    least_noise: float = 0.02  # In units of the softness, at the last level.
    most_noise: float = 0.5  # At the first, in a long opening.

    # Other decoders.
    hybrid_softness: float = 0.25  # Of the hint's maximum over the stages, in operations' lengths.
    most_passed: int = 24  # Jobs that a no-wait job may pass, which bounds the look for a fit.
    most_lines: int = 64  # Each move looks at them all.
    neighbours: int = 8  # The best successors of a job on a line, which guide moves.
    most_ranked: int = 1500  # Jobs. Finding those successors takes their square.
    least_shift: float = 0.05  # Of an operation's length: a move's delay where setups are alike.


TUNING = Tuning()
