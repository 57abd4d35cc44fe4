import random
from itertools import cycle
from statistics import fmean
from typing import get_args

import pytest

from shoploom.app.generating import JobShop, job_shop
from shoploom.schemas.algorithms.dispatch import JobRuleName, MachineRuleName
from shoploom.solver.compiled.metrics import EXCEEDED
from shoploom.solver.construct.dispatch import dispatch_plan
from shoploom.solver.construct.dispatching.queues import LONG_QUEUE
from shoploom.solver.runtime.rng import new_rng
from shoploom.solver.timing.plan import assess
from tests.random_problems import accepted_problem, some_features
from tests.small_shops import job, office_shop, op, refusal, shop
from tests.solving import builder_of, either, rows_of, run


def order_of(problem, **options):
    return "".join(name for name, _ in rows_of(problem, **options))


def plain_simulation(problem):
    """Section 3.3.1 with the default rules, a unit of time at a time. Returns each job's end."""
    queues = {machine["id"]: [] for machine in problem["machines"]}
    running, ends, now = {}, {}, 0

    def send_on(each, step):
        def load(option):
            name, time = option["machine"], option["duration"]
            busy_for = running[name][0] - now if name in running else 0
            return (sum(entry[2] for entry in queues[name]) + busy_for + time) * time, time

        if step == len(each["operations"]):
            ends[each["id"]] = now
        else:
            option = min(each["operations"][step]["options"], key=load)
            queues[option["machine"]].append((each, step, option["duration"]))

    def reciprocal_priority(entry):
        each, step, time = entry
        later = each["operations"][step + 1 :]
        remaining = time + sum(fmean(o["duration"] for o in s["options"]) for s in later)
        return time * (max((each["due"] - now - remaining) / (len(later) + 1), 0) + 1)

    while len(ends) < len(problem["jobs"]):
        for name in [name for name in queues if name in running and running[name][0] == now]:
            send_on(*running.pop(name)[1:])
        for each in problem["jobs"]:
            if each["release"] == now:
                send_on(each, 0)
        for name, queue in queues.items():
            if queue and name not in running:
                each, step, time = entry = min(queue, key=reciprocal_priority)
                queue.remove(entry)
                running[name] = now + time, each, step + 1
        now += 1
    return ends


@pytest.mark.parametrize("has_work_centers", [True, False])
def test_a_pass_is_the_thesis_simulation(has_work_centers):
    problem = job_shop(4, JobShop(40, 6, has_work_centers, tightness=(1, 2)))
    result = run(problem, "dispatch")
    ends = {each["id"]: each["completion"] for each in result.best.schedule["jobs"]}
    assert ends == plain_simulation(problem)
    assert result.stop_reason == "finished"


@pytest.mark.parametrize(
    ("rule", "order"), [("spt", "XCAB"), ("edd", "XACB"), ("slack", "XBAC"), ("fifo", "XCBA")]
)
def test_a_machine_takes_by_its_rule_and_never_waits(rule, order):
    problem = shop(
        job("A", op("saw", 4), release=3, due=20),
        job("B", op("saw", 9), release=2, due=23),
        job("C", op("saw", 2), release=1, due=21),
        job("X", op("saw", 10), due=99),
    )
    assert order_of(problem, job_rule=rule) == order


def test_slack_too_large_to_exponentiate_still_orders_jobs():
    problem = shop(job("A", op("saw", 1), due=2e6), job("B", op("saw", 1), due=1e6))
    assert order_of(problem, job_rule="slack") == order_of(problem, job_rule="atc") == "BA"


def test_the_random_rule_follows_the_seed():
    problem = shop(*(job(name, op("saw", 1)) for name in "ABCDEFGH"))
    first, again, other = (
        run(problem, "dispatch", {"job_rule": "random"}, seed=seed).best.schedule["operations"]
        for seed in (1, 1, 2)
    )
    assert first == again != other


@pytest.mark.parametrize("rule", ["edd", "slack", "fifo"])
def test_a_long_queue_keeps_the_order_of_a_rule_that_time_does_not_change(rule):
    dues = random.Random(1).sample(range(10**4), 3 * LONG_QUEUE)
    jobs = [job(f"{n}", op("saw", 9), release=n, due=due) for n, due in enumerate(dues)]
    waiting, expected = [], []
    for turn in range(len(jobs)):
        waiting += jobs[max(0, 9 * turn - 8) : 9 * turn + 1]
        waiting.sort(key=lambda each: each["release" if rule == "fifo" else "due"])
        expected.append(waiting.pop(0)["id"])
    assert [name for name, _ in rows_of(shop(*jobs), job_rule=rule)] == expected


def test_a_machine_that_is_closed_chooses_when_it_opens():
    # The saw has its lunch break from 4 to 5.
    problem = office_shop(
        job("A", op("saw", 2), release=4.25), job("B", op("saw", 1), release=4.75)
    )
    assert order_of(problem, job_rule="spt") == "BA"


def test_a_job_in_transit_holds_up_no_machine():
    problem = shop(
        job("A", op("saw", 1), op("mill", 1)),
        job("B", op("mill", 3), release=2),
        transport={"default": 9},
    )
    assert rows_of(problem, job_rule="spt")["B", "1"]["start"] == 2


@pytest.mark.parametrize("setup", [0, 3])
def test_work_goes_elsewhere_when_a_machine_runs_out_of_hours(setup):
    jobs = (job(name, either(saw=4, mill=50), family=name) for name in "ABC")
    saw = {"downtime": [{"start": 10}], "setup": {"default": setup}}
    found = dispatch_plan(builder_of(shop(*jobs, saw=saw)).data, "spt", "pt", new_rng(0))
    # Without setups two jobs fit on the saw, and with them one; the mill starts the last at 7.
    assert found.metrics[0] == (100 if setup else 50)


def test_every_rule_takes_every_feature():
    rng, rules = random.Random(5), cycle(get_args(JobRuleName))
    for machine_rule in get_args(MachineRuleName) * 6:
        problem, job_rule = accepted_problem(rng, some_features), next(rules)
        result = run(problem, "dispatch", {"job_rule": job_rule, "machine_rule": machine_rule})
        data = builder_of(problem).data
        if not len(data.ops):
            continue
        own = dispatch_plan(data, job_rule, machine_rule, new_rng(1))
        assert sorted(own.plan.order) == list(range(len(data.ops)))
        assert assess(data, own.plan).rank == own.rank
        if own.is_valid and not own.metrics[EXCEEDED]:
            assert result.best.schedule["objective"] == pytest.approx(
                data.goal.weights @ own.metrics
            )


def test_a_rule_that_does_not_exist_is_refused():
    solver = {"algorithm": "dispatch", "options": {"job_rule": "none"}}
    assert (
        "sl_rpn_spt"
        in refusal(shop(job("A", op("saw", 1))), solver=solver)["/solver/options/job_rule"]
    )
