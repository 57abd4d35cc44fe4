import copy
import json
import random

import pytest

from shoploom.domain.validation import validate_check
from shoploom.schemas.algorithms import algorithms
from shoploom.schemas.algorithms._spec import Algorithm
from shoploom.schemas.base import Model
from shoploom.schemas.errors import InvalidInput
from shoploom.schemas.limits import Limits
from shoploom.solver.accepting import validate_problem, validate_request
from tests.random_problems import ALL_FEATURES, random_problem
from tests.small_shops import job, office_shop, op, refusal, row, shop

A = job("A", op("saw", 1))
FIRST = "/problem/jobs/0/operations/0"


def with_options(*options):
    return shop(job("A", {"options": list(options)}), saw={"work_center": "cutting"})


def link(origin, target):
    return {"from": origin, "to": target, "duration": 1}


@pytest.mark.parametrize("value", [-1, float("nan"), float("inf"), 1e300, 10**400, True, "5", []])
def test_a_bad_duration_is_located_and_its_job_named(value):
    faults = refusal(shop(job("WO-17", op("saw", value, id="cut"))))
    assert list(faults) == [f"{FIRST}/options/0/duration"]
    assert "Job 'WO-17', operation 'cut'" in faults[f"{FIRST}/options/0/duration"]


@pytest.mark.parametrize(
    ("problem", "pointer", "words"),
    [
        (shop(), "/jobs", "at least one job"),
        (shop(A, A), "/jobs/1/id", "'A'"),
        (shop(A, mill={"id": "saw"}), "/machines/1/id", "'saw'"),
        (shop(job("A", op("saw", 1, id=2), op("saw", 1))), "/jobs/0/operations/1", "'2'"),
        (shop(job("\ud800", op("saw", 1))), "/jobs/0/id", "surrogate"),
        (shop({**A, "weight": True}), "/jobs/0/weight", "number"),
        (shop({**A, "quantity": 0}), "/jobs/0/quantity", "greater than 0"),
        (shop({**A, "after": ["B"]}), "/jobs/0/after/0", "no job 'B'"),
        (shop({**A, "due": "2027-03-01"}), "/jobs/0/due", "`start`"),
        (shop(A, saw={"calendar": "nights"}), "/machines/0/calendar", "'nights'"),
        (
            shop(A, saw={"downtime": [{"start": 5, "end": 4}]}),
            "/machines/0/downtime/0/end",
            "'saw'",
        ),
        (
            shop(A, saw={"setup": {"between": [link(1, 2)] * 2}}),
            "/machines/0/setup/between/1",
            "'1'",
        ),
        (shop(A, transport={"between": [link("saw", "x")]}), "/transport/between/0/to", "'x'"),
        (shop(A, timezone="localtime"), "/timezone", "IANA"),
        (shop(A, start="0001-01-01"), "/start", "year"),
        (office_shop(A, start=None), "/start", "Calendar 'office'"),
        (office_shop({**A, "due": "2027-03-05"}, start="soon"), "/start", "ISO 8601"),
    ],
)
def test_one_fault_gives_one_message(problem, pointer, words):
    faults = refusal(problem)
    assert list(faults) == [f"/problem{pointer}"]
    assert words in faults[f"/problem{pointer}"]


@pytest.mark.parametrize(
    ("problem", "pointer", "words"),
    [
        (with_options(), "/options", "empty"),
        (with_options({"machine": "sow", "duration": 1}), "/options/0/machine", "mean 'saw'"),
        (with_options({"machine": "cutting", "duration": 1}), "/options/0/machine", "work centre"),
        (with_options({"work_center": "x", "duration": 1}), "/options/0/work_center", "'x'"),
        (with_options({"duration": 1}), "/options/0", "either"),
        (with_options({"machine": "saw", "duration": None}), "/options/0", "`per_unit`"),
        (with_options(*[{"machine": "saw", "duration": 1}] * 2), "/options/1/machine", "duplicate"),
        (shop(job("A", op("saw", 1, needs=["jig"]))), "/needs/0", "'jig'"),
    ],
)
def test_faults_of_an_operation(problem, pointer, words):
    ((where, message),) = refusal(problem).items()
    assert where == FIRST + pointer
    assert message.startswith("Job 'A', operation '1'")
    assert words in message


