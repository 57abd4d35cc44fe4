"""Ali, Elswad and Jabuda's genetic algorithm for job shops with group setups."""

from typing import NamedTuple

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.construct.serial import follow
from shoploom.solver.papers.decoding import Workspace, begin, least_ranked, new_workspace, take
from shoploom.solver.papers.genetic import Generation, Restarting, note_fitness
from shoploom.solver.papers.genetic_operators import cut_points, swap, two_of
from shoploom.solver.runtime.arrays import NONE, Indexes
from shoploom.solver.runtime.jit import inline, kernel
from shoploom.solver.runtime.rng import Rng, below, shuffle, uniform
from shoploom.solver.search.interface import Context, Search
from shoploom.solver.timing.objective import evaluate
from shoploom.solver.timing.plan import Candidate, Plan, assess


def start(context: Context) -> Search:
    return SetupGa(context)


class SetupGa(Restarting):
    def __init__(self, context: Context) -> None:
        data, options = context.data, context.options
        # The pool from which parents are drawn lives on, until children displace it.
        super().__init__(context, len(data.ops), elite=options.competing)
        self.rates = Rates(float(options.crossover_rate), float(options.mutation_rate))
        self.workspaces = [new_workspace(data) for _ in range(context.team.size)]

    def make(self, generation: Generation, thread: int, first: int, end: int) -> None:
        make_children(
            self.context.data, self.workspaces[thread], self.rates, generation, first, end
        )

    def encode(self, plan: Plan) -> Indexes:
        jobs: Indexes = self.context.data.ops["job"][plan.order]
        return jobs

    def decode(self, genes: Indexes) -> Candidate:
        data, workspace = self.context.data, self.workspaces[0]
        decode(data, workspace, genes)
        return assess(data, workspace.plan, workspace.timing)


# The operation-based chromosome of section 3: a job's nth gene stands for its nth operation.

_TRIES_TO_DIFFER = 8


class Rates(NamedTuple):
    crossover: float
    mutation: float


@kernel
def make_children(
    data: ProblemData,
    workspace: Workspace,
    rates: Rates,
    generation: Generation,
    first: int,
    end: int,
) -> None:
    parents, ranking = generation.parents, generation.ranking
    for index in range(first, end):
        child, rng = generation.children[index], generation.rngs[index]
        is_crossed, is_mutated = uniform(rng) < rates.crossover, uniform(rng) < rates.mutation
        if generation.competing and (is_crossed or is_mutated):
            one, other = two_of(rng, generation.competing)
            low, high = cut_points(rng, len(child)) if is_crossed else (0, 0)
            cross(
                parents[ranking[one]], parents[ranking[other]], low, high, child, workspace.scratch
            )
            if is_mutated:
                swap_jobs(rng, child)
        elif index >= generation.ready_made:
            _draw(data, rng, child)
        decode(data, workspace, child)
        note_fitness(
            generation, index, workspace, evaluate(data, workspace.timing, workspace.metrics)
        )


@kernel
def decode(data: ProblemData, workspace: Workspace, genes: Indexes) -> None:
    """The active schedule in which the genes' order settles every conflict.

    In a shop with alternative machines, which the genes do not name, the operations go strictly
    in that order instead, each to the machine on which it then ends first.
    """
    next_op, is_flexible = workspace.scratch, len(data.options) > len(data.ops)
    for index in range(len(data.jobs)):
        next_op[index] = data.jobs[index].first_op
    for locus in range(len(genes)):
        op = next_op[genes[locus]]
        next_op[genes[locus]] += 1
        workspace.rank[op], workspace.plan.choice[op] = locus, NONE if is_flexible else op
    if is_flexible:
        follow(data, workspace.timing, workspace.frontier, workspace.rank, workspace.plan)
        return
    begin(data, workspace)
    for _ in range(len(genes)):
        take(data, workspace, least_ranked(workspace))


@kernel
def cross(
    base: Indexes, donor: Indexes, first: int, end: int, child: Indexes, surplus: Indexes
) -> None:
    """Two-point crossover: `base`, with the donor's genes in range(first, end).

    It is repaired outside that range. From the left, each gene of a job that now has too many
    becomes the next of the lost genes whose job has too few.
    """
    for locus in range(len(base)):
        child[locus], surplus[base[locus]] = base[locus], 0
    for locus in range(first, end):
        child[locus] = donor[locus]
        surplus[donor[locus]] += 1
        surplus[base[locus]] -= 1
    lost = first
    for locus in range(len(child)):
        if surplus[child[locus]] > 0 and not first <= locus < end:
            while surplus[base[lost]] >= 0:
                lost += 1
            surplus[child[locus]] -= 1
            surplus[base[lost]] += 1
            child[locus] = base[lost]
            lost += 1


@kernel
def swap_jobs(rng: Rng, genes: Indexes) -> None:
    """Exchange two genes of different jobs, since two of one job would change nothing."""
    for _ in range(_TRIES_TO_DIFFER):
        one, other = below(rng, len(genes)), below(rng, len(genes))
        if genes[one] != genes[other]:
            swap(genes, one, other)
            return


@inline
def _draw(data: ProblemData, rng: Rng, genes: Indexes) -> None:
    for op in range(len(genes)):
        genes[op] = data.ops[op].job
    shuffle(rng, genes)
