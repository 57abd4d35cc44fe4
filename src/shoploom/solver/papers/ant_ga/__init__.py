"""Castrillón, Sarache and Giraldo's ant colony, with a genetic algorithm on the delays."""

from collections.abc import Iterator

from shoploom.solver.papers.ant_ga.ants import walk
from shoploom.solver.papers.ant_ga.colony import new_colony
from shoploom.solver.papers.ant_ga.delays import evolve
from shoploom.solver.papers.ant_ga.trail import deposit, new_trail, renew
from shoploom.solver.papers.decoding.eligible import new_eligible_set
from shoploom.solver.papers.decoding.workspace import new_workspace
from shoploom.solver.papers.genetic.generational import Generational, Task
from shoploom.solver.papers.genetic.population import affordable_size
from shoploom.solver.search.interface import Context, Search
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
        self.workspaces = [
            (new_workspace(data), new_eligible_set(data)) for _ in range(context.team.size)
        ]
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
        walk(self.context.data, *self.workspaces[thread], self.trail, self.colony, first, end)

    def _evolution(self, first_child: int, end_child: int) -> Task:
        data, options = self.context.data, self.context.options
        rates = float(options.crossover_rate), float(options.mutation_rate)

        def work(thread: int, first: int, end: int) -> None:
            workspace, eligible = self.workspaces[thread]
            evolve(
                data,
                workspace,
                eligible,
                self.colony,
                rates,
                (first, end),
                (first_child, end_child),
            )

        return Task(0, self.size, work, self._collect)

    def _collect(self, first: int, end: int) -> None:
        data, colony = self.context.data, self.colony
        self.offer_fittest(
            colony.fitness,
            first,
            end,
            lambda ant: assess(data, Plan(colony.orders[ant], colony.choices[ant])),
        )
