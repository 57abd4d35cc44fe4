"""The constants of the tabu search."""

from typing import NamedTuple


class Tuning(NamedTuple):
    least_objective_share: float = 0.7  # Of the objective; the search sees one longest path.
    most_rough_share: float = 0.25  # Of the options. With more, the graph misleads.

    # An episode draws one of each, and children inherit what suits the shop.
    arc_tenures: tuple[int, ...] = (3, 5, 8)
    mode_tenures: tuple[int, ...] = (2, 4, 8, 16)
    # In eighths: how much of the work that a move adds counts against it, beyond its estimate.
    work_biases: tuple[int, ...] = (0, 1, 3, 8)
    # A share of the first plan's makespan. Another search may hand over one that is out of reach.
    outclassed: float = 0.04

    reach: int = 12  # The most places by which a task moves on its machine.
    nearby: int = 3  # So many on each side, in each lane, are retimed while a task is lifted.
    most_units: int = 3  # Lanes for one demand. If amounts differ more, each counts as the largest.
    most_lanes: int = 64  # A resource with more is left to the placement rule.
    most_setup_cells: int = 500_000  # With more, setups are read from the sparse table.

    large: int = 3000  # The number of operations from which windows do better than a population.
    window_width: int = 1500  # In tasks, on average.
    sweeps: int = 200  # How often the budget should take the windows over the whole plan.
    fewest_steps: int = 500  # In one window: joining windows times the whole plan.
    most_steps: int = 50_000  # So that a long budget still moves the windows.


TUNING = Tuning()
