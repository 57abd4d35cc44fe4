"""The plan that a job rule and a machine rule give."""

import numpy as np

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.construct.dispatching.rules import Rules, rules_named
from shoploom.solver.construct.dispatching.simulation import simulate
from shoploom.solver.construct.dispatching.state import Dispatcher, Keys, new_dispatcher
from shoploom.solver.runtime.rng import Rng
from shoploom.solver.timing.plan import Candidate

_NO_GENES = np.zeros(0, np.float32)


def dispatch_plan(data: ProblemData, job_rule: str, machine_rule: str, rng: Rng) -> Candidate:
    """The plan is invalid if the rules use up a machine's hours before its work is done."""
    return plan_by(data, rules_named(job_rule, machine_rule), new_dispatcher(data, rng))


def plan_by(
    data: ProblemData,
    rules: Rules,
    state: Dispatcher,
    job_genes: Keys = _NO_GENES,
    machine_genes: Keys = _NO_GENES,
) -> Candidate:
    score = simulate(data, rules, state, job_genes, machine_genes)
    return Candidate(state.plan.copy(), score, state.metrics.copy())
