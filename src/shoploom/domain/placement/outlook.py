"""What an option can count on however late it comes, once every week is alike."""

from typing import NamedTuple

from shoploom.domain.calendar import merged
from shoploom.domain.model import NO_FAMILY, Demand, Instance, Operation, Option, Phase
from shoploom.domain.placement.staffing import Clash, Staffing
from shoploom.domain.rules import has_setups
from shoploom.domain.ticks import FOREVER


class Hours(NamedTuple):
    """When a machine and what its work needs are all there."""

    stretch: int
    """The longest time without a pause; 0 if they are never there together."""
    share: float
    """The part of a week."""


class Outlook:
    def __init__(self, instance: Instance) -> None:
        self._machines = instance.machines
        self._staffing = Staffing(instance.machines, instance.resources)
        self._known: dict[tuple[int, int, Phase], Hours] = {}
        fixed = [each.fixed for job in instance.jobs for each in job.operations if each.fixed]
        endless = [run for run in fixed if run.end >= FOREVER]
        self._staffing.book(hold for run in endless for hold in run.holds if hold.end >= FOREVER)
        self._blocked = {
            run.machine for run in endless if not self._machines[run.machine].unlimited
        }
        self._blocked.update(
            at for at, each in enumerate(self._machines) if each.free_at >= FOREVER
        )
        self._plain = [self._machine_hours(index) for index in range(len(self._machines))]
        shortest = min((hours.stretch for hours in self._plain), default=FOREVER)
        self.sure_stretch = 0 if instance.resources else shortest
        """What every option can count on."""

    def is_lasting(self, operation: Operation, option: Option) -> bool:
        """Whether the operation can run so at any later time, whatever went before it."""
        if not option.work:
            return True
        if self.hours(option, Phase.RUN).stretch < (1 if operation.pausable else option.work):
            return False
        may_set_up = option.family != NO_FAMILY and has_setups(self._machines[option.machine].setup)
        return not may_set_up or self.hours(option, Phase.SETUP).stretch > 0

    def hours(self, option: Option, phase: Phase) -> Hours:
        own = self._machines[option.machine].demands
        if not (option.demands or own) or not self._plain[option.machine].stretch:
            return self._plain[option.machine]
        key = option.machine, id(option.demands), phase
        if key not in self._known:
            self._known[key] = self._joint_hours(option.machine, (*own, *option.demands), phase)
        return self._known[key]

    def _machine_hours(self, machine: int) -> Hours:
        time = self._staffing.machine_times[machine]
        if machine in self._blocked or not time.lasting_stretch:
            return Hours(0, 0.0)
        return Hours(time.lasting_stretch, time.plan.share if time.plan else 1.0)

    def _joint_hours(self, machine: int, demands: tuple[Demand, ...], phase: Phase) -> Hours:
        staffing = self._staffing
        start, span = staffing.settled_at + 1, staffing.look_ahead or 1
        end = start + span
        tools = staffing.tools(demands, start, end if phase == Phase.SETUP else start, end)
        if isinstance(tools, Clash) and tools.during == phase:
            return Hours(0, 0.0)
        parts = []
        for stint in staffing.stints(machine, demands, phase, start, span):
            if stint.start >= end:
                break
            parts.append((stint.start, min(stint.end, end)))
        lengths = sorted(stop - begin for begin, stop in merged(parts))
        if not lengths:
            return Hours(0, 0.0)
        # A change of clocks makes one stretch longer, so the longest may not come again.
        stretch = FOREVER if lengths == [span] else lengths[max(len(lengths) - 2, 0)]
        return Hours(stretch, sum(lengths) / span)
