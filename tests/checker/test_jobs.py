import pytest

from tests.checker.support import judged, kinds
from tests.small_shops import job, op, row, shop


def test_a_graph_is_ordered_only_by_its_links():
    join = op("saw", 2, after=[{"operation": "1"}, {"operation": "2", "wait": 1}])
    steps = op("saw", 5), op("mill", 5, wait_after=2), join
    problem = shop(job("A", *steps, routing="graph", release=1), transport={"default": 3})

    def rows(second, third):
        starts = ("saw", 1, 5), ("mill", second, 5), ("saw", third, 2)
        return [row("A", n, m, at, at + time) for n, (m, at, time) in enumerate(starts, 1)]

    assert kinds(problem, rows(1, 12)) == []
    assert kinds(problem, rows(1, 11)) == ["after"]
    assert kinds(problem, rows(0, 12)) == ["release"]


@pytest.mark.parametrize(
    ("link", "ready"), [({"job": "A", "wait": 1}, 6), ({"job": "A", "operation": "1"}, 10)]
)
def test_only_a_link_to_an_operation_adds_its_wait_and_transport(link, ready):
    jobs = job("A", op("saw", 5, wait_after=2)), job("B", op("mill", 1, after=[link]))
    problem, first = shop(*jobs, transport={"default": 3}), row("A", 1, "saw", 0, 5)
    assert kinds(problem, [first, row("B", 1, "mill", ready, ready + 1)]) == []
    assert kinds(problem, [first, row("B", 1, "mill", ready - 1, ready)]) == ["after"]


@pytest.mark.parametrize(("start", "expected"), [(7, []), (7.000001, ["max_wait"])])
def test_a_maximum_wait_runs_from_the_end_to_the_next_start(start, expected):
    problem = shop(job("A", op("saw", 5, max_wait_after=2), op("mill", 1)))
    assert (
        kinds(problem, [row("A", 1, "saw", 0, 5), row("A", 2, "mill", start, start + 1)])
        == expected
    )


def overlapping(first, second, quantity=100, batch=10, **fields):
    steps = op("saw", first, transfer_batch=batch), op("mill", second)
    return shop(job("A", *steps, quantity=quantity, family="f"), **fields)


@pytest.mark.parametrize(
    ("first", "second", "shape", "earliest"),
    [
        (100, 50, {}, 55),
        (50, 100, {}, 5),
        (100, 50, {"transport": {"default": 4}}, 59),
        (100, 50, {"batch": 30}, 60),
        (100, 50, {"batch": 100}, 100),
        (100, 0, {}, 100),
        (100, 50, {"quantity": 10**9, "batch": 1}, 50),
    ],
)
def test_no_transfer_batch_is_begun_before_it_is_made(first, second, shape, earliest):
    for start, expected in ((earliest, []), (earliest - 0.001, ["precedence"])):
        rows = [row("A", 1, "saw", 0, first), row("A", 2, "mill", start, start + second)]
        assert kinds(overlapping(first, second, **shape), rows) == expected


def test_a_pause_can_make_a_batch_in_the_middle_the_tightest():
    pauses = {"saw": {"downtime": [{"start": 40, "end": 70}]}}
    pauses["mill"] = {"downtime": [{"start": 95, "end": 200}]}
    problem, first = overlapping(100, 100, **pauses), row("A", 1, "saw", 0, 130)
    assert kinds(problem, [first, row("A", 2, "mill", 40, 245)]) == []
    (violation,) = judged(problem, [first, row("A", 2, "mill", 39, 244)]).violations
    assert "begins batch 5 at 79" in violation.message


def test_a_setup_that_needs_the_job_waits_for_the_first_batch():
    problem = overlapping(50, 100, mill={"setup": {"default": 3, "anticipatory": False}})
    first = row("A", 1, "saw", 0, 50)
    assert kinds(problem, [first, row("A", 2, "mill", 8, 108)]) == []
    assert kinds(problem, [first, row("A", 2, "mill", 7, 107)]) == ["setup"]


def test_a_cycle_that_is_not_full_takes_as_long():
    option = {"machine": "saw", "per_unit": 45, "cycle_size": 4}
    problem = shop(job("A", {"options": [option]}, quantity=5))
    assert kinds(problem, [row("A", 1, "saw", 0, 90)]) == []
    assert kinds(problem, [row("A", 1, "saw", 0, 56.25)]) == ["duration"]


@pytest.mark.parametrize(
    ("start", "released", "expected"),
    [(5, False, []), (6, False, ["pin"]), (6, True, []), (4, True, ["pin"])],
)
def test_a_pin_may_be_late_only_where_it_is_released(start, released, expected):
    listed = [{"job": "A", "operation": "1"}] * released
    rows = [row("A", 1, "saw", start, start + 1)]
    assert kinds(shop(job("A", op("saw", 1, pin=5))), rows, released_pins=listed) == expected


def test_a_missed_deadline_is_a_warning_and_earliness_is_weighted():
    problem = shop(job("A", op("saw", 5), deadline=3, due=9, earliness_weight=2))
    report = judged(problem, [row("A", 1, "saw", 0, 5)])
    assert report.valid
    assert [each.message for each in report.warnings] == [
        "Job 'A' ends 2 minutes after its deadline."
    ]
    assert report.metrics["weighted_earliness"] == 8


@pytest.mark.parametrize(
    ("supply", "start", "expected"),
    [
        ({"deliveries": [{"at": 9, "quantity": 1.5}]}, 9, []),
        ({"deliveries": [{"at": 9, "quantity": 1.5}]}, 8, ["material"]),
        ({"deliveries": [{"at": 9, "quantity": 1.4}]}, 9, ["material"]),
        ({"lead_time": 9}, 9, []),
        ({"lead_time": "PT9M"}, 8, ["material"]),
    ],
)
def test_stock_never_falls_below_zero_even_for_work_of_no_length(supply, start, expected):
    consumes = [{"material": "steel", "quantity": 1, "per_unit": 0.5}]
    jobs = (
        job("A", op("saw", 1, consumes=consumes), quantity=4),
        job("B", op("mill", 0, consumes=consumes)),
    )
    problem = shop(*jobs, materials=[{"id": "steel", "stock": 3, **supply}])
    assert kinds(problem, [row("A", 1, "saw", 0, 1), row("B", 1, "mill", start, start)]) == expected
