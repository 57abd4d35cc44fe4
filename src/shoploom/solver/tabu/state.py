"""One thread's tabu search: its graph, its memory and its best plan."""

from typing import NamedTuple

import numpy as np

from shoploom.solver.arrays import Flags, Indexes, Records, record
from shoploom.solver.jit import inline
from shoploom.solver.plan import Plan, new_plan
from shoploom.solver.rng import Rng
from shoploom.solver.shop.model import Shop
from shoploom.solver.tabu.graph import Graph, new_graph

GAUGE = record(
    ticks="step makespan best improved_at estimate ties op option before "
    "fallbacks first end exit_count arc_tenure option_tenure work_bias",
)
"""`op`, `option` and `before` are the best move seen in this step, and `estimate` its makespan.
The search moves only operations in the window `first`, `end` of the topological order."""

_ARC_BITS = 14


class Tabu(NamedTuple):
    graph: Graph
    gauge: Records
    arc_banned_until: Indexes
    """By a hash of two operations: until when the first may not come before the second again."""
    option_banned_until: Indexes
    path: Records
    exits: Indexes
    marks: Flags
    scratch: Indexes
    best: Plan
    rng: Rng


def new_tabu(shop: Shop, ticks_per_step: int, rng: Rng) -> Tabu:
    graph = new_graph(shop, ticks_per_step)
    return Tabu(
        graph=graph,
        gauge=np.zeros(2, GAUGE),
        arc_banned_until=np.zeros(1 << _ARC_BITS, np.int32),
        option_banned_until=np.zeros(len(shop.options), np.int32),
        path=np.zeros(len(shop.ops), np.uint32),
        exits=np.zeros(len(graph.nodes), np.int32),
        marks=np.zeros(len(graph.nodes), np.bool_),
        scratch=np.zeros(len(shop.ops), np.int32),
        best=new_plan(shop),
        rng=rng,
    )


@inline
def arc(earlier: int, later: int) -> int:
    return ((earlier * 0x9E3779B1 + later * 0x85EBCA6B) >> 15) & ((1 << _ARC_BITS) - 1)
