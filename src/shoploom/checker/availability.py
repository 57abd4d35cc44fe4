"""When an entry has its machine and all that it needs: as its row lists, or as could be had."""

from collections import Counter

from shoploom.checker.entry import Entry
from shoploom.checker.holds import Hold
from shoploom.checker.hours import Hours
from shoploom.checker.periods import Period, at_least, common, length
from shoploom.checker.shop import Need, Pool, Resource


class Availability:
    def __init__(self, entry: Entry, holds: list[Hold] | None, tolerance: int) -> None:
        self.entry, self.holds, self.tolerance = entry, holds, tolerance

    @staticmethod
    def totals(needs: list[Need]) -> Counter[Pool]:
        totals: Counter[Pool] = Counter()
        for need in needs:
            totals[need.pool] += need.amount
        return totals

    def periods(self, needs: list[Need], start: int, end: int) -> list[Period]:
        periods = self.entry.machine.hours.periods(start, end)
        for pool, amount in self.totals(needs).items():
            if pool.can_leave:
                periods = common(periods, self._supplied(pool, amount, start, end))
        return periods

    def latest_start(self, needs: list[Need], work: int, end: int) -> int:
        reach = work
        while length(periods := self.periods(needs, end - reach, end)) < work and reach < end:
            reach *= 2
        if length(periods) < work:
            return self.entry.machine.hours.latest_start(work, end)
        return Hours(periods).latest_start(work, end)

    def first_gap(self, needs: list[Need], wanted: list[Period]) -> tuple[Pool, int, int]:
        """What is missing first in those periods, how much of it is needed, and when."""
        gaps = []
        for pool, amount in self.totals(needs).items():
            supplied = self._supplied(pool, amount, wanted[0][0], wanted[-1][1])
            layers = [(*period, 1) for period in wanted] + [(*period, -1) for period in supplied]
            gaps += [(pool, amount, start) for start, _ in at_least(layers, 1)[:1]]
        return min(gaps, key=lambda gap: gap[2])

    def stops_at(self, moment: int) -> bool:
        """Whether the machine stops then, or something leaves that was held until then."""
        after = moment + self.tolerance
        if not self.entry.machine.hours.cover(after, after + 1):
            return True
        return any(
            not resource.hours.cover(after, after + 1)
            or any(abs(start - moment) <= self.tolerance for start, _, _ in resource.absences)
            for resource in self._held_until(moment)
        )

    def may_have_waited(self, needs: list[Need], parts: list[Period]) -> bool:
        """After a stop, work that lists nothing may have waited for others to free its needs."""
        start, end = self.entry.start, self.entry.end
        pools = [need.pool for need in needs if need.pool.is_people or len(need.pool.members) > 1]
        if not (pools and parts and parts[0][0] - start + end - parts[-1][1] <= 2 * self.tolerance):
            return False
        members = (member for pool in pools for member in pool.members)
        return len(parts) > 1 or any(
            stop < end for member in members for _, stop in member.hours.periods(start, end)
        )

    def _held_until(self, moment: int) -> list[Resource]:
        if self.holds is not None:
            return [hold.resource for hold in self.holds if hold.start < moment <= hold.end]
        before = moment - self.tolerance
        members = (
            member for need in self.entry.needs if need.in_run for member in need.pool.members
        )
        return [member for member in members if member.hours.cover(before - 1, before)]

    def _supplied(self, pool: Pool, amount: int, start: int, end: int) -> list[Period]:
        if self.holds is None:
            shares = [(member, start, end, member.capacity) for member in pool.members]
        else:
            shares = [hold[1:] for hold in self.holds if hold.pool is pool]
        layers = (
            (*period, share)
            for resource, since, until, share in shares
            for period in resource.hours.periods(max(start, since), min(end, until))
        )
        return at_least(layers, amount)
