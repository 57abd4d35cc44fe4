"""Random keys that multiply the dispatching rules' priorities (Kaweegitbundit 3.3.2)."""

import numpy as np

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.construct.dispatch import plan_by
from shoploom.solver.construct.dispatching.rules import Rules, rules_named
from shoploom.solver.construct.dispatching.simulation import simulate
from shoploom.solver.construct.dispatching.state import NEUTRAL_GENE, Dispatcher, new_dispatcher
from shoploom.solver.papers.dispatch import or_first
from shoploom.solver.papers.genetic import Elitist, Fitness, breed_keys, note
from shoploom.solver.papers.genetic_operators import Keys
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
            by_rules = plan_by(data, self.rules, self.states[0])
            self.offer(or_first(context, by_rules))
            self.neutral = self._genes_of_rules(by_rules, length)

    def _genes_of_rules(self, by_rules: Candidate, length: int) -> Keys:
        """The individual that does just what the rules do."""
        genes, ops = np.full(length, NEUTRAL_GENE, np.float32), self.context.data.ops
        if self.rules.numbers_machines and length > self.split:
            number = by_rules.plan.choice - ops["first_option"]
            genes[self.split :] = (number + 0.5) / (ops["end_option"] - ops["first_option"])
        return genes

    def make_children(self, thread: int, first: int, end: int) -> None:
        generation, data = self.generation, self.context.data
        breed_keys(generation, self.context.options.crossover_bias, first, end)
        if first == 0 and not len(generation.ranking) and self.neutral is not None:
            generation.children[0] = self.neutral
        state = self.states[thread]
        _score(data, self.rules, state, generation.children, self.split, self.fitness, first, end)

    def decode(self, genes: Keys) -> Candidate:
        parts = genes[: self.split], genes[self.split :]
        return plan_by(self.context.data, self.rules, self.states[0], *parts)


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
        score = simulate(data, rules, state, genes[:split], genes[split:])
        note(fitness, place, score, state.metrics)


def start(context: Context) -> Search:
    return RuleGa(context)
