from itertools import pairwise
from statistics import fmean

import pytest

from shoploom.app.generating import CONDITIONS, JOB_SHOPS, flow_shop, job_shop
from tests.solving import run


def times(operation):
    return [option["duration"] for option in operation["options"]]


def machines(operation):
    return [int(option["machine"][1:]) - 1 for option in operation["options"]]


def assert_due_dates(problem, low, high):
    for job in problem["jobs"]:
        work = sum(fmean(times(operation)) for operation in job["operations"])
        assert low * work - 0.5 <= job["due"] - job["release"] <= high * work + 0.5


@pytest.mark.parametrize(
    ("jobs", "stages", "tightness"), [(20, 2, (2, 4)), (50, 4, (3, 5.5)), (100, 8, (3, 6.5))]
)
def test_flow_shops_follow_table_2_1(jobs, stages, tightness):
    problem = flow_shop(1, jobs)
    assert (len(problem["jobs"]), len(problem["machines"])) == (jobs, 2 * stages)
    assert_due_dates(problem, *tightness)
    for job in problem["jobs"]:
        for stage, operation in zip(range(stages), job["operations"], strict=True):
            assert machines(operation) == [2 * stage, 2 * stage + 1]
            assert 5 <= min(times(operation)) == max(times(operation)) <= 100


@pytest.mark.parametrize(
    ("kind", "count", "lengths", "slow_machines"),
    [
        ("work-center", 16, {4, 5, 6, 7, 8}, set()),
        ("random", 16, {4, 5, 6, 7, 8}, set()),
        ("small", 4, {2, 3, 4}, set()),
        ("unbalanced", 16, {4, 5, 6, 7, 8}, {0, 2}),
    ],
)
def test_job_shops_follow_chapter_3(kind, count, lengths, slow_machines):
    problem = job_shop(1, JOB_SHOPS[kind])
    jobs = problem["jobs"]
    steps = [step for job in jobs for step in job["operations"]]
    assert (len(jobs), len(problem["machines"])) == (100, count)
    assert {len(job["operations"]) for job in jobs} == lengths
    assert {machines(step)[0] for step in steps if times(step)[0] > 100} == slow_machines
    assert all(5 <= fast <= slow <= 2 * fast <= 400 for fast, slow in map(times, steps))
    assert all(slow == fast + 1 for fast, slow in map(machines, steps)) == (kind != "random")
    for job in jobs:
        assert all(machines(a)[0] != machines(b)[0] for a, b in pairwise(job["operations"]))
    assert [job["release"] for job in jobs].count(0) == 2 * count
    assert_due_dates(problem, 1.5, 3)


def test_tight_due_dates():
    assert_due_dates(job_shop(1, CONDITIONS["tight"](JOB_SHOPS["work-center"])), 1, 2)


@pytest.mark.parametrize(("condition", "low", "high"), [("moderate", 0.8, 0.9), ("low", 0.6, 0.7)])
def test_machines_are_as_busy_as_in_the_thesis_while_jobs_arrive(condition, low, high):
    shares = []
    for seed in range(6):
        problem = job_shop(seed, CONDITIONS[condition](JOB_SHOPS["work-center"]))
        until = problem["jobs"][-1]["release"]
        rows = run(problem, "dispatch").best.schedule["operations"]
        shares.append(sum(max(0, min(r["end"], until) - r["start"]) for r in rows) / 16 / until)
    assert low < fmean(shares) < high
