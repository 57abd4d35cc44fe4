"""Random keys that multiply the dispatching rules' priorities (Kaweegitbundit 3.3.2)."""

import numpy as np

from shoploom.solver.compiled.metrics import MAKESPAN
from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.construct.dispatch import plan_by
from shoploom.solver.construct.dispatching.routing import NEUTRAL_GENE
from shoploom.solver.construct.dispatching.simulation import simulate
from shoploom.solver.construct.dispatching.state import (
    Dispatcher,
    Rules,
    new_dispatcher,
    rules_named,
)
from shoploom.solver.papers.genetic.elitist import Elitist, breed_keys
from shoploom.solver.papers.genetic.operators import Keys
from shoploom.solver.papers.genetic.population import Fitness
from shoploom.solver.runtime.jit import kernel
from shoploom.solver.runtime.rng import new_rng
from shoploom.solver.search.interface import Context, Search
from shoploom.solver.timing.plan import Candidate


class RuleGa(Elitist):
    """A chromosome is a gene for each operation, then the machine genes; either part may lack."""

    def __init__(self, context: Context) -> None:
        data, options = context.data, context.options
        self.rules = rules_named(
            **options.model_dump(
                include={"job_rule", "machine_rule", "atc_kappa", "atc_b", "slack_scale"}
            ),
            numbers_machines=options.machine_coding == "number",
        )
        self.split = 0 if options.evolve == "machines" else len(data.ops)
        machine_genes = len(data.ops if self.rules.numbers_machines else data.options)
        length = self.split + (0 if options.evolve == "jobs" else machine_genes)
        super().__init__(context, length, np.float32)
        rng = new_rng(context.seed)
        self.states = [new_dispatcher(data, rng) for _ in range(context.team.size)]
        self.neutral = None
        if (options.job_rule, options.machine_rule) != ("none", "none"):
            by_rules = plan_by(data, self.rules, rng)
            self.offer(by_rules if by_rules.is_valid else context.first)
            self.neutral = self._genes_of_rules(by_rules, length)

    def _genes_of_rules(self, by_rules: Candidate, length: int) -> Keys:
        """The individual that does just what the rules do."""
        genes, ops = np.full(length, NEUTRAL_GENE, np.float32), self.context.data.ops
        if self.rules.numbers_machines and length > self.split:
            number = by_rules.plan.choice - ops["first_option"]
            genes[self.split :] = (number + 0.5) / (ops["end_option"] - ops["first_option"])
        return genes

    def rear(self, thread: int, first: int, end: int) -> None:
        nursery, data = self.nursery, self.context.data
        breed_keys(nursery, self.context.options.crossover_bias, first, end)
        if first == 0 and not len(nursery.ranking) and self.neutral is not None:
            nursery.children[0] = self.neutral
        state = self.states[thread]
        _score(data, self.rules, state, nursery.children, self.split, self.fitness, first, end)

    def decode(self, genes: Keys) -> Candidate:
        data, state = self.context.data, self.states[0]
        score = simulate(data, self.rules, state, genes[: self.split], genes[self.split :])
        return Candidate(state.plan.copy(), score, state.metrics.copy())


@kernel
def _score(
    data: ProblemData,
    rules: Rules,
    state: Dispatcher,
    population: Keys,
    split: int,
    fitness: Fitness,
    first: int,
    end: int,
) -> None:
    for place in range(first, end):
        genes = population[place]
        fitness.scores[place] = simulate(data, rules, state, genes[:split], genes[split:])
        fitness.makespans[place] = state.metrics[MAKESPAN]


def start(context: Context) -> Search:
    return RuleGa(context)
