"""Branco, Coelho and Mayerle's genetic algorithm on routes and priorities."""

import numpy as np

from shoploom.solver.papers.decoding.eligible import new_eligible_set
from shoploom.solver.papers.decoding.workspace import new_workspace
from shoploom.solver.papers.genetic.restarting import Generation, Restarting
from shoploom.solver.papers.gt_ga.breeding import Parameters, make_children
from shoploom.solver.papers.gt_ga.decoder import decode, remaining_work
from shoploom.solver.risk.replay import Replay, new_replay
from shoploom.solver.risk.scenarios import Scenarios, expected, new_scenarios
from shoploom.solver.runtime.arrays import Indexes
from shoploom.solver.search.interface import Context, Search
from shoploom.solver.timing.plan import Candidate, Plan, assess

_MOST_SAMPLES = 64


def start(context: Context) -> Search:
    return GtGa(context)


class GtGa(Restarting):
    """A chromosome is a head, each operation's option, and then a body, an order of them all."""

    def __init__(self, context: Context) -> None:
        data, options = context.data, context.options
        super().__init__(context, 2 * len(data.ops), options.elite)
        self.parameters = Parameters(
            rule_built=round(options.rule_built * self.size),
            immigrants=round(options.immigrants * self.size),
            mutation_rate=float(options.mutation_rate),
            remaining=remaining_work(data),
        )
        self.workspaces = [
            (new_workspace(data), new_eligible_set(data)) for _ in range(context.team.size)
        ]
        self.scenarios: Scenarios = None
        self.replays: list[Replay | None] = [None] * context.team.size
        if context.uncertainty:
            self.replays = [new_replay(data) for _ in self.replays]
            variation = context.uncertainty.variation
            self.scenarios = new_scenarios(data, variation, context.seed, _MOST_SAMPLES)
            for candidate in context.given:
                self.offer(candidate)

    def offer(self, candidate: Candidate) -> None:
        if (replay := self.replays[0]) and candidate.is_valid:
            candidate = expected(self.context.data, self.scenarios, replay, candidate)
        super().offer(candidate)

    def make(self, generation: Generation, thread: int, first: int, end: int) -> None:
        data, (workspace, eligible) = self.context.data, self.workspaces[thread]
        make_children(
            data,
            workspace,
            eligible,
            self.parameters,
            self.scenarios,
            self.replays[thread],
            generation,
            first,
            end,
        )

    def encode(self, plan: Plan) -> Indexes:
        return np.concatenate([plan.choice, plan.order])

    def decode(self, genes: Indexes) -> Candidate:
        data, (workspace, eligible) = self.context.data, self.workspaces[0]
        head, body = np.split(genes, 2)
        decode(data, workspace, eligible, head, body, self.parameters.remaining)
        return assess(data, workspace.plan, workspace.timing)
