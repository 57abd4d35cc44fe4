"""Work that is given up. What it had done stays as lost work."""

from collections.abc import Collection, Mapping

from shoploom.domain.revision.call import clock_skew
from shoploom.domain.revision.events.draft import Draft
from shoploom.domain.revision.events.outages import Stoppage
from shoploom.domain.revision.facts import Facts
from shoploom.domain.revision.index import Index
from shoploom.domain.revision.past.replay import History
from shoploom.domain.revision.past.setups import SetupUnderWay
from shoploom.domain.revision.rows import Key, Loss
from shoploom.domain.ticks import FOREVER

_CANCELLED = "The job was cancelled."


def unfinishable(
    past: History,
    index: Index,
    breakdowns: Mapping[str, list[Stoppage]],
    facts: Facts,
    now: int,
    *,
    is_assumed: bool,
) -> dict[Key, str]:
    """Running work that a coming breakdown would scrap, or that is cancelled and has no machine."""
    reasons = {}
    for key, work in past.works.items():
        machine, amended = work.row.machine, facts.amendments.get(key[0])
        if work.state != "running" or machine not in breakdowns:
            continue
        end = index.times[machine].finish(now, work.remaining)
        if end == FOREVER and amended and amended.after is None:
            reasons[key] = _CANCELLED
        for outage in breakdowns[machine] if is_assumed else ():
            if now + clock_skew(index.clock) < outage.start < end and outage.restarts(
                index.operation(key).pausable
            ):
                reasons[key] = (
                    f"Machine '{machine}' goes down at {index.clock.describe(outage.start)}."
                )
    return reasons


def give_up(
    draft: Draft, index: Index, past: History, running: Mapping[Key, str], unbegun: Collection[Key]
) -> None:
    """`unbegun` is work of amended jobs that turned out not to stand."""
    facts, keys = draft.facts, {*running, *unbegun}
    losses = [loss for loss in past.lost if loss.key in keys and loss not in facts.abandoned]
    for key, reason in running.items():
        row = past.works[key].row._replace(end=draft.call.now)
        end = max([row.start, *(end for _, end in index.segments(row))])
        losses.append(Loss(*row[:5], end, *index.left_set_up(row), reason))
    known = {(loss.key, loss.setup_start) for loss in facts.abandoned}
    setups = (past.setups[key] for key in unbegun if key in past.setups)
    losses += [
        lost_setup(setup, index, _CANCELLED)
        for setup in setups
        if (setup.row.key, setup.row.setup_start) not in known
    ]
    facts.abandoned += [loss for loss in losses if loss.end > loss.setup_start]
    facts.followed = [row for row in facts.followed if row.key not in keys]
    # A later message may show that cancelled work went on after all, so its reports stay.
    cancelled = _cancelled(facts)
    stopped = {loss.key for loss in facts.abandoned if loss.job in cancelled} - running.keys()
    forgotten = keys - stopped
    facts.reports = [report for report in facts.reports if report.key not in forgotten]


def begin_afresh(draft: Draft) -> None:
    """A cancelled job that is ordered again does not take up the work that was given up."""
    facts, old = draft.facts, draft.parent.facts
    if revived := _cancelled(old) - _cancelled(facts):
        stale = {at for at in old.reports if at.job in revived and at.key not in draft.history}
        facts.reports = [report for report in facts.reports if report not in stale]


def _cancelled(facts: Facts) -> set[str]:
    return {name for name, amended in facts.amendments.items() if amended.after is None}


def lost_setup(setup: SetupUnderWay, index: Index, reason: str) -> Loss:
    """It stops at `now`. Unless it was finished, it leaves the machine as it was."""
    row, end = setup.row, setup.row.end
    if not setup.remaining:
        end = min(end, index.times[row.machine].finish(row.setup_start, setup.length))
    family, is_left = index.left_set_up(row)
    return Loss(*row[:4], end, end, family, is_left and not setup.remaining, reason)
