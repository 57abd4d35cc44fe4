from shoploom.domain.ticks import TICKS_PER_UNIT
from shoploom.solver.runtime.rng import new_rng
from shoploom.solver.search.open_shop import new_rollouts, roll_out
from shoploom.solver.timing.plan import Plan, assess
from tests.solving import builder_of, either


def test_rollouts_pack_a_latin_square_without_a_gap():
    # Every job and every machine has 1 + 2 + 3 + 4 of work, and equal lengths can run together.
    jobs = [
        {
            "id": job,
            "routing": "open",
            "operations": [either(**{name: 1 + (job + n) % 4}) for n, name in enumerate("abcd")],
        }
        for job in range(4)
    ]
    data = builder_of({"machines": [{"id": name} for name in "abcd"], "jobs": jobs}).data
    rollouts = new_rollouts(data, 40 * TICKS_PER_UNIT, new_rng(1))
    roll_out(rollouts, 2000)
    assert rollouts.status[0]["best_makespan"] == 10 * TICKS_PER_UNIT
    plan = Plan(rollouts.best_order, data.ops["first_option"].copy())
    assert assess(data, plan).metrics[0] == 10
