"""Frutos, Olivera and Tohmé's NSGA-II, with annealing as its improvement step."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled.model import ProblemData, has_choice, other_option
from shoploom.solver.compiled.state import machine_free_at
from shoploom.solver.papers.decoding import (
    Workspace,
    available_after,
    available_at_first,
    job_free_at,
    new_workspace,
)
from shoploom.solver.papers.genetic import Generational, Task, affordable_size, new_rngs
from shoploom.solver.papers.genetic_operators import (
    any_option,
    copy_genes,
    cut_points,
    pmx,
    swap_mutation,
    two_of,
)
from shoploom.solver.runtime.arrays import NONE, Flags, Indexes, Reals
from shoploom.solver.runtime.heap import pop, push
from shoploom.solver.runtime.jit import bundle, inline, kernel, step
from shoploom.solver.runtime.rng import Rng, below, exponential, shuffle, uniform
from shoploom.solver.search.interface import Context, Search
from shoploom.solver.search.pareto.archive import Archive, front_size, is_covered
from shoploom.solver.search.tables import option_owners
from shoploom.solver.timing.lanes import append, clear
from shoploom.solver.timing.objective import INVALID, evaluate
from shoploom.solver.timing.plan import Candidate, Plan, assess

_PLACEMENTS_PER_CHILD = 500_000
"""The search can pause only between children, so none may take long."""


class Parameters(NamedTuple):
    crossover_rate: float
    mutation_rate: float
    steps: int
    temperature: float


def start(context: Context) -> Search:
    return Nsga2Sa(context)


class Nsga2Sa(Generational):
    """The first half of `genes` and `points` is the children; the second, the parents, in rank."""

    def __init__(self, context: Context) -> None:
        data, options = context.data, context.options
        super().__init__(context, options.generations)
        length = len(data.ops) + len(data.options)
        self.size = affordable_size(options.population, 6 * length)
        self.archive = Archive(context.front_metrics, front_size(data))
        self.genes = np.zeros((2 * self.size, length), np.int32)
        self.points = np.full((2 * self.size, len(context.front_metrics)), np.inf)
        self.is_new = np.zeros(self.size, np.bool_)
        self.rngs = new_rngs(context.seed, self.size)
        self.encodings = [new_encoding(data) for _ in range(context.team.size)]
        self.parameters = Parameters(
            crossover_rate=float(options.crossover_rate),
            mutation_rate=float(options.mutation_rate),
            steps=min(options.annealing_steps, _PLACEMENTS_PER_CHILD // length),
            temperature=float(options.temperature),
        )
        for candidate in (*context.given, context.first):
            self.offer(candidate)

    def offer(self, candidate: Candidate) -> None:
        super().offer(candidate)
        self.archive.add(candidate)

    def front(self) -> list[Candidate]:
        return self.archive.members

    def populate(self) -> Iterator[Task]:
        known = self.archive.members[: self.size]
        for index, candidate in enumerate(known):
            self.genes[index] = encode(self.context.data, candidate.plan)
        yield self._task(self.parameters._replace(steps=0), len(known), parents=0)

    def breed(self) -> Iterator[Task]:
        chosen = survivors(self.points, self.size)
        self.genes[self.size :], self.points[self.size :] = self.genes[chosen], self.points[chosen]
        yield self._task(self.parameters, 0, parents=self.size)

    def _task(self, parameters: Parameters, ready_made: int, parents: int) -> Task:
        data = self.context.data
        generation = ParetoGeneration(
            parents=self.genes[self.size : self.size + parents],
            children=self.genes[: self.size],
            ready_made=ready_made,
            points=self.points[: self.size],
            is_new=self.is_new,
            rngs=self.rngs,
            axes=self.archive.axes,
            front=self.archive.points,
            spread=self._spread(),
        )

        def work(thread: int, first: int, end: int) -> None:
            make_children(data, self.encodings[thread], parameters, generation, first, end)

        return Task(0, self.size, work, self._collect)

    def _spread(self) -> Reals:
        """The scale of each metric. Where the parents all agree, it is a share of their value."""
        parents = self.points[self.size :]
        known = np.vstack([parents[parents[:, 0] < INVALID], self.archive.points])
        return np.asarray(np.maximum(np.ptp(known, axis=0), 0.01 * known.max(axis=0)) + 1e-9)

    def _collect(self, first: int, end: int) -> None:
        data, encoding = self.context.data, self.encodings[0]
        for child in first + np.flatnonzero(self.is_new[first:end]):
            decode(data, encoding, self.genes[child])
            self.offer(assess(data, encoding.workspace.plan, encoding.workspace.timing))


# The two chromosomes of Table I, one after the other in a row of genes. The allocation has each
# operation's option. The sequence has, machine by machine, an order of all the options on that
# machine, of which only the allocated ones count.

_WAITING, _AVAILABLE, _PLACED = range(3)
_OUT_OF_TURN = 2.0**62
"""Later than any time, with room to count places behind it."""
_PLACE = 2.0**12


@bundle
class Encoding(NamedTuple):
    workspace: Workspace
    owner: Indexes
    """For each option, its operation."""
    by_site: Indexes
    """All options, machine by machine."""
    site_starts: Indexes
    """Where each machine's part of the sequence starts, and where the last one ends."""
    next_locus: Indexes
    """For each machine, the locus whose turn it is."""
    state: Indexes
    spares: Indexes
    """Two rows of genes."""


