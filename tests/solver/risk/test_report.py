import random
from statistics import NormalDist

import pytest

from shoploom.solver.accepting import validate_request
from shoploom.solver.risk import report
from shoploom.solver.solve import solve
from tests.random_problems import accepted_problem, some_features
from tests.small_shops import job, office_shop, op, shop

P90 = NormalDist().inv_cdf(0.9)


def schedule_of(problem, variation=0.1, samples=20_000, **solver):
    solver = {"algorithm": "dispatch", "seed": 1, "threads": 1, **solver}
    uncertainty = {"variation": variation, "samples": samples}
    request = {"problem": problem, "uncertainty": uncertainty, "solver": solver}
    return solve(validate_request(request).request).best.schedule


def normal(mean, deviation):
    figures = {"mean": mean, "p50": mean, "p90": mean + P90 * deviation}
    return pytest.approx(figures, abs=0.05 * deviation + 1e-6)


def chances(risk):
    return {each["id"]: each["on_time_probability"] for each in risk["jobs"]}


def test_processing_setup_transport_and_release_all_vary_independently():
    problem = shop(
        job("a", op("saw", 40), op("mill", 0), release=20, family="red", due=120),
        saw={"setup": {"default": 10, "anticipatory": False}, "cost_rate": 2},
        transport={"default": 40},
    )
    risk, deviation = schedule_of(problem)["risk"], (2**2 + 1**2 + 4**2 + 4**2) ** 0.5
    assert risk["metrics"]["makespan"] == normal(110, deviation)
    assert risk["metrics"]["mean_flow_time"] == normal(90, (1**2 + 4**2 + 4**2) ** 0.5)
    assert risk["metrics"]["total_setup"] == normal(10, 1)
    assert risk["metrics"]["total_cost"] == normal(80, 8)
    assert chances(risk)["a"] == pytest.approx(NormalDist(110, deviation).cdf(120), abs=0.01)


def test_no_time_is_negative():
    # The mean of max(0, X) for X normal with mean and deviation 1.
    mean = NormalDist().cdf(1) + NormalDist().pdf(1)
    risk = schedule_of(shop(job("a", op("saw", 100))), variation=1)["risk"]
    assert risk["metrics"]["makespan"]["mean"] == pytest.approx(100 * mean, rel=0.02)


def test_work_that_overruns_the_day_ends_the_next_morning():
    risk = schedule_of(office_shop(job("a", op("saw", 8), due=10)))["risk"]
    assert chances(risk)["a"] == pytest.approx(0.5, abs=0.02)
    assert risk["metrics"]["makespan"]["p90"] == pytest.approx(24 + 0.8 * P90, abs=0.05)


def test_work_that_overruns_a_closing_machine_is_finished():
    problem = shop(job("a", op("mill", 100), op("saw", 0.5)), saw={"downtime": [{"start": 101}]})
    assert schedule_of(problem, variation=0.2)["risk"]["metrics"]["makespan"] == normal(100.5, 20)


def test_a_job_that_is_all_pinned_is_on_time_or_late_for_sure():
    jobs = job("a", op("saw", 5, pin=0), due=6), job("b", op("mill", 5, pin=3), due=6)
    assert chances(schedule_of(shop(*jobs), samples=10)["risk"]) == {"a": 1, "b": 0}


def test_the_seed_decides_the_samples_and_the_threads_do_not():
    problem = shop(job("a", op("saw", 3), op("mill", 4), due=7))
    first, *others = (
        schedule_of(problem, samples=101, seed=seed, threads=threads)["risk"]
        for seed, threads in [(1, 1), (1, 3), (2, 1)]
    )
    assert [other == first for other in others] == [True, False]


def test_a_large_request_gets_fewer_samples_and_says_so(monkeypatch):
    monkeypatch.setattr(report, "_MOST_PLACEMENTS", 300)
    problem = shop(job("a", op("saw", 3), op("mill", 4)))
    assert schedule_of(problem, samples=1000)["risk"]["samples"] == 150


def test_any_shop_replays_as_planned_without_variation_and_finitely_with_much():
    rng = random.Random(7)
    for _ in range(60):
        problem = accepted_problem(rng, some_features)
        calm = schedule_of(problem, variation=0, samples=2)
        for name, value in calm["metrics"].items():
            assert calm["risk"]["metrics"][name] == normal(value, 0), name
        assert chances(calm["risk"]) == {j["id"]: j["tardiness"] == 0 for j in calm["jobs"]}
        for spread in schedule_of(problem, variation=1, samples=50)["risk"]["metrics"].values():
            assert 0 <= spread["p50"] <= spread["p90"] < 1e9
            assert spread["mean"] < 1e9


def test_a_release_that_slips_holds_up_every_branch():
    lot = job("a", op("saw", 0), op("mill", 1e-3), routing="graph", release=100)
    assert schedule_of(shop(lot))["risk"]["metrics"]["makespan"] == normal(100, 10)


def test_work_for_a_missed_pin_only_runs_late():
    lot = job("a", op("saw", 100), op("mill", 1e-3, pin=100), due=100.001)
    risk = schedule_of(shop(lot))["risk"]
    assert risk["samples"] == 20_000
    assert chances(risk)["a"] == pytest.approx(0.5, abs=0.02)
    assert risk["metrics"]["makespan"]["p90"] == pytest.approx(100 + 10 * P90, abs=0.5)


def test_a_wait_is_not_kept_by_foresight():
    # Mixing is planned to end as the line opens at 500, and overruns that half of the time.
    lot = job("a", op("saw", 100, max_wait_after=0), op("mill", 0.001), due=500.01)
    risk = schedule_of(shop(lot, mill={"downtime": [{"start": 0, "end": 500}]}))["risk"]
    assert chances(risk)["a"] == pytest.approx(0.5, abs=0.02)


def test_an_oven_load_varies_as_one_and_costs_once():
    jobs = [job(name, op("saw", 100)) for name in "abc"]
    risk = schedule_of(shop(*jobs, saw={"batch": {"capacity": 3}, "cost_rate": 2}))["risk"]
    assert risk["metrics"]["makespan"] == normal(100, 10)
    assert risk["metrics"]["total_cost"] == normal(200, 20)
