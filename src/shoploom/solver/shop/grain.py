"""The coarsest step in which a shop's times can be counted."""

import numpy as np

from shoploom.solver.shop.model import NEVER, Shop


def time_grain(shop: Shop) -> int:
    """A number that divides every time in a schedule without needless waits."""
    columns = (
        (shop.options, "work"),
        (shop.ops, "wait_after not_before"),
        (shop.jobs, "ready_at leaves_at settled_until"),
        (shop.machines, "free_at"),
        (shop.kinds, "setup"),
        (shop.pairs, "duration"),
        (shop.pins, "start end wait_after"),
        (shop.stretches, "start end"),
    )
    times = [rows[name] for rows, names in columns for name in names.split()]
    everything = np.concatenate([*times, shop.held_until, [max(0, shop.default_transport)]])
    return max(1, int(np.gcd.reduce(everything[everything < NEVER])))