def new_encoding(data: ProblemData) -> Encoding:
    sites = data.options["site"]
    by_site = np.argsort(sites, kind="stable").astype(np.int32)
    starts = np.searchsorted(sites[by_site], np.arange(data.site_count + 1)).astype(np.int32)
    return Encoding(
        workspace=new_workspace(data),
        owner=option_owners(data),
        by_site=by_site,
        site_starts=starts,
        next_locus=starts.copy(),
        state=np.zeros(len(data.ops), np.int32),
        spares=np.zeros((2, len(data.ops) + len(sites)), np.int32),
    )


def encode(data: ProblemData, plan: Plan) -> Indexes:
    positions = np.argsort(plan.order)[option_owners(data)]
    sequence = np.lexsort((positions, data.options["site"]))
    return np.concatenate([plan.choice, sequence]).astype(np.int32)


@kernel
def decode(data: ProblemData, encoding: Encoding, genes: Indexes) -> None:
    """Follow the machines' orders. In a deadlock, the available operation nearest its turn goes."""
    workspace, count = encoding.workspace, len(data.ops)
    sequence, heap = genes[count:], workspace.frontier.heap
    _read(data, encoding, genes)
    clear(data, workspace.timing)
    size, available = 0, available_at_first(data, workspace)
    for position in range(count):
        for op in workspace.available[:available]:
            encoding.state[op] = _AVAILABLE
            size = _queue(data, encoding, sequence, size, op)
        while encoding.state[heap[0].item] == _PLACED:
            size = pop(heap, size)
        op = workspace.plan.order[position] = heap[0].item
        size = pop(heap, size)
        append(data, workspace.timing, op, genes[op])
        encoding.state[op] = _PLACED
        site = data.options[genes[op]].site
        if sequence[encoding.next_locus[site]] == genes[op] and _pass_turn(encoding, genes, site):
            waiting = encoding.owner[sequence[encoding.next_locus[site]]]
            if encoding.state[waiting] == _AVAILABLE:
                size = _queue(data, encoding, sequence, size, waiting)
        available = available_after(data, workspace, op)


@inline
def _read(data: ProblemData, encoding: Encoding, genes: Indexes) -> None:
    """Set each operation's choice, and as its rank its place in its machine's order."""
    count, workspace = len(data.ops), encoding.workspace
    for op in range(count):
        workspace.plan.choice[op], encoding.state[op] = genes[op], _WAITING
    for site in range(data.site_count):
        place = 0
        for option in genes[
            count + encoding.site_starts[site] : count + encoding.site_starts[site + 1]
        ]:
            if genes[encoding.owner[option]] == option:
                workspace.rank[encoding.owner[option]] = place
                place += 1
        encoding.next_locus[site] = encoding.site_starts[site]
        _pass_turn(encoding, genes, site)


@inline
def _pass_turn(encoding: Encoding, genes: Indexes, site: int) -> bool:
    """Go on to the machine's first operation that is not placed; False if there is none."""
    while encoding.next_locus[site] < encoding.site_starts[site + 1]:
        option = genes[len(encoding.state) + encoding.next_locus[site]]
        if (
            genes[encoding.owner[option]] == option
            and encoding.state[encoding.owner[option]] != _PLACED
        ):
            return True
        encoding.next_locus[site] += 1
    return False


@inline
def _queue(data: ProblemData, encoding: Encoding, sequence: Indexes, size: int, op: int) -> int:
    workspace = encoding.workspace
    option = data.options[workspace.plan.choice[op]]
    if sequence[encoding.next_locus[option.site]] == workspace.plan.choice[op]:
        arrives_at = job_free_at(data, workspace.timing, op)
        key = float(max(arrives_at, machine_free_at(workspace.timing, option.machine)))
    else:
        key = _OUT_OF_TURN + _PLACE * workspace.rank[op]
    return push(workspace.frontier.heap, size, key, op)


