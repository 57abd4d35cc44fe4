"""One non-delay pass of a job rule and a machine rule (Kaweegitbundit 3.3.1)."""

from shoploom.solver.compiled.metrics import EXCEEDED
from shoploom.solver.construct.dispatch import plan_by
from shoploom.solver.construct.dispatching.rules import rules_named
from shoploom.solver.construct.dispatching.state import new_dispatcher
from shoploom.solver.runtime.rng import new_rng
from shoploom.solver.search.interface import Context, Search, Slice
from shoploom.solver.timing.plan import Candidate


class Dispatch(Search):
    finished = True
    iterations = 1

    def __init__(self, context: Context) -> None:
        rules = rules_named(**context.options.model_dump())
        state = new_dispatcher(context.data, new_rng(context.seed))
        self.offer(or_first(context, plan_by(context.data, rules, state)))

    def advance(self, turn: Slice) -> None:
        """The one pass is made at the start, so that it is published at once."""


def or_first(context: Context, built: Candidate) -> Candidate:
    """The first plan stands in where the rules run out of hours, or exceed a wait that it keeps."""
    is_sound = built.is_valid and built.metrics[EXCEEDED] <= context.first.metrics[EXCEEDED]
    return built if is_sound else context.first


def start(context: Context) -> Search:
    return Dispatch(context)
