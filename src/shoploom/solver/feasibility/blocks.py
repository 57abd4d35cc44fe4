"""Work in the pieces in which it is placed: single operations, and chains of limited waits."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple, cast

from shoploom.domain.arcs import Precedence
from shoploom.domain.model import Instance, Job, Step, operation_at
from shoploom.domain.ticks import FOREVER
from shoploom.solver.compiled.model import NEVER
from shoploom.solver.constraints.links import transport_time
from shoploom.solver.constraints.pins import keeps_its_pin, pin_lateness
from shoploom.solver.constraints.waits import exceeded_wait, routing_arc
from shoploom.solver.runtime.arrays import NONE, Indexes
from shoploom.solver.timing.decoding import place_entry
from shoploom.solver.timing.lanes import undo_to
from shoploom.solver.timing.trial import Trial

Block = tuple[int, ...]
"""Operations of a trial."""

_EFFORT_FOR_ROUTES = 5_000


class Way(NamedTuple):
    """Where a block could run if it came next."""

    options: tuple[int, ...]
    setup_start: int
    start: int
    end: int


def chain_around(job: Job, step: int) -> range:
    """The steps that max waits tie to this one."""
    first = last = step
    while first and job.operations[first - 1].max_wait_after < FOREVER:
        first -= 1
    while last + 1 < len(job.operations) and job.operations[last].max_wait_after < FOREVER:
        last += 1
    return range(first, last + 1)


def with_all_tied(instance: Instance, steps: Iterable[Step]) -> set[Step]:
    """With the unfixed work that precedes them, and the rest of every chain."""
    precedence, found, waiting = Precedence(instance), set[Step](), list(steps)
    while waiting:
        job, position = step = waiting.pop()
        if step not in found and not operation_at(instance, step).fixed:
            chain = [(job, each) for each in chain_around(instance.jobs[job], position)]
            chain = [each for each in chain if not operation_at(instance, each).fixed]
            found.update(chain)
            waiting += [source for each in chain for source in precedence.sources(each)]
    return found


class Blocks:
    def __init__(self, trial: Trial, *, may_exceed_waits: bool = False) -> None:
        self.trial, self.may_exceed_waits = trial, may_exceed_waits
        ops = trial.data.ops
        heads = [op for op in range(len(ops)) if op == 0 or not ops[op - 1].waits_briefly]
        self.all = [tuple(range(head, end)) for head, end in pairwise([*heads, len(ops)])]
        self.block_of = {op: block for block in self.all for op in block}
        self.waits_for = {block: self._before(block) for block in self.all}
        self.followers: dict[Block, list[Block]] = defaultdict(list)
        for block, others in self.waits_for.items():
            for other in others:
                self.followers[other].append(block)
        self.gave_up = False
        """Whether a chain had more routes than could be tried."""
        self.effort = 0
        """Operations placed so far: a measure of work that does not depend on the computer."""
        self._choice = [NONE] * len(ops)

    def with_ancestors(self, block: Block) -> list[Block]:
        """Each later than those that it waits for, unless they wait for each other."""
        found: dict[Block, None] = {}
        path, seen = [(block, iter(self.waits_for[block]))], {block}
        while path:
            if (other := next(path[-1][1], None)) is None:
                found[path.pop()[0]] = None
            elif other not in seen:
                seen.add(other)
                path.append((other, iter(self.waits_for[other])))
        return list(found)

    def mark(self) -> int:
        return int(self.trial.status.placed)

    def undo(self, mark: int) -> None:
        undo_to(self.trial.data, self.trial.timing, mark)

    def place(self, block: Block, options: Sequence[int]) -> Way | None:
        """None, with nothing placed, if it is never done, misses a pin or waits too long."""
        trial, mark = self.trial, self.mark()
        data, slots, status = trial.data, trial.slots, trial.status
        status.pushes = status.stints = 0
        self._choice[block[0] : block[-1] + 1] = options
        place_entry(data, trial.timing, cast(Indexes, block), 0, cast(Indexes, self._choice))
        self.effort += len(block) * (1 + status.pushes) + status.stints // 2
        if self.is_sound(block):
            status.settled_at = max(status.settled_at, slots[block[-1]].end)
            first, chosen = slots[block[0]], tuple(slots[op].option for op in block)
            return Way(chosen, first.setup_start, first.start, slots[block[-1]].end)
        self.undo(mark)
        return None

    def place_soonest(self, block: Block) -> Way | None:
        """On the options that end soonest, or else in any way."""
        mark, options = self.mark(), [self.trial.options(op) for op in block]
        if all(len(each) == 1 for each in options):
            return self.place(block, [each[0] for each in options])
        if way := self.place(block, [NONE] * len(block)):
            if not self.trial.status.pushes:
                return way
            # A plan keeps only the last choices, which may be pushed differently.
            self.undo(mark)
            if way := self.place(block, way.options):
                return way
        return next(filter(None, (self.place(block, route) for route in self._routes(block))), None)

    def ways(self, block: Block, most_for_chain: int) -> list[Way]:
        """None of them stays placed."""
        mark, found = self.mark(), dict[tuple[int, ...], Way]()
        if len(block) > 1:
            if not (way := self.place_soonest(block)):
                return []
            found[way.options] = way
            self.undo(mark)
        for route in self._routes(block):
            if len(block) > 1 and len(found) >= most_for_chain:
                break
            if route not in found and (way := self.place(block, route)):
                found[route] = way
                self.undo(mark)
        return list(found.values())

    def _before(self, block: Block) -> list[Block]:
        sources = (source for op in block for source in self.trial.sources(op))
        return sorted({self.block_of[each] for each in sources if each in self.block_of} - {block})

    def is_sound(self, block: Block) -> bool:
        return all(map(self._is_sound, block))

    def _is_sound(self, op: int) -> bool:
        data, timing, slot = self.trial.data, self.trial.timing, self.trial.slots[op]
        is_late = keeps_its_pin(data, timing, op) and pin_lateness(data, op, slot)
        waits_too_long = not self.may_exceed_waits and exceeded_wait(data, timing, op)
        return bool(slot.is_placed and slot.end < NEVER and not is_late and not waits_too_long)

    def _routes(self, block: Block) -> Iterator[tuple[int, ...]]:
        """An option for each operation, where transport lets the waits be kept."""
        data, give_up_at = self.trial.data, self.effort + _EFFORT_FOR_ROUTES

        def is_near(op: int, origin: int, target: int) -> bool:
            arc = routing_arc(data, op)
            trip = transport_time(data, data.options[origin].site, data.options[target].site)
            return self.may_exceed_waits or bool(arc.lag + trip <= arc.max_lag)

        viable = [list(self.trial.options(op)) for op in block]
        for at in reversed(range(len(block) - 1)):
            onward = viable[at + 1]
            viable[at] = [
                a for a in viable[at] if any(is_near(block[at + 1], a, b) for b in onward)
            ]
        routes: list[tuple[int, ...]] = [(option,) for option in reversed(viable[0])]
        while routes and not (len(block) > 1 and self.effort > give_up_at):
            if (at := len(route := routes.pop())) == len(block):
                yield route
            else:
                routes += [
                    (*route, b) for b in reversed(viable[at]) if is_near(block[at], route[-1], b)
                ]
        self.gave_up |= bool(routes)
