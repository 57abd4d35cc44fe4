import json
import pickle

import pytest

from shoploom.schemas.errors import MAX_FAULTS, InvalidInput
from shoploom.schemas.limits import Limits
from shoploom.schemas.parsing import load_json, parse
from shoploom.schemas.problem import Problem
from shoploom.schemas.request import SolveRequest
from tests.small_shops import job, op, shop


def faults_of(model, data):
    with pytest.raises(InvalidInput) as caught:
        parse(model, data)
    return caught.value.faults


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_json_is_read_in_any_unicode_encoding(encoding):
    assert load_json('{"id": "旋盤"}'.encode(encoding)) == {"id": "旋盤"}


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (b"", "line 1, column 1"),
        (b'{"a": 1,\n}', "line 2"),
        ('{"id": "Fräse"}'.encode("cp1252"), "UTF-8"),
        (b"[" * 100_000, "nested"),
        (b"[[],[" * 17 + b"]]" * 17, "nested"),
        (b"9" * 5000, "digits"),
        (b"[" + b"{}," * 100 + b"{}]", "limit of 100 arrays and objects"),
        (b"[" + b"1," * 500 + b"1]", "limit of 400 values"),
        (b" " * 200_001, "200000 bytes"),
    ],
    ids=range(9),
)
def test_unreadable_json_says_why(body, words):
    with pytest.raises(InvalidInput, match=words):
        load_json(body, Limits(containers=100, body_bytes=200_000))


def test_nesting_is_measured_exactly_and_not_inside_text():
    document = [[{"a\\": '"' + "[" * 50, "": ""}]]
    assert load_json(json.dumps(document).encode(), Limits(nesting=3)) == document
    with pytest.raises(InvalidInput, match="limit of 2"):
        load_json(json.dumps(document).encode(), Limits(nesting=2))


def test_null_means_absent_and_numbers_become_ids():
    problem = parse(Problem, shop(job(17, op(1.5, 3, needs=None), due=None, weight=None)))
    (only,) = problem.jobs
    assert (only.id, only.weight, only.operation_ids()) == ("17", 1, ["1"])
    assert only.operations[0].options[0].machine == "1.5"


def test_an_unknown_field_is_refused_with_the_nearest_name_even_when_null():
    (fault,) = faults_of(Problem, shop(job("A", op("saw", 1, **{"wait/afer": None}))))
    assert fault.pointer == "/jobs/0/operations/0/wait~1afer"
    assert fault.message == (
        "Job 'A', operation '1': Unknown field 'wait/afer'. Did you mean 'wait_after'?"
    )


def test_a_request_round_trips_as_written():
    links = [{"from": "saw", "to": "mill", "duration": "PT5M"}]
    data = {"problem": shop(job("A", op("saw", 0.1)), transport={"between": links})}
    dumped = parse(SolveRequest, data).model_dump(mode="json", by_alias=True, exclude_unset=True)
    assert dumped == data


def test_a_flood_of_faults_is_cut_short_and_can_cross_processes():
    faults = faults_of(Problem, shop(*[job("A", op("saw", -1))] * (2 * MAX_FAULTS)))
    assert len(faults) == MAX_FAULTS + 1
    assert pickle.loads(pickle.dumps(InvalidInput(faults))).faults == faults


@pytest.mark.parametrize(
    ("fields", "due", "weights"),
    [
        ({}, None, {"makespan": 1}),
        ({}, 0, {"weighted_tardiness": 1}),
        ({"objective": "total_cost"}, 0, {"total_cost": 1}),
        ({"objective": {"makespan": 2, "total_idle": 0}}, 0, {"makespan": 2}),
        ({"pareto": ["total_cost", "makespan"]}, 0, {"total_cost": 1}),
    ],
)
def test_the_objective_and_its_default(fields, due, weights):
    data = {"problem": shop(job("A", op("saw", 1), due=due)), **fields}
    assert parse(SolveRequest, data).weights() == weights
