"""One non-delay pass of a job rule and a machine rule (Kaweegitbundit 3.3.1)."""

import numpy as np

from shoploom.solver.dispatching.simulation import simulate
from shoploom.solver.dispatching.state import Rules, new_dispatcher, rules_named
from shoploom.solver.plan import Candidate
from shoploom.solver.rng import Rng, new_rng
from shoploom.solver.search import Context, Search, Slice
from shoploom.solver.shop.model import Shop

_NO_GENES = np.zeros(0, np.float32)


def dispatch_plan(shop: Shop, job_rule: str, machine_rule: str, rng: Rng) -> Candidate:
    """The plan is invalid if the rules use up a machine's hours before its work is done."""
    return plan_by(shop, rules_named(job_rule, machine_rule), rng)


def plan_by(shop: Shop, rules: Rules, rng: Rng) -> Candidate:
    state = new_dispatcher(shop, rng)
    score = simulate(shop, rules, state, _NO_GENES, _NO_GENES)
    return Candidate(state.plan, score, state.metrics)


class Dispatch(Search):
    finished = True
    iterations = 1

    def __init__(self, context: Context) -> None:
        rules = rules_named(**context.options.model_dump())
        candidate = plan_by(context.shop, rules, new_rng(context.seed))
        self.offer(candidate if candidate.is_valid else context.first)

    def advance(self, turn: Slice) -> None:
        """The one pass is made at the start, so that it is published at once."""


def start(context: Context) -> Search:
    return Dispatch(context)