# Tournament, PMX, 2-swap, and then annealing on each child.

_SUM_SHARE = 0.1
"""How much the sum of the changes counts beside the worst of them."""


class ParetoGeneration(NamedTuple):
    parents: Indexes
    """Best first; none for the first generation."""
    children: Indexes
    ready_made: int
    """The first so many children are only to be scored."""
    points: Reals
    """Of the children."""
    is_new: Flags
    """Whether a child is beyond `front`."""
    rngs: Rng
    axes: Indexes
    front: Reals
    spread: Reals


@kernel
def make_children(
    data: ProblemData,
    encoding: Encoding,
    parameters: Parameters,
    generation: ParetoGeneration,
    first: int,
    end: int,
) -> None:
    for index in range(first, end):
        child = generation.children[index]
        rng = generation.rngs[index]
        metrics = encoding.workspace.metrics
        if len(generation.parents):
            _breed(data, encoding, parameters, generation.parents, rng, child)
        elif index >= generation.ready_made:
            _draw(data, encoding, rng, child)
        _measure(data, encoding, child)
        if parameters.steps:
            _note(generation, index, metrics)
            _anneal(data, encoding, parameters, generation, index)
        _note(generation, index, metrics)
        generation.is_new[index] = _is_new(generation, metrics)


@kernel
def cross(encoding: Encoding, rng: Rng, one: Indexes, other: Indexes, child: Indexes) -> None:
    """PMX on each machine's order. The allocation repeats values, so it just takes a segment."""
    count = len(encoding.state)
    copy_genes(one[:count], child)
    low, high = cut_points(rng, count)
    copy_genes(other[low:high], child[low:high])
    for site in range(len(encoding.site_starts) - 1):
        first, end = count + encoding.site_starts[site], count + encoding.site_starts[site + 1]
        if first < end:
            low, high = cut_points(rng, end - first)
            pmx(
                one[first:end],
                other[first:end],
                low,
                high,
                child[first:end],
                encoding.workspace.scratch,
            )


@kernel
def change_a_gene(data: ProblemData, encoding: Encoding, rng: Rng, genes: Indexes) -> None:
    """Give an operation another machine, or another place in its machine's order."""
    op = below(rng, len(data.ops))
    if has_choice(data, op) and uniform(rng) < 0.5:
        genes[op] = other_option(data, rng, op, genes[op])
        return
    first, end = _order_of(data, encoding, genes, op)
    order = genes[first:end]
    locus, target = 0, below(rng, len(order))
    while order[locus] != genes[op]:
        locus += 1
    direction = 1 if target > locus else -1
    for cell in range(locus, target, direction):
        order[cell] = order[cell + direction]
    order[target] = genes[op]


@step
def _anneal(
    data: ProblemData,
    encoding: Encoding,
    parameters: Parameters,
    generation: ParetoGeneration,
    index: int,
) -> None:
    """Push a child towards the front. The best point seen beyond it is kept, else the last."""
    child, rng, energy = generation.children[index], generation.rngs[index], 0.0
    previous, novel, least = encoding.spares[0], encoding.spares[1], math.inf
    # Each child leans towards one metric, or towards none, so that the ends are pushed too.
    favoured = below(rng, 4 * len(generation.axes))
    for move in range(parameters.steps):
        copy_genes(child, previous)
        change_a_gene(data, encoding, rng, child)
        _measure(data, encoding, child)
        tried = _energy(generation, generation.points[index], encoding.workspace.metrics, favoured)
        if tried < least and _is_new(generation, encoding.workspace.metrics):
            least = tried
            copy_genes(child, novel)
        temperature = parameters.temperature * (1.0 - (move + 1) / parameters.steps) ** 2
        if tried <= energy + temperature * exponential(rng):
            energy = tried
        else:
            copy_genes(previous, child)
    if least < math.inf:
        copy_genes(novel, child)
    _measure(data, encoding, child)


@inline
def _energy(generation: ParetoGeneration, origin: Reals, metrics: Reals, favoured: int) -> float:
    """Mostly the worst change from the origin: a mere sum would skip the dents in a front."""
    worst, total = -INVALID, 0.0
    for axis in range(len(origin)):
        change = (metrics[generation.axes[axis]] - origin[axis]) / generation.spread[axis]
        if favoured >= len(origin) or favoured == axis:
            worst = max(worst, change)
        total += change
    return worst + _SUM_SHARE * total


