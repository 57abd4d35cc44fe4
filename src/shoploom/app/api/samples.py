"""The examples in the OpenAPI document. The tests send every one."""

from typing import Any

PROBLEM: dict[str, Any] = {
    "name": "Two brackets",
    "machines": [
        {"id": "laser"},
        {"id": "press-1", "work_center": "bending"},
        {"id": "press-2", "work_center": "bending"},
    ],
    "jobs": [
        {
            "id": "A-100",
            "due": 60,
            "operations": [
                {"id": "cut", "options": [{"machine": "laser", "duration": 20}]},
                {"id": "bend", "options": [{"work_center": "bending", "duration": 35}]},
            ],
        },
        {
            "id": "B-200",
            "due": 50,
            "quantity": 40,
            "operations": [
                {"id": "cut", "options": [{"machine": "laser", "per_unit": 0.25}]},
                {"id": "bend", "options": [{"work_center": "bending", "per_unit": 0.5}]},
            ],
        },
    ],
}

SOLVES = {
    "Meet due dates": {"problem": PROBLEM, "solver": {"time_limit": 1}},
    "Weighted objective, repeatable": {
        "problem": PROBLEM,
        "objective": {"makespan": 1, "weighted_tardiness": 5},
        "solver": {"iterations": 1000, "seed": 7, "threads": 1},
        "labels": {"plant": "north"},
    },
}

RESCHEDULES = {
    "A machine breaks down": {
        "now": 15,
        "events": [{"type": "machine_down", "machine": "press-1", "end": 120}],
        "solver": {"time_limit": 1},
    },
    "An order becomes urgent": {
        "now": 5,
        "events": [{"type": "job_changed", "job": "A-100", "weight": 10}],
        "freeze": 10,
        "solver": {"time_limit": 1},
    },
}

VALIDATIONS = {"A problem": PROBLEM, "A whole request": SOLVES["Meet due dates"]}

CHECKS = {
    "A valid schedule": {
        "problem": PROBLEM,
        "operations": [
            {"job": "B-200", "operation": "cut", "machine": "laser", "start": 0, "end": 10},
            {"job": "B-200", "operation": "bend", "machine": "press-1", "start": 10, "end": 30},
            {"job": "A-100", "operation": "cut", "machine": "laser", "start": 10, "end": 30},
            {"job": "A-100", "operation": "bend", "machine": "press-2", "start": 30, "end": 65},
        ],
    }
}

TABLE = "job,operation,machine,duration\nA-100,cut,laser,20\nA-100,bend,press-1,35\n"