def test_faults_of_every_kind_come_in_one_answer():
    problem = office_shop(
        job("A", op("saw", -1), op("lathe", 1), relase=3),
        job("A", op("saw", 1), release="2027-10-31T02:30"),
        job("C", op("saw", 1), after=["C"]),
        timezone="Europe/Berlin",
    )
    faults = refusal(problem, objective="makspan", solver={"algorithm": "magic", "seed": -1})
    assert set(faults) == {
        f"{FIRST}/options/0/duration",
        "/problem/jobs/0/operations/1/options/0/machine",
        "/problem/jobs/0/relase",
        "/problem/jobs/1/id",
        "/problem/jobs/1/release",
        "/problem/jobs/2/after/0",
        "/objective",
        "/solver/algorithm",
        "/solver/seed",
    }


@pytest.mark.parametrize(
    ("time", "trouble"), [("2027-03-28T02:30", "does not exist"), ("2027-10-31T02:30", "twice")]
)
def test_a_skipped_or_repeated_local_time_asks_for_an_offset(time, trouble):
    def problem(at):
        downtime = {"downtime": [{"start": 0, "end": at}]}
        return office_shop({**A, "release": at}, saw=downtime, timezone="Europe/Berlin")

    faults = refusal(problem(time))
    assert set(faults) == {"/problem/jobs/0/release", "/problem/machines/0/downtime/0/end"}
    assert all(trouble in message and "offset" in message for message in faults.values())
    assert validate_problem(problem(f"{time}+01:00")).instance.jobs[0].release > 0


def test_a_cycle_names_its_jobs_and_a_long_chain_is_no_cycle():
    chain = [job(f"J{n}", op("saw", 1), after=[f"J{n + 1}"]) for n in range(3000)]
    assert validate_problem(shop(*chain, job("J3000", op("saw", 1)))).summary.jobs == 3001
    (message,) = refusal(shop(*chain[:3], job("J3", op("saw", 1), after=["J1"]))).values()
    assert "'J1' after 'J2' after 'J3' after 'J1'" in message


@pytest.mark.parametrize(
    ("request_fields", "pointer"),
    [
        ({"objective": {"makespan": 0}}, "/objective"),
        ({"objective": {"makespan": -1}}, "/objective/makespan"),
        ({"objective": "makespan", "pareto": ["makespan", "total_cost"]}, "/pareto"),
        ({"pareto": ["makespan"]}, "/pareto"),
        ({"pareto": ["makespan", "makespan"]}, "/pareto/1"),
        ({"uncertainty": {"samples": 10**9}}, "/uncertainty/samples"),
        ({"solver": {"time_limit": 10**9}}, "/solver/time_limit"),
        ({"solver": {"threads": 10**4}}, "/solver/threads"),
        ({"solver": {"options": {"colour": 1}}}, "/solver/options/colour"),
        ({"solver": {"start_from": [row("B", 1, "saw", 0, 1)]}}, "/solver/start_from/0/job"),
        ({"solver": {"start_from": [row("A", 2, "saw", 0, 1)]}}, "/solver/start_from/0/operation"),
        ({"solver": {"start_from": [row("A", 1, "x", 0, 1)]}}, "/solver/start_from/0/machine"),
        ({"solver": {"start_from": [row("A", 1, "saw", 0, 1)] * 2}}, "/solver/start_from/1"),
        ({"webhook": "ftp://localhost/done"}, "/webhook"),
    ],
)
def test_faults_of_the_request(request_fields, pointer):
    assert pointer in refusal(shop(A), **request_fields)


