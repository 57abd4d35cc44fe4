"""One non-delay pass of a job rule and a machine rule (Kaweegitbundit 3.3.1)."""

from shoploom.solver.construct.dispatch import plan_by
from shoploom.solver.construct.dispatching.state import rules_named
from shoploom.solver.runtime.rng import new_rng
from shoploom.solver.search.interface import Context, Search, Slice


class Dispatch(Search):
    finished = True
    iterations = 1

    def __init__(self, context: Context) -> None:
        rules = rules_named(**context.options.model_dump())
        candidate = plan_by(context.data, rules, new_rng(context.seed))
        self.offer(candidate if candidate.is_valid else context.first)

    def advance(self, turn: Slice) -> None:
        """The one pass is made at the start, so that it is published at once."""


def start(context: Context) -> Search:
    return Dispatch(context)
