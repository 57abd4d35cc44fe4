import pytest

from benchmarks.quality import cp_sat
from benchmarks.quality.mixed import FEATURES, mixed_shop
from benchmarks.quality.suites import Case, all_suites
from shoploom.solver.accepting import validate_problem
from tests.oracle.model import optimum
from tests.solving import either


def solved(problem, **weights):
    return cp_sat.solve(Case("test", "shop", problem.copy, weights), 60, 1)


def shop(machines, *jobs, **more):
    named = [job | {"id": f"J{n}"} for n, job in enumerate(jobs)]
    return {"machines": machines, "jobs": named, **more}


def job(*operations, **more):
    return {"operations": list(operations), **more}


A, B = {"id": "A"}, {"id": "B"}
DOWN = {"downtime": [{"start": 4, "end": 7}]}
SETUPS = {"setup": {"between": [{"from": "x", "to": "y", "duration": 3}], "default": 1}}
BY_WORKER = {
    "options": [
        {"machine": machine, "duration": time, "needs": [worker]}
        for machine, worker, time in (("A", "Ann", 2), ("A", "Bo", 5), ("B", "Ann", 3))
    ]
}
SHOPS = {
    "pauses": shop([A | DOWN, B], job(either(A=6)), job(either(A=2, B=9), either(B=1))),
    "unpausable": shop([A | DOWN], job(either(A=5) | {"pausable": False}), job(either(A=3))),
    "setup over downtime": shop(
        [A | DOWN | SETUPS], job(either(A=2), family="x"), job(either(A=2), family="y", release=5)
    ),
    "workers": shop([A, B], *[job(BY_WORKER)] * 3, resources=[{"id": "Ann"}, {"id": "Bo"}]),
    "crew on a site": shop(
        [A | {"unlimited": True}],
        *(job(either(A=n + 1) | {"needs": [{"resource": "crew", "amount": n}]}) for n in (1, 2, 3)),
        resources=[{"id": "crew", "capacity": 4}],
    ),
    "no wait around a pin": shop(
        [A, B],
        job(either(A=2) | {"max_wait_after": 0}, either(B=3)),
        job(either(B=2) | {"pin": {"machine": "B", "start": 3}}, either(A=2)),
    ),
    "open and assembled": shop(
        [A, B], job(either(A=2), either(B=3), routing="open"), job(either(A=1), after=["J0"])
    ),
}


@pytest.mark.parametrize("name", SHOPS)
@pytest.mark.parametrize(
    "weights", [{"makespan": 1}, {"weighted_tardiness": 2, "weighted_earliness": 1}]
)
def test_the_model_has_the_optimum_of_the_oracle(name, weights):
    problem = SHOPS[name] | {"jobs": [each | {"due": 6} for each in SHOPS[name]["jobs"]]}
    best = optimum(problem, [weights], 20).metrics
    expected = sum(weight * best[metric] for metric, weight in weights.items())
    run = solved(problem, **weights)
    assert run.objective == run.lower_bound == expected


def test_a_shop_that_the_model_cannot_say_is_named_and_not_solved():
    run = solved(shop([A | {"batch": {"capacity": 2}}], job(either(A=1))), makespan=1)
    assert (run.unmodelled, run.objective) == ("ovens", None)


def test_the_mixed_shops_have_every_feature_and_can_be_modelled():
    assert {name for seed in range(1, 13) for name in mixed_shop(seed).features} == {*FEATURES}
    for case in all_suites(None)["mixed"]:
        instance = validate_problem(case.problem()).instance
        assert 60 <= sum(len(each.operations) for each in instance.jobs) <= 400
        assert not list(cp_sat.unmodelled(instance, case.weights))
