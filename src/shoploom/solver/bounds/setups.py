"""The setups that no schedule can avoid."""

from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled.model import NO_KIND, ProblemData
from shoploom.solver.runtime.arrays import NONE, Indexes, Ticks


class LeastSetups(NamedTuple):
    """For each machine, the setups to the families that it must take."""

    total: Ticks
    longest: Ticks


def least_setups(data: ProblemData) -> LeastSetups:
    """A family is entered by the shortest way from any other, so no detour is shorter."""
    entry = data.kinds["setup"].copy()
    pairs = data.pairs[_pairs_of_kinds(data)]
    pairs = pairs[pairs["to"] != NONE]
    np.minimum.at(entry, pairs["to"], pairs["duration"])
    entry[NO_KIND] = entry[data.machines["kind"]] = entry[data.reservations["kind"]] = 0
    certain = data.options[data.ops["first_option"][common_to_options(data, "kind") != NONE]]
    kinds, first = np.unique(certain["kind"], return_index=True)
    setups = LeastSetups(*np.zeros((2, len(data.machines)), np.int64))
    np.add.at(setups.total, certain["machine"][first], entry[kinds])
    np.maximum.at(setups.longest, certain["machine"][first], entry[kinds])
    return setups


def common_to_options(data: ProblemData, field: str) -> Indexes:
    """For each operation, the value that all its options have, or NONE."""
    values, firsts = data.options[field], data.ops["first_option"]
    least = np.minimum.reduceat(values, firsts)
    return np.where(least == np.maximum.reduceat(values, firsts), least, NONE)


def _pairs_of_kinds(data: ProblemData) -> Indexes:
    """The same table holds transport times."""
    rows = data.kinds[data.kinds["pair_mask"] > 0]
    spans = zip(rows["first_pair"].tolist(), rows["pair_mask"].tolist(), strict=True)
    cells = [np.arange(first, first + mask + 1) for first, mask in spans]
    return np.concatenate([np.zeros(0, np.int32), *cells], dtype=np.int32)