@pytest.mark.parametrize(
    ("problem", "limits", "words"),
    [
        (shop(job("A", *[op("saw", 1)] * 3)), {"operations": 2}, "operations: 3"),
        (shop(A), {"machines": 1}, "machines: 2"),
        (
            shop({**A, "family": "x"}, saw={"setup": {"to_family": {"y": 1}}}),
            {"families": 1},
            ": 2",
        ),
        (office_shop({**A, "release": 24 * 11}), {"calendar_days": 10}, "calendar span"),
        (office_shop(job("A", op("saw", 100))), {"calendar_days": 10}, "calendar span"),
        (office_shop(job("A", *[op("saw", 40)] * 3)), {"calendar_days": 10}, "calendar span"),
        (shop(job("A", *[op("saw", 10**10)] * 11)), {}, "too long"),
        (shop(job("A", op("saw", 10**10)), start="2027-01-01"), {}, "year"),
    ],
)
def test_limits(problem, limits, words):
    (message,) = refusal(problem, Limits(**limits)).values()
    assert words in message


class PlainOptions(Model):
    population: int = 10


@pytest.mark.parametrize(
    ("request_fields", "options", "pointer"),
    [
        ({"pareto": ["makespan", "total_cost"]}, {}, "/pareto"),
        ({"uncertainty": {"optimize": True}}, {}, "/uncertainty/optimize"),
        ({}, {"population": 10**6}, "/solver/options/population"),
        ({}, {"population": True}, "/solver/options/population"),
    ],
)
def test_an_algorithm_is_asked_only_what_it_can_do(monkeypatch, request_fields, options, pointer):
    plain = Algorithm("Can do little.", PlainOptions, frozenset())
    monkeypatch.setitem(algorithms(), "plain", plain)
    faults = refusal(
        shop({**A, "release": 1}),
        solver={"algorithm": "plain", "options": options},
        **request_fields,
    )
    assert "releases, which job 'A' has" in faults.pop("/solver/algorithm")
    assert list(faults) == [pointer]


def test_options_are_counted_with_work_centres_expanded():
    center = {"work_center": "all"}
    problem = shop(job("A", {"options": [{**center, "duration": 1}]}), saw=center, mill=center)
    assert validate_problem(problem, Limits(options=2)).summary.options == 2
    assert "expanded" in refusal(problem, Limits(options=1))["/problem/jobs"]


def test_rows_to_check_may_not_run_a_calendar_out_for_ever():
    with pytest.raises(InvalidInput, match="/operations/0/end"):
        validate_check({"problem": office_shop(A), "operations": [row("A", 1, "saw", 0, 1e11)]})


JUNK = [None, True, -1, 0, 1e-9, 1e10, 1e308, "", "x", "\udc00", "9999-12-31", "0001-01-01", [], {}]
JUNK += [[None], {"\udc00": 1}, "0001-01-01T00:00+23:59", "9999-12-31T23:59-23:59", "P9999999D"]


def places_in(data):
    keys = data if isinstance(data, dict) else range(len(data)) if isinstance(data, list) else ()
    for key in keys:
        yield data, key
        yield from places_in(data[key])


def test_no_damage_to_a_request_raises_anything_but_faults():
    rng, refused = random.Random(0), 0
    for _ in range(600):
        solver = {"options": {}, "start_from": [row("J0", 1, "M0", 0, 1)]}
        problem = random_problem(rng, ALL_FEATURES - {"pins"}, size=2)
        data = {"problem": problem, "solver": solver, "objective": {"makespan": 1}}
        for holder, key in rng.sample(list(places_in(data)), rng.randint(1, 2)):
            holder[key] = copy.deepcopy(rng.choice(JUNK))
        try:
            accepted = validate_request(data, Limits(calendar_days=400))
            json.dumps([accepted.warnings, accepted.summary.model_dump()], allow_nan=False)
        except InvalidInput as error:
            assert error.faults
            assert str(error).encode()
            refused += 1
    assert 300 < refused < 600
