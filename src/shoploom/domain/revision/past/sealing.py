"""Before facts are dropped or a calendar changes, what followed from them becomes a fact."""

from collections.abc import Iterable, Iterator

from shoploom.domain.revision.facts import Facts, Report
from shoploom.domain.revision.rows import Work


def seal(facts: Facts, works: Iterable[Work], until: int, *, is_now: bool = False) -> None:
    """With `is_now`, `until` is the moment at which the works were worked out."""
    known = set(facts.reports)
    stated = {
        (report.key, report.start, report.end) for report in facts.reports if report.state == "done"
    }
    for work in works:
        if work.stints or (work.row.key, work.row.start, work.row.end) not in stated:
            facts.reports += [
                at for at in as_reports(work, until, is_now=is_now) if at not in known
            ]


def as_reports(work: Work, until: int, *, is_now: bool) -> Iterator[Report]:
    row = work.row
    blank = Report(*row.key, "running", 0, row.machine, source="inferred")
    stints = work.stints or ((row.start, row.end),)
    for stint in stints:
        start, end = stint
        if start <= until:
            yield blank._replace(at=start, start=start)
        if end <= until and stint is not stints[-1]:
            yield blank._replace(state="paused", at=end, end=end)
    if work.state == "running":
        if is_now:
            yield blank._replace(at=until, remaining=work.remaining)
    elif row.end <= until:
        remaining = work.remaining if work.state == "paused" else None
        yield blank._replace(state=work.state, at=row.end, end=row.end, remaining=remaining)
