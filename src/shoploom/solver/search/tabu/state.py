"""One thread's tabu search: its graph, its memory and its best plan."""

from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.arrays import Flags, Indexes, Records, record
from shoploom.solver.runtime.jit import inline
from shoploom.solver.runtime.rng import Rng
from shoploom.solver.search.tabu.graph import Graph, new_graph
from shoploom.solver.timing.plan import Plan, new_plan

STATUS = record(
    ticks="step makespan best improved_at estimate ties op option before "
    "fallbacks first end exit_count arc_tenure option_tenure work_bias",
)
"""`op`, `option` and `before` are the best move seen in this step, and `estimate` its makespan.
The search moves only operations in the window `first`, `end` of the topological order."""

_ARC_BITS = 14


class Tabu(NamedTuple):
    graph: Graph
    status: Records
    arc_banned_until: Indexes
    """By a hash of two operations: until when the first may not come before the second again."""
    option_banned_until: Indexes
    path: Records
    exits: Indexes
    marks: Flags
    scratch: Indexes
    best: Plan
    rng: Rng


def new_tabu(data: ProblemData, ticks_per_step: int, rng: Rng) -> Tabu:
    graph = new_graph(data, ticks_per_step)
    return Tabu(
        graph=graph,
        status=np.zeros(2, STATUS),
        arc_banned_until=np.zeros(1 << _ARC_BITS, np.int32),
        option_banned_until=np.zeros(len(data.options), np.int32),
        path=np.zeros(len(data.ops), np.uint32),
        exits=np.zeros(len(graph.nodes), np.int32),
        marks=np.zeros(len(graph.nodes), np.bool_),
        scratch=np.zeros(len(data.ops), np.int32),
        best=new_plan(data),
        rng=rng,
    )


@inline
def arc(earlier: int, later: int) -> int:
    return ((earlier * 0x9E3779B1 + later * 0x85EBCA6B) >> 15) & ((1 << _ARC_BITS) - 1)
