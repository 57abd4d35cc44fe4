"""What each machine is set up for: the family of the work that had it last."""

from shoploom.domain.revision.facts import Facts
from shoploom.domain.revision.index import Index
from shoploom.domain.revision.past.replay import History
from shoploom.domain.revision.rows import Work


def families_of(past: History, index: Index, facts: Facts) -> dict[str, str | None]:
    last: dict[str, tuple[int, int, str | Work | None]] = {}

    def note(machine: str, end: int, start: int, what: str | Work | None) -> None:
        if machine in index.machines and (end, -start) > last.get(machine, (-1, 0))[:2]:
            last[machine] = end, -start, what

    for machine, (end, family) in facts.set_up_for.items():
        note(machine, end, end, family)
    for loss in reversed(past.lost):
        if loss.sets_up:
            note(loss.machine, loss.end, -1, loss.family)
    for work in past.works.values():
        row = work.row
        if row.end > row.start or (work.state == "running" and work.remaining):
            note(row.machine, row.end, row.start, work)
    return {
        machine: family_of(what, index) if isinstance(what, Work) else what
        for machine, (_, _, what) in last.items()
    }


def family_of(work: Work, index: Index) -> str | None:
    option = index.option(work.row.key, work.row.machine, work.row.option)
    return index.family_name(option.family) if option else None
