import numpy as np
import pytest

from shoploom.solver.compiled.metrics import MAKESPAN, METRIC_COUNT, TOTAL_COST, TOTAL_SETUP
from shoploom.solver.search.pareto.archive import Archive
from shoploom.solver.search.pareto.geometry import knee
from shoploom.solver.timing.objective import INVALID
from shoploom.solver.timing.plan import Candidate

AXES = [TOTAL_SETUP, TOTAL_COST]


def candidate(setup, cost, makespan=0, score=0):
    metrics = np.zeros(METRIC_COUNT)
    metrics[[*AXES, MAKESPAN]] = setup, cost, makespan
    return Candidate(None, score, metrics)


def archive_of(points, capacity=100):
    archive = Archive(AXES, capacity)
    archive.extend(candidate(*point) for point in points)
    return archive


def test_exactly_the_points_that_none_dominates_are_kept_in_order():
    draws = np.random.default_rng(1).integers(0, 30, (300, 2))
    points = {(x, y) for x, y in draws.tolist() if x + y > 25}
    unbeaten = [
        p for p in points if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in points)
    ]
    assert archive_of(points).points.tolist() == sorted(map(list, unbeaten))


def test_at_one_point_the_shorter_makespan_wins_and_rounding_is_no_difference():
    archive = archive_of([(1, 0.1 + 0.2, 9)])
    assert not archive.add(candidate(1, 0.3, makespan=9))
    assert archive.add(candidate(1, 0.3, makespan=8))
    assert [member.metrics[MAKESPAN] for member in archive.members] == [8]


def test_an_invalid_plan_is_not_taken():
    assert not archive_of([]).add(candidate(0, 0, score=INVALID))


def test_a_full_archive_keeps_its_ends_and_thins_the_crowd():
    archive = archive_of([(x, 100 - x) for x in (0, 1, 2, 50, 100)], capacity=4)
    assert archive.points[:, 0].tolist() == [0, 2, 50, 100]
    assert not archive.add(candidate(1, 99))


@pytest.mark.parametrize(
    ("points", "expected"),
    [
        ([(0, 1000), (1, 200), (5, 100), (10, 0)], 1),
        ([(0, 4), (1, 3), (2, 2), (3, 1), (4, 0)], 2),
        ([(7, 7)], 0),
    ],
)
def test_the_knee_is_the_sharpest_bend_or_else_the_middle(points, expected):
    assert knee(np.array(points, float)) == expected
