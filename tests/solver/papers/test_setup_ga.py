"""Worked from Ali, Elswad and Jabuda's sections 3 and 4."""

import numpy as np
import pytest

from shoploom.solver.papers.decoding import new_workspace
from shoploom.solver.papers.genetic import distinct_first
from shoploom.solver.papers.setup_ga import cross, decode, swap_jobs
from shoploom.solver.runtime.rng import new_rng
from tests.small_shops import job, op, refusal, shop
from tests.solving import builder_of, example, genes


def test_only_a_change_of_group_is_set_up_and_setups_run_ahead_of_the_job():
    # The paper's example on M3: job 3 is of group 2, job 10 of the same, and job 7 of group 1.
    problem = example("ali-la01")["problem"]
    three, ten, seven = (problem["jobs"][number - 1] for number in (3, 10, 7))
    for each, count in ((three, 1), (ten, 2), (seven, 1)):
        del each["operations"][count:]
    compiled = builder_of(problem | {"jobs": [three, ten, seven | {"release": 180}]}).data
    workspace = new_workspace(compiled)
    decode(compiled, workspace, genes(0, 1, 1, 2))
    slots = workspace.timing.slots[[0, 2, 3]]
    assert (slots["setup"] / 1e6).tolist() == [11, 0, 9]
    assert (slots["start"] / 1e6).tolist() == [11, 14 + 77, 180]


@pytest.mark.parametrize(
    ("order", "starts"), [((0, 0, 1), [0, 1, 4]), ((0, 1, 0), [0, 2, 0]), ((1, 0, 0), [0, 2, 0])]
)
def test_a_jobs_nth_gene_stands_for_its_nth_operation(order, starts):
    problem = shop(job("a", op("saw", 1), op("mill", 3)), job("b", op("mill", 2)))
    compiled = builder_of(problem).data
    workspace = new_workspace(compiled)
    decode(compiled, workspace, genes(*order))
    assert (workspace.timing.slots["start"][:3] / 1e6).tolist() == starts


def test_crossover_takes_the_donors_segment_and_is_repaired_outside_it():
    base, donor, child = genes(0, 1, 2, 2, 1, 0), genes(2, 2, 0, 0, 1, 1), genes(*[0] * 6)
    cross(base, donor, 2, 4, child, child.copy())
    assert child.tolist() == [2, 1, 0, 0, 1, 2]


def test_every_child_has_each_job_as_often_as_its_parents():
    rng, jobs = np.random.default_rng(1), genes(0, 0, 0, 1, 2, 2, 3, 3, 3, 3)
    for _ in range(200):
        donor, child = rng.permutation(jobs), jobs.copy()
        first, end = sorted(rng.integers(0, 11, 2))
        cross(rng.permutation(jobs), donor, first, end, child, jobs.copy())
        assert (sorted(child), *child[first:end]) == (jobs.tolist(), *donor[first:end])


def test_mutation_exchanges_two_different_jobs():
    before = genes(0, 0, 1, 1, 2, 2)
    for seed in range(20):
        after = before.copy()
        swap_jobs(new_rng(seed), after)
        assert (sorted(after), np.count_nonzero(after != before)) == (before.tolist(), 2)


def test_repeats_of_a_schedule_rank_last():
    scores, signatures = [5, 5, 9, 5], [70, 70, 80, 60]
    assert distinct_first(np.array([scores, scores, signatures], float)).tolist() == [3, 0, 2, 1]


def test_open_routing_is_refused():
    problem = shop(job("a", op("saw", 1), op("mill", 1), routing="open"))
    message = refusal(problem, solver={"algorithm": "setup_ga"})["/solver/algorithm"]
    assert "open `routing`, which job 'a' has" in message
