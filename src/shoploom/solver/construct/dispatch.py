"""The plan that a job rule and a machine rule give."""

import numpy as np

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.construct.dispatching.simulation import simulate
from shoploom.solver.construct.dispatching.state import Rules, new_dispatcher, rules_named
from shoploom.solver.runtime.rng import Rng
from shoploom.solver.timing.plan import Candidate

_NO_GENES = np.zeros(0, np.float32)


def dispatch_plan(data: ProblemData, job_rule: str, machine_rule: str, rng: Rng) -> Candidate:
    """The plan is invalid if the rules use up a machine's hours before its work is done."""
    return plan_by(data, rules_named(job_rule, machine_rule), rng)


def plan_by(data: ProblemData, rules: Rules, rng: Rng) -> Candidate:
    state = new_dispatcher(data, rng)
    score = simulate(data, rules, state, _NO_GENES, _NO_GENES)
    return Candidate(state.plan, score, state.metrics)
