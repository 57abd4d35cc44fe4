"""Where a block could run if it came next."""

from collections.abc import Iterator, Sequence
from itertools import islice, product

from shoploom.domain.model import Placement, Step
from shoploom.domain.placement import Choice, Planner, Turn, follow
from shoploom.domain.placement.ordering import exceeded_waits
from shoploom.domain.safe_start.blocks import Block
from shoploom.domain.safe_start.routes import routes

Way = list[Placement]
"""A run for each step of a block."""

_EFFORT_FOR_ROUTES = 10_000
_EFFORT_PER_STEP = 2


class Ways:
    def __init__(self, planner: Planner, may_exceed_waits: bool) -> None:
        self.planner, self.may_exceed_waits = planner, may_exceed_waits
        self.gave_up = False
        """Whether a chain had more routes than could be tried."""
        self._steps_tried = 0

    @property
    def effort(self) -> int:
        """The planner's, and that of putting down chains and taking them back."""
        return self.planner.effort + _EFFORT_PER_STEP * self._steps_tried

    def take(self, way: Way) -> Way:
        runs = [run for run in way if run[:2] not in self.planner.runs]
        self.planner.append(runs)
        return way

    def of(self, block: Block, most_for_chain: int) -> Iterator[Way]:
        planner, step = self.planner, block[0]
        if len(block) > 1:
            yield from islice(self._of_chain(block), most_for_chain)
        elif step in planner.runs:
            yield from [[planner.runs[step]]] if planner.is_in_time(planner.runs[step]) else []
        else:
            for choice in planner.choices(*step):
                yield from filter(None, [planner.probe([choice])])

    def _of_chain(self, block: Block) -> Iterator[Way]:
        """First on the options that end soonest, then on each route that transport allows."""
        planner, tried = self.planner, None
        options = [planner.choices(*step) for step in block]
        has_choice = any(len(each) > 1 for each in options)
        if has_choice and (way := self._chain([Choice(*step) for step in block])):
            tried = tuple(Choice(*run[:2], run.option) for run in way)
            yield from filter(None, [self._chain(tried)])
        give_up_at = self.effort + _EFFORT_FOR_ROUTES
        for route in product(*options) if self.may_exceed_waits else routes(planner, options):
            if self.effort > give_up_at:
                self.gave_up = True
                return
            if route != tried:
                yield from filter(None, [self._chain(route)])

    def _chain(self, choices: Sequence[Choice]) -> Way | None:
        self._steps_tried += len(choices)
        planner, mark = self.planner, self.planner.mark()
        steps: list[Step] = [choice[:2] for choice in choices]
        pins = [planner.runs[step] for step in steps if step in planner.runs]
        holds = not follow(planner, [Turn((choice,)) for choice in choices])
        holds = holds and all(planner.is_in_time(run) for run in pins)
        holds = holds and (self.may_exceed_waits or not exceeded_waits(planner, steps))
        way = [planner.runs[step] for step in steps] if holds else None
        planner.undo(mark)
        return way
