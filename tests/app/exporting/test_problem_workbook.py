"""A problem comes back from its workbook as it went in."""

import io
import json
import random
from typing import get_args

import openpyxl
import pytest
from pydantic import BaseModel

from shoploom.app.exporting import export_problem, template
from shoploom.schemas.problem import Problem
from tests.app.importing.support import load
from tests.random_problems import accepted_problem, some_features

ODD_TEXTS = [
    *("=1+1", "007", "'1", " padded ", "a, b", "a|b", "[1 2]", "n/a", "-", "*", "any", "Total"),
    *('"quoted"', "#N/A", "<r>&</r>", "2 x y", "group: z", "x (run)", "a\u0308", "line\nbreak"),
    *("_x000D_", "back\\slash", "车床", "12345678901234567", "1.5", "true", "\x01", "a -> b"),
]


def workbook(problem):
    return export_problem(Problem.model_validate(problem)).content


def assert_comes_back(problem):
    assert Problem.model_validate(load(workbook(problem)).problem) == Problem.model_validate(
        problem
    )


@pytest.mark.parametrize("seed", range(40))
def test_random_problems_come_back_unchanged(seed):
    assert_comes_back(accepted_problem(random.Random(seed), some_features))


def everything(name):
    """States each field of a problem, and uses `name` wherever an id or a text can stand."""
    period = {"start": "2027-03-02T08:00", "end": 46_000}
    attributes = {name: name, "empty": "", "key": 2**62 + 1, "sum": 0.1 + 0.2, "rush": False}
    option = {"machine": name, "duration": "PT20S", "per_unit": 1 / 3, "cycle_size": 4, "cost": 2}
    need = {"group": name, "amount": 0.5, "during": "run"}
    first = {
        **{"id": name, "family": name, "wait_after": 5, "transfer_batch": 2, "needs": [name, need]},
        "options": [option | {"family": "f", "needs": [{"resource": "tool"}]}, option],
        "consumes": [{"material": name, "quantity": 1, "per_unit": 0.5}],
        "attributes": attributes,
    }
    oven = {"work_center": name, "duration": 30, "max_duration": 40}
    second = {"size": 1, "pausable": False, "max_wait_after": 900, "options": [oven]}
    last = {"id": "1", "keeps_family": True, "options": [{"machine": "site", "duration": 0}]}
    setup = {
        "between": [{"from": name, "to": "f", "duration": 1, "cost": 3}],
        **{"to_family": {name: 2}, "default": 1, "initial_family": name, "anticipatory": False},
    }
    shift = {"days": ["sat", "mon"], "start": "6:00", "end": "24:00"}
    pinned = {
        "options": [{"machine": "site", "duration": 1}],
        "pin": {"machine": "site", "start": 9},
    }
    linked = last | {"after": [{"job": name, "operation": name, "wait": 3}]}
    return {
        **{"name": name, "start": "2027-03-01", "timezone": "Asia/Tokyo", "time_unit": "minute"},
        "machines": [
            {"id": name, "setup": setup, "calendar": name, "cost_rate": 0.25, "downtime": [period]},
            {"id": "oven", "work_center": name, "batch": {"capacity": 5}, "needs": ["tool"]},
            {"id": "site", "unlimited": True, "min_segment": "PT15M", "attributes": attributes},
        ],
        "jobs": [
            {
                **{"id": name, "release": -5, "due": "2027-03-09T00:00", "deadline": "2027-03-30"},
                **{"weight": 0, "earliness_weight": 2, "quantity": 10, "family": name},
                **{"operations": [first, second, last], "attributes": attributes},
            },
            {"id": "b", "routing": "graph", "after": [name], "operations": [linked]},
            {"id": "a", "operations": [pinned]},
        ],
        "transport": {"default": 1, "between": [{"from": name, "to": "oven", "duration": 2}]},
        "resources": [
            {"id": name, "capacity": 2.5, "calendar": name, "groups": [name, "g"]},
            {"id": "tool", "capacity": 2, "downtime": [period | {"amount": 1}]},
        ],
        "calendars": [
            {"id": "extra", "overtime": [period]},
            {"id": name, "shifts": [shift], "holidays": ["2027-03-26"]},
        ],
        "materials": [
            {"id": name, "stock": 3, "lead_time": "P2D", "deliveries": [{"at": 60, "quantity": 5}]}
        ],
    }


def field_names(annotation):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for name, about in annotation.model_fields.items():
            yield about.alias or name
            yield from field_names(about.annotation)
    for argument in get_args(annotation):
        yield from field_names(argument)


def test_the_example_here_states_every_field():
    text = json.dumps(everything("x"))
    assert [name for name in field_names(Problem) if f'"{name}":' not in text] == []


@pytest.mark.parametrize("name", ["plain", *ODD_TEXTS])
def test_every_field_comes_back_whatever_its_text(name):
    assert_comes_back(everything(name))


def test_the_template_has_the_sheets_of_an_exported_problem_and_no_formulas():
    exported = openpyxl.load_workbook(io.BytesIO(workbook(everything("=1+1"))))
    blank = openpyxl.load_workbook(io.BytesIO(template("xlsx").content))
    assert set(exported.sheetnames) - set(blank.sheetnames) == {"Jobs"}
    assert not any(
        cell.data_type == "f" for sheet in exported for row in sheet.rows for cell in row
    )
