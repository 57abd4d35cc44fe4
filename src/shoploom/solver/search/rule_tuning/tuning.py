"""The constants of the evolution strategy, and of a pass of its rule."""

from typing import NamedTuple


class Tuning(NamedTuple):
    first_step: float = 0.8  # The spread of each parameter, which is a logarithm.
    least_step: float = 0.1  # So that the search never stands still.
    generation: int = 16  # Rules that are tried before the mean moves.
    parents: int = 4  # The best of them, which it moves to.
    operations_per_iteration: int = 10  # What a pass counts for in a budget of `iterations`.
    stride: int = 5000  # Iterations in one slice of such a budget.
    most_prices: int = 12  # For machines, and again for resources. More than so many share theirs.
    most_weighed: int = 48  # Of a longer queue only the top is weighed, to keep a pass linear.
    most_probed: int = 4  # Of those, the best that the placement rule times before one is chosen.


TUNING = Tuning()
