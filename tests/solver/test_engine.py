"""Limits, stopping and publishing."""

from shoploom.solver.contract import Monitor
from tests.small_shops import job, op, shop
from tests.solving import example, run

HARD = example("plant")["problem"]


class Watcher(Monitor):
    wants_snapshots = True

    def __init__(self, stops_after=None):
        self.objectives, self.fractions, self.stops_after = [], [], stops_after

    def publish(self, snapshot):
        self.objectives.append(snapshot.schedule["objective"])

    def progress(self, fraction, elapsed, objective):
        self.fractions.append(fraction)

    def should_stop(self):
        return len(self.fractions) == self.stops_after


def test_a_time_limit_ends_the_search_and_only_better_schedules_are_published():
    watcher = Watcher()
    result = run(HARD, "auto", monitor=watcher, time_limit=0.7)
    assert result.stop_reason == "time_limit"
    assert watcher.objectives == sorted(watcher.objectives, reverse=True)
    assert result.best.schedule["objective"] < watcher.objectives[0]
    assert watcher.fractions == sorted(watcher.fractions)


def test_a_schedule_is_published_before_any_search_and_kept_on_a_stop():
    watcher = Watcher(stops_after=1)
    result = run(HARD, "auto", monitor=watcher, time_limit=3600)
    assert (result.stop_reason, result.iterations) == ("stopped", 0)
    assert [result.best.schedule["objective"]] == watcher.objectives


def test_a_stall_limit_ends_the_search():
    assert run(HARD, "auto", time_limit=3600, stall_limit=0.1).stop_reason == "stall_limit"


def test_a_budget_of_iterations_is_used_exactly():
    result = run(HARD, "auto", iterations=777, threads=2)
    assert (result.stop_reason, result.iterations, result.threads) == ("iterations", 777, 2)


def test_meeting_the_bound_ends_the_search():
    # The saw has 9 minutes of work, after which 1 minute on the mill is left.
    problem = shop(job("a", op("saw", 5), op("mill", 1)), job("b", op("saw", 4), op("mill", 3)))
    result = run(problem, "auto", time_limit=3600)
    schedule = result.best.schedule
    assert result.stop_reason == "optimal"
    assert (schedule["objective"], schedule["lower_bound"], schedule["optimal"]) == (10, 10, True)
