import numpy as np
import pytest

from shoploom.solver.timing.plan import assess
from tests.solver.search.job_sequence.shops import decoders_of, flow_shop


@pytest.mark.parametrize("seed", range(8))
def test_no_other_idle_times_are_cheaper_for_the_same_order(seed):
    problem = flow_shop(seed, 6, 1, "releases")
    (decoder,) = decoders_of(problem, {"weighted_tardiness": 1, "weighted_earliness": 1})
    ends = np.arange(400)
    least = np.zeros(len(ends))
    """Of the jobs so far, if they end by each time."""
    for job in problem["jobs"]:
        work, late = job["operations"][0]["options"][0]["duration"], ends - job["due"]
        price = np.roll(least, work) + np.maximum(
            job["weight"] * late, -job["earliness_weight"] * late
        )
        least = np.minimum.accumulate(np.where(ends < job["release"] + work, np.inf, price))
    plan = decoder.plan(np.array([6, *range(6)], np.int32))
    assert assess(decoder.data, plan).score == pytest.approx(least[-1])
