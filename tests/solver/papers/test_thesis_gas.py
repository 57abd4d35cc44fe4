"""rule_ga, sequence_ga, memetic and random_key_ga."""

import random
from contextlib import closing
from itertools import permutations

import numpy as np
import pytest

from shoploom.app.generating import JobShop, flow_shop, job_shop
from shoploom.schemas.algorithms import algorithms
from shoploom.solver.contract import Monitor
from shoploom.solver.papers.decoding import new_decoder
from shoploom.solver.papers.memetic import HillClimbingGa
from shoploom.solver.papers.rule_ga import RuleGa
from shoploom.solver.papers.sequence_ga import SequenceGa, rank_by_order
from shoploom.solver.runtime.threads import ThreadTeam
from shoploom.solver.search.interface import Context, Slice
from tests.small_shops import job, op, refusal, shop
from tests.solver.papers.supported import supported_problem
from tests.solving import builder_of, either, run

METHODS = ("rule_ga", "sequence_ga", "memetic", "random_key_ga")
TIGHT = job_shop(2, JobShop(jobs=20, machines=4, tightness=(1, 2)))
SMALL = {"population": 20, "generations": 15}
NO_RULES = {"job_rule": "none", "machine_rule": "none"}


def search_of(kind, name, problem, **options):
    builder = builder_of(problem)
    with closing(ThreadTeam(1)) as crew:
        options = algorithms()[name].options(**options)
        return kind(Context(builder.data, options, crew, 1, builder.first))


def populated(search):
    for task in search.populate():
        task.work(0, task.first, task.end)
    return search


@pytest.mark.parametrize("method", METHODS)
def test_threads_change_nothing_and_the_seed_does(method):
    first, *others = (
        run(TIGHT, method, {"population": 60}, iterations=6, threads=threads, seed=seed)
        for threads, seed in [(1, 1), (3, 1), (1, 2)]
    )
    assert (first.iterations, first.stop_reason) == (6, "iterations")
    assert [other.best.schedule == first.best.schedule for other in others] == [True, False]


@pytest.mark.parametrize("method", METHODS)
def test_every_supported_feature_is_taken(method):
    rng = random.Random(method)
    for _ in range(15):
        problem = supported_problem(rng, method)
        schedule = run(problem, method, {"population": 6, "generations": 3}).best.schedule
        assert len(schedule["operations"]) == sum(len(j["operations"]) for j in problem["jobs"])


@pytest.mark.parametrize("method", METHODS)
def test_one_job_and_the_least_population(method):
    problem = shop(job("A", op("saw", 2), either(saw=4, mill=3)), transport={"default": 2})
    schedule = run(problem, method, {"population": 2, "mutation_rate": 1}).best.schedule
    assert schedule["objective"] == 6


def test_a_generation_can_pause_anywhere():
    whole, paused = (search_of(RuleGa, "rule_ga", TIGHT, **SMALL) for _ in range(2))
    whole.advance(Slice(1e18, 0.0, 1e18, None))
    slices = 0
    while not paused.finished:
        paused.advance(Slice(-1.0, 0.0, 1e18, None))
        slices += 1
    assert slices >= 20 * 16
    assert (paused.iterations, paused.fraction_done()) == (15, 1)
    assert np.array_equal(paused.generation.children, whole.generation.children)
    assert np.array_equal(paused.best.plan.order, whole.best.plan.order)


def test_a_stop_is_heeded_and_progress_is_told():
    class Impatient(Monitor):
        reports = 0

        def progress(self, fraction, elapsed, objective):
            self.reports += 1

        def should_stop(self):
            return self.reports >= 2

    result = run(TIGHT, "rule_ga", {"generations": 10**9}, monitor=Impatient(), time_limit=600)
    assert result.stop_reason == "stopped"


@pytest.mark.parametrize("coding", ["random_key", "number"])
@pytest.mark.parametrize("evolve", ["both", "jobs", "machines"])
def test_rule_ga_starts_from_its_rules_and_improves_on_them(evolve, coding):
    rules = {"job_rule": "atc", "machine_rule": "max_min_slack"}
    options = SMALL | rules | {"evolve": evolve, "machine_coding": coding}
    by_rules = run(TIGHT, "dispatch", rules).best.schedule["objective"]
    assert populated(search_of(RuleGa, "rule_ga", TIGHT, **options)).fitness.scores[0] == by_rules
    result = run(TIGHT, "rule_ga", options)
    assert (result.iterations, result.stop_reason) == (15, "finished")
    assert result.best.schedule["objective"] < by_rules


TWO_JOBS = shop(job("A", either(saw=2, mill=3)), job("B", either(saw=2, mill=3)))


@pytest.mark.parametrize(
    ("options", "genes", "order", "machines"),
    [
        # Without rules the largest gene wins.
        (NO_RULES, [0.2, 0.8, 0.1, 0.9, 0.3, 0.4], [1, 0], [1, 1]),
        (NO_RULES | {"machine_coding": "number"}, [0.8, 0.2, 0.49, 0.51], [0, 1], [0, 1]),
        # Equation 3.13 with `pt`: 0.5 / 2 is above 0.7 / 3 and below 0.8 / 3.
        ({"machine_rule": "pt", "evolve": "machines"}, [0.5, 0.7, 0.5, 0.8], [0, 1], [0, 1]),
        ({"machine_rule": "pt", "evolve": "jobs"}, [0.4, 0.6], [1, 0], [0, 0]),
    ],
)
def test_what_the_genes_of_rule_ga_mean(options, genes, order, machines):
    search = search_of(RuleGa, "rule_ga", TWO_JOBS, **options)
    assert search.generation.children.shape == (400, len(genes))
    plan = search.decode(np.float32(genes)).plan
    assert (plan.order.tolist(), (plan.choice % 2).tolist()) == (order, machines)


@pytest.mark.parametrize("method", METHODS[1:])
def test_the_best_order_of_a_small_flow_shop_is_found(method):
    problem = flow_shop(5, jobs=6, tightness=(1, 1.5))
    compiled = builder_of(problem).data
    decoder, scores = new_decoder(compiled), []
    for order in permutations(range(6)):
        rank_by_order(np.int32(order), decoder)
        scores.append(decoder.candidate(compiled).score)
    assert run(problem, method, iterations=20).best.schedule["objective"] == min(scores) > 0


def test_hill_climbing_keeps_only_swaps_that_improve():
    problem = flow_shop(1, jobs=20)
    plain = populated(search_of(SequenceGa, "sequence_ga", problem, population=50))
    climbed = populated(search_of(HillClimbingGa, "memetic", problem, population=50))
    before, after = plain.fitness.scores, climbed.fitness.scores
    assert (after <= before).all()
    assert 10 < (after < before).sum() < 40
    assert [climbed.decode(genes).score for genes in climbed.generation.children] == after.tolist()


@pytest.mark.parametrize(
    "options", [{"population": 1}, {"population": 10**6}, {"elite": 20}, {"evolve": "all"}]
)
def test_options_out_of_range_are_refused(options):
    faults = refusal(TWO_JOBS, solver={"algorithm": "rule_ga", "options": options})
    assert list(faults) == [f"/solver/options/{name}" for name in options]
