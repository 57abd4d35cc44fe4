import random

import numpy as np
import pytest

from shoploom.solver.compiled.metrics import MAKESPAN, MAX_TARDINESS, OVERDUE
from shoploom.solver.runtime.arrays import NONE
from shoploom.solver.runtime.rng import new_rng
from shoploom.solver.search.tabu import TabuImprover
from shoploom.solver.search.tabu.conversion import Sequence, plan_of
from shoploom.solver.search.tabu.network import Network
from shoploom.solver.search.tabu.paths import FAR
from shoploom.solver.timing.plan import assess
from tests.random_problems import ALL_FEATURES, FEATURES, accepted_problem, some_features
from tests.solving import builder_of

EXACT = FEATURES - {"resources", "pins"} | {"graphs", "links", "cycles", "unlimited", "setup_costs"}
HOURS = {"calendars", "downtime", "closing"}
SHARED = {"resources", "tools", "machine_needs", "option_needs", "materials", "overlap"}


def walk(seed, among, objective="makespan", *, window=False):
    """The improver on a random mix of features, after every few steps."""
    rng = random.Random(seed)
    problem = accepted_problem(rng, lambda rng: some_features(rng, among), size=8)
    builder = builder_of(problem, objective)
    network = Network(builder.data)
    improver = TabuImprover(network, new_rng(seed))
    improver.begin(builder.first.plan, 10**6, (3, 2, 1), is_child=False)
    if window:
        improver.load(improver.best_sequence(), forgives=True)
        improver.restart(network.count // 4, 3 * network.count // 4 + 1, 10**6, (3, 2, 1))
    for _ in range(8):
        improver.advance(23, 23)
        yield improver


def current(improver):
    """The graph's plan under the placement rule, and its ends there and in the graph."""
    graph, network = improver.tabu.graph, improver.network
    starts = (graph.nodes["end"] - graph.nodes["work"])[graph.order]
    order = graph.order[np.argsort(starts, kind="stable")]
    plan = plan_of(network, Sequence(order, graph.seats["mode"]))
    timed, count = assess(network.data, plan, improver.timing), len(plan.order)
    ends = graph.nodes["end"][:count].astype(np.int64) * graph.ticks_per_step
    return timed, improver.timing.slots["end"][:count], ends


def links(graph):
    """Each source, target and gap as its target keeps it, and as its source does."""
    nodes, into, out = graph.nodes, [], []
    for task in graph.order.tolist():
        node = nodes[task]
        into.append((node["machine_prev"], task, node["setup"]))
        out.append((task, node["machine_next"], nodes["setup"][node["machine_next"]]))
        for tie in graph.ties[[task, *range(node["first_tie"], node["end_tie"])]]:
            into.append((tie["source"], task, tie["gap_in"]))
            out.append((task, tie["target"], tie["gap_out"]))
    return np.array(into), np.array(out)


@pytest.mark.parametrize("seed", range(60))
def test_the_graph_keeps_the_times_of_the_placement_rule(seed):
    for improver in walk(seed, EXACT):
        timed, ends, own_ends = current(improver)
        assert not timed.is_valid or own_ends.tolist() == ends.tolist()


@pytest.mark.parametrize("seed", range(40))
def test_with_tools_material_and_overlap_the_rule_ends_nothing_later(seed):
    # It may end earlier: it fills a tool's gaps, and hands material out anew.
    for improver in walk(seed, EXACT - HOURS | SHARED):
        timed, ends, own_ends = current(improver)
        # An option that needs its only tool twice over during a setup cannot be set up at all.
        assert not timed.is_valid or (ends <= own_ends).all()


@pytest.mark.parametrize("seed", range(30))
def test_the_longest_path_is_the_greatest_tardiness(seed):
    *_, improver = walk(seed, EXACT - {"closing"}, "max_tardiness")
    network = improver.network
    lateness = (int(improver.status["best"]) - network.base) * network.scale.ticks_per_step
    found = assess(network.data, improver.best()).metrics[MAX_TARDINESS]
    assert max(0, lateness) / 1e6 == pytest.approx(found)


@pytest.mark.parametrize("seed", range(40))
def test_a_plan_within_the_horizon_keeps_its_pins_and_deadlines(seed):
    among = EXACT - {"closing", "setups", "setup_costs"} | {"pins", "inner_pins", "deadlines"}
    *_, improver = walk(seed, among)
    network, graph = improver.network, improver.tabu.graph
    metrics = assess(network.data, improver.best()).metrics
    settled = network.data.goal.settled / 1e6
    is_forgiven = (
        graph.finishes["deadline"] != network.arcs["deadline"][-len(graph.finishes) :]
    ).any()
    if graph.horizon[0] != FAR and not is_forgiven:
        length = (int(improver.status["best"]) - network.base) * graph.ticks_per_step / 1e6
        assert metrics[OVERDUE] == pytest.approx(settled[OVERDUE])
        assert metrics[MAKESPAN] <= max(length, settled[MAKESPAN]) + 1e-9


@pytest.mark.parametrize("seed", range(80))
def test_moves_leave_a_graph_without_cycles_whose_paths_are_the_longest(seed):
    is_window = seed % 4 == 0
    for improver in walk(seed, ALL_FEATURES - {"max_waits"}, window=is_window):
        graph = improver.tabu.graph
        nodes, count, position = graph.nodes, len(graph.order), graph.seats["position"]
        into, out = links(graph)
        inner = into[into[:, 0] < count]
        assert sorted(inner.tolist()) == sorted(out[out[:, 1] < count].tolist())
        assert position[graph.order].tolist() == list(range(count))
        assert (position[inner[:, 0]] < position[inner[:, 1]]).all()
        assert (position[count:] == NONE).all()
        if not graph.has_calendars:
            starts, rests = np.zeros((2, count), np.int64)
            np.maximum.at(starts, into[:, 1], nodes["end"][into[:, 0]] + into[:, 2])
            np.maximum.at(rests, out[:, 0], nodes["tail"][out[:, 1]] + out[:, 2])
            moved = graph.order[improver.status["first"] : improver.status["end"]]
            assert (nodes["end"] - nodes["work"])[moved].tolist() == starts[moved].tolist()
            assert (nodes["tail"] - nodes["work"])[moved].tolist() == rests[moved].tolist()
