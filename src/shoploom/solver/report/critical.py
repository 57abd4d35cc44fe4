"""The chains of operations that decide when the plan, and each late job, ends."""

from collections.abc import Mapping

from shoploom.solver.report.timetable import Run, Timetable

_ABOUT_LATENESS = {"mean_tardiness", "max_tardiness", "tardy_jobs", "weighted_tardiness"}


def critical_runs(table: Timetable, weights: Mapping[str, float]) -> set[Run]:
    """Follows back what each run waited for, from the last end and, if they count, late jobs."""
    counts_lateness = not _ABOUT_LATENESS.isdisjoint(weights)
    frontier = [
        table.by_job[job][-1]
        for job, completion in table.completions.items()
        if completion == table.makespan or (counts_lateness and table.tardiness(job))
    ]
    critical = set(frontier)
    while frontier:
        for blocker in _blockers(table, frontier.pop()):
            if blocker not in critical:
                critical.add(blocker)
                frontier.append(blocker)
    return critical


def _blockers(table: Timetable, run: Run) -> list[Run]:
    """Those of its predecessors that leave it the least slack. A pin waits for none."""
    if run.operation.pin:
        return []
    instance, job = table.instance, table.instance.jobs[run.job]
    needs_job_at = (
        run.start if instance.machines[run.machine].setup.anticipatory else run.setup_start
    )
    gaps: list[tuple[Run | None, int, int]] = []
    if run.job_previous:
        gaps.append((run.job_previous, table.arrival(run.job_previous, run), needs_job_at))
    else:
        gaps.append((None, max(job.release, 0), needs_job_at))
        lasts = [table.by_job[other][-1] for other in job.after if table.by_job[other]]
        gaps += [(last, last.end, needs_job_at) for last in lasts]
    if run.end > run.start:
        for other in (run.machine_previous, *table.resource_previous(run)):
            gaps.append((other, other.end if other else 0, run.setup_start))
    time = table.times[run.machine]
    slack = [
        max(0, time.between(since, until) if run.end > run.start else until - since)
        for _, since, until in gaps
    ]
    least = min(slack)
    return [gap[0] for gap, spare in zip(gaps, slack, strict=True) if gap[0] and spare == least]