@inline
def _breed(
    data: ProblemData,
    encoding: Encoding,
    parameters: Parameters,
    parents: Indexes,
    rng: Rng,
    child: Indexes,
) -> None:
    # The parents are in order of merit, so the lower number wins a tournament.
    one, other = min(two_of(rng, len(parents))), min(two_of(rng, len(parents)))
    if uniform(rng) < parameters.crossover_rate:
        cross(encoding, rng, parents[one], parents[other], child)
    else:
        copy_genes(parents[one], child)
    if uniform(rng) < parameters.mutation_rate:
        first, end = _order_of(data, encoding, child, below(rng, len(data.ops)))
        swap_mutation(rng, child[first:end])


@inline
def _draw(data: ProblemData, encoding: Encoding, rng: Rng, genes: Indexes) -> None:
    count = len(data.ops)
    for op in range(count):
        genes[op] = any_option(data, rng, op)
    sequence = genes[count:]
    copy_genes(encoding.by_site, sequence)
    for site in range(data.site_count):
        shuffle(rng, sequence[encoding.site_starts[site] : encoding.site_starts[site + 1]])


@inline
def _order_of(data: ProblemData, encoding: Encoding, genes: Indexes, op: int) -> tuple[int, int]:
    """Where the order of an operation's machine is."""
    site, count = data.options[genes[op]].site, len(data.ops)
    return count + encoding.site_starts[site], count + encoding.site_starts[site + 1]


@inline
def _measure(data: ProblemData, encoding: Encoding, genes: Indexes) -> None:
    decode(data, encoding, genes)
    evaluate(data, encoding.workspace.timing, encoding.workspace.metrics)


@inline
def _is_new(generation: ParetoGeneration, metrics: Reals) -> bool:
    return bool(metrics[0] < INVALID) and not is_covered(generation.front, generation.axes, metrics)


@inline
def _note(generation: ParetoGeneration, index: int, metrics: Reals) -> None:
    for axis in range(len(generation.axes)):
        generation.points[index, axis] = metrics[generation.axes[axis]]


# NSGA-II's ranks and crowding distances (Deb, Pratap, Agarwal and Meyarivan).


def survivors(points: Reals, count: int) -> Indexes:
    """The best so many, best first: by rank, and within a rank the least crowded."""
    ranks = dominance_ranks(points)
    return np.lexsort((-crowding(points, ranks), ranks))[:count].astype(np.int32)


def dominance_ranks(points: Reals) -> Indexes:
    """0 for the points that none dominates, and so on.

    A point ranks behind an equal one in an earlier row, so that copies do not crowd out the rest.
    """
    order = np.lexsort(points.T[::-1])
    ranks = np.zeros(len(points), np.int32)
    _rank_sorted(points[order], ranks, np.zeros_like(ranks), np.zeros_like(ranks))
    ranks[order] = ranks.copy()
    return ranks


def crowding(points: Reals, ranks: Indexes) -> Reals:
    """Over the metrics, the gap between a point's neighbours as a share of its rank's range."""
    distances = np.zeros(len(points))
    sizes = np.bincount(ranks)
    lasts = np.cumsum(sizes) - 1
    firsts = lasts - sizes + 1
    for column in np.minimum(points, np.finfo(np.float64).max).T:
        order = np.lexsort((column, ranks))
        values = column[order]
        spans = np.repeat(values[lasts] - values[firsts], sizes)
        gaps = np.abs(np.roll(values, -1) - np.roll(values, 1))
        gaps[firsts] = gaps[lasts] = np.inf
        distances[order] += gaps / np.where(spans > 0, spans, 1.0)
    return distances


@kernel
def _rank_sorted(points: Reals, ranks: Indexes, newest: Indexes, previous: Indexes) -> None:
    """In sorted order only an earlier point can dominate, and the rank is found by bisection.

    Each rank is a list, from its `newest` member back through `previous`.
    """
    rank_count = 0
    for row in range(len(points)):
        low, high = 0, rank_count
        while low < high:
            middle = (low + high) // 2
            member = newest[middle]
            while member != NONE and not _covers(points[member], points[row]):
                member = previous[member]
            low, high = (low, middle) if member == NONE else (middle + 1, high)
        ranks[row], previous[row] = low, newest[low] if low < rank_count else NONE
        newest[low], rank_count = row, max(rank_count, low + 1)


@inline
def _covers(point: Reals, other: Reals) -> bool:
    covers = True
    for axis in range(len(point)):
        covers &= point[axis] <= other[axis]
    return covers
