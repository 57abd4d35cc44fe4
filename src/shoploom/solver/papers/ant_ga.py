"""Castrillón, Sarache and Giraldo's ant colony, with a genetic algorithm on the delays."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.papers.decoding import Workspace, begin, eligible_count, new_workspace, take
from shoploom.solver.papers.genetic import (
    Fitness,
    Generational,
    Task,
    affordable_size,
    is_fitter,
    new_fitness,
    new_rngs,
    note,
)
from shoploom.solver.papers.genetic_operators import copy_genes, cut_points, two_of
from shoploom.solver.runtime.arrays import NONE, Flags, Indexes, Reals
from shoploom.solver.runtime.jit import bundle, inline, kernel
from shoploom.solver.runtime.rng import Rng, below, uniform
from shoploom.solver.search.interface import Context, Search
from shoploom.solver.timing.objective import evaluate
from shoploom.solver.timing.plan import Plan, assess

_PLACEMENTS_PER_TASK = 20_000
"""Of one ant's delay matrices: the search can pause between tasks."""


def start(context: Context) -> Search:
    return AntGa(context)


class AntGa(Generational):
    def __init__(self, context: Context) -> None:
        data, options = context.data, context.options
        super().__init__(context, options.generations)
        self.size = affordable_size(
            options.population, len(data.ops) * (6 + options.delay_population)
        )
        self.colony = new_colony(data, self.size, options.delay_population, context.seed)
        self.trail = new_trail(data, options.alpha, options.beta)
        self.workspaces = [new_workspace(data) for _ in range(context.team.size)]
        # A fixed routing settles by itself which of a job's operations waits.
        self.delay_children = options.delay_children if data.jobs["is_open"].any() else 0

    def populate(self) -> Iterator[Task]:
        for given in self.context.given:
            deposit(self.context.data, self.trail, given.plan.order, given.plan.choice, 1.0)
        yield from self.breed()

    def breed(self) -> Iterator[Task]:
        data, colony, options = self.context.data, self.colony, self.context.options
        yield Task(0, self.size, self._walk, self._collect)
        stride = max(1, _PLACEMENTS_PER_TASK // len(data.ops))
        for child in range(0, self.delay_children, stride):
            yield self._evolution(child, min(child + stride, self.delay_children))
        renew(data, self.trail, colony, options.evaporation)

    def _walk(self, thread: int, first: int, end: int) -> None:
        walk(self.context.data, self.workspaces[thread], self.trail, self.colony, first, end)

    def _evolution(self, first_child: int, end_child: int) -> Task:
        data, options = self.context.data, self.context.options
        rates = float(options.crossover_rate), float(options.mutation_rate)

        def work(thread: int, first: int, end: int) -> None:
            ants, children = (first, end), (first_child, end_child)
            evolve(data, self.workspaces[thread], self.colony, rates, ants, children)

        return Task(0, self.size, work, self._collect)

    def _collect(self, first: int, end: int) -> None:
        data, colony = self.context.data, self.colony
        self.offer_fittest(
            colony.fitness,
            first,
            end,
            lambda ant: assess(data, Plan(colony.orders[ant], colony.choices[ant])),
        )


@bundle
class Colony(NamedTuple):
    """What each ant of a generation has found.

    Every array has a row for each ant.
    """

    orders: Indexes
    choices: Indexes
    fitness: Fitness
    """Of that plan, which is the ant's machine orders with the best delays so far."""
    successors: Indexes
    """The machine orders: for each operation, the next on its machine."""
    delays: Flags
    """A pool of delay matrices, a bit for each operation. The last is the child being tried."""
    delay_scores: Reals
    rngs: Rng


def new_colony(data: ProblemData, ants: int, pool: int, seed: int) -> Colony:
    orders, choices, successors = np.zeros((3, ants, len(data.ops)), np.int32)
    return Colony(
        orders=orders,
        choices=choices,
        fitness=new_fitness(data, ants),
        successors=successors,
        delays=np.zeros((ants, pool + 1, len(data.ops)), np.bool_),
        delay_scores=np.zeros((ants, pool)),
        rngs=new_rngs(seed, ants),
    )


@inline
def keep(colony: Colony, ant: int, workspace: Workspace, score: float) -> None:
    """Make the workspace's plan the ant's."""
    copy_genes(workspace.plan.order, colony.orders[ant])
    note(colony.fitness, ant, score, workspace.metrics)


# The pheromone of steps 2 and 3. A node is an operation on a machine, that is an option. An arc
# joins two nodes that follow each other on that machine; the first comes from a node that stands
# for the machine itself.

_MOST_ARCS = 1_048_573
"""A prime. In a shop with more arcs some share a cell, which keeps memory from growing square."""
_FAINTEST = 0.01
"""No trace fades below this, so that no arc is ruled out and equation 1 is never 0/0."""


@bundle
class Trail(NamedTuple):
    arcs: Reals
    nodes: Reals
    """By these an ant picks the machine of an operation that has several."""
    length_appeal: Reals
    """For each node, the heuristic factor of equation 1: its duration to the power beta."""
    alpha: float
    last_node: Indexes
    """Scratch, for each machine."""


def new_trail(data: ProblemData, alpha: float, beta: float) -> Trail:
    work = np.maximum(data.options["work"], 1)
    return Trail(
        arcs=np.ones(min(_MOST_ARCS, (len(work) + len(data.machines)) * len(work))),
        nodes=np.ones(len(work)),
        length_appeal=(work / work.max()) ** beta,
        alpha=float(alpha),
        last_node=np.zeros(len(data.machines), np.int32),
    )


def renew(data: ProblemData, trail: Trail, colony: Colony, evaporation: float) -> None:
    """Evaporate once for each ant, and let each lay a trace that halves with every rank."""
    ranking = colony.fitness.ranking()
    left = (1.0 - evaporation) ** len(ranking)
    for traces in (trail.arcs, trail.nodes):
        np.maximum(traces * left, _FAINTEST, out=traces)
    amounts = (1.0 - left) * 0.5 ** np.arange(1, len(ranking) + 1)
    for ant, amount in zip(ranking, amounts[amounts > 1e-3 * amounts[0]], strict=False):
        deposit(data, trail, colony.orders[ant], colony.choices[ant], amount)


@kernel
def deposit(
    data: ProblemData, trail: Trail, order: Indexes, choice: Indexes, amount: float
) -> None:
    for machine in range(len(data.machines)):
        trail.last_node[machine] = machine_node(trail, machine)
    for op in order:
        node, machine = choice[op], data.options[choice[op]].machine
        trail.arcs[arc(trail, trail.last_node[machine], node)] += amount
        trail.nodes[node] += amount
        trail.last_node[machine] = node


@inline
def machine_node(trail: Trail, machine: int) -> int:
    return len(trail.nodes) + machine


@inline
def arc(trail: Trail, origin: int, node: int) -> int:
    return (origin * len(trail.nodes) + node) % len(trail.arcs)


@kernel
def arc_appeal(trail: Trail, origin: int, node: int) -> float:
    """The numerator of equation 1."""
    return float(trail.arcs[arc(trail, origin, node)] ** trail.alpha * trail.length_appeal[node])


@inline
def node_appeal(trail: Trail, node: int) -> float:
    """Among machines, it is the quicker one that appeals."""
    return float(trail.nodes[node] ** trail.alpha / trail.length_appeal[node])


@kernel
def walk(
    data: ProblemData, workspace: Workspace, trail: Trail, colony: Colony, first: int, end: int
) -> None:
    """Step 3: an ant builds the order of every machine."""
    for ant in range(first, end):
        rng = colony.rngs[ant]
        for op in range(len(data.ops)):
            workspace.successor[op] = NONE
            workspace.plan.choice[op] = _pick_node(data, trail, rng, op)
        begin(data, workspace)
        for _ in range(len(data.ops)):
            take(data, workspace, _pick_arc(data, workspace, trail, rng))
        keep(colony, ant, workspace, evaluate(data, workspace.timing, workspace.metrics))
        copy_genes(workspace.plan.choice, colony.choices[ant])
        _write_genes(workspace, colony, ant)


@inline
def _pick_node(data: ProblemData, trail: Trail, rng: Rng, op: int) -> int:
    operation = data.ops[op]
    chosen, total = int(operation.first_option), 0.0
    if operation.end_option - chosen == 1:
        return chosen
    for node in range(operation.first_option, operation.end_option):
        appeal = node_appeal(trail, node)
        total += appeal
        # A roulette wheel in one pass: each takes over with its share of the total so far.
        if uniform(rng) * total < appeal:
            chosen = node
    return chosen


@inline
def _pick_arc(data: ProblemData, workspace: Workspace, trail: Trail, rng: Rng) -> int:
    """Equation 1, on the machine that can go on first, among the operations that it can begin."""
    slots, ops = workspace.timing.slots, workspace.eligible[: eligible_count(workspace)]
    chosen = below(rng, len(ops))
    for index in range(len(ops)):
        if slots[ops[index]].setup_start < slots[ops[chosen]].setup_start:
            chosen = index
    first, total = slots[ops[chosen]], 0.0
    is_empty = first.machine_prev >= len(data.ops)
    origin = machine_node(trail, first.machine) if is_empty else slots[first.machine_prev].option
    for index in range(len(ops)):
        slot = slots[ops[index]]
        if slot.machine == first.machine and slot.setup_start == first.setup_start:
            appeal = arc_appeal(trail, origin, slot.option)
            total += appeal
            if uniform(rng) * total < appeal:
                chosen = index
    return chosen


@inline
def _write_genes(workspace: Workspace, colony: Colony, ant: int) -> None:
    """The first delay matrix marks what follows idle time, as in Table 2. The second is random."""
    slots = workspace.timing.slots
    for op in range(len(workspace.plan.order)):
        colony.successors[ant, op] = slots[op].machine_next
        colony.delays[ant, 0, op] = slots[op].setup_start > slots[slots[op].machine_prev].end
        colony.delays[ant, 1, op] = below(colony.rngs[ant], 2) == 1


# Step 4: with the machine orders fixed, a genetic algorithm decides who waits in a clash.

_FOUNDERS = 2


@kernel
def evolve(
    data: ProblemData,
    workspace: Workspace,
    colony: Colony,
    rates: tuple[float, float],
    ants: tuple[int, int],
    children: tuple[int, int],
) -> None:
    """Try a range of children for a range of ants. The first two are the ant's own matrices."""
    for ant in range(ants[0], ants[1]):
        pool, scores, fitness = colony.delays[ant], colony.delay_scores[ant], colony.fitness
        child = pool[len(scores)]
        copy_genes(colony.successors[ant], workspace.successor)
        copy_genes(colony.choices[ant], workspace.plan.choice)
        for number in range(children[0], children[1]):
            if number < _FOUNDERS:
                copy_genes(pool[number], child)
            else:
                breed(colony.rngs[ant], pool[: min(number, len(scores))], rates, child)
            decode(data, workspace, child)
            score = evaluate(data, workspace.timing, workspace.metrics)
            _include(pool, scores, number, child, score)
            if is_fitter(fitness, ant, score, workspace.metrics):
                keep(colony, ant, workspace, score)


@kernel
def decode(data: ProblemData, workspace: Workspace, delays: Flags) -> None:
    """Time the machine orders in `workspace.successor`.

    Where two operations of a job would overlap, the one marked 1 waits for the other. Between
    equal marks, the one on the later machine does.
    """
    slots = workspace.timing.slots
    begin(data, workspace)
    for _ in range(len(data.ops)):
        ops = workspace.eligible[: eligible_count(workspace)]
        chosen = 0
        for index in range(len(ops)):
            chosen = index if slots[ops[index]].start < slots[ops[chosen]].start else chosen
        first = ops[chosen]
        for index in range(len(ops)):
            op, leader = ops[index], ops[chosen]
            clashes = data.ops[op].job == data.ops[first].job and slots[op].start < slots[first].end
            if clashes and (delays[op], slots[op].site) < (delays[leader], slots[leader].site):
                chosen = index
        take(data, workspace, chosen)


@kernel
def breed(rng: Rng, pool: Flags, rates: tuple[float, float], child: Flags) -> None:
    """PMX exchanges a segment, and bits need none of its repairs."""
    crossover_rate, mutation_rate = rates
    one, other = two_of(rng, len(pool))
    copy_genes(pool[one], child)
    if uniform(rng) < crossover_rate:
        first, end = cut_points(rng, len(child))
        copy_genes(pool[other, first:end], child[first:end])
    if uniform(rng) < mutation_rate:
        locus = below(rng, len(child))
        child[locus] = not child[locus]


@inline
def _include(pool: Flags, scores: Reals, number: int, child: Flags, score: float) -> None:
    """A child joins the pool while there is room, and after that in place of a worse one."""
    place = number
    if number >= len(scores):
        place = 0
        for member in range(len(scores)):
            place = member if scores[member] > scores[place] else place
        if score > scores[place]:
            return
    copy_genes(child, pool[place])
    scores[place] = score
