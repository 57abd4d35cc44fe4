"""No accepted solve is lost, whichever real process is killed, frozen or told to go."""

import os
import signal

import pytest

from tests.harness import eventually, is_running
from tests.workers.shops import TINY, breakdown, hard_shop

HOUR = 3600


@pytest.fixture(scope="module")
def two_workers(start_service):
    return start_service(worker_processes=2, reschedule_workers=1, lease_seconds=1.5)


@pytest.fixture
def plant(two_workers):
    """The service with both workers ready, and no solve left over for the next test."""
    eventually(lambda: two_workers.redis.client.zcard("shoploom:workers") == 2, 600)
    yield two_workers
    for solve in two_workers.client.get("/v1/solves").json()["items"]:
        two_workers.client.delete(f"/v1/solves/{solve['id']}")


class Watched:
    """A solve that is under way, and what it had shown before the fault."""

    def __init__(self, plant, time_limit=HOUR):
        self.plant, self.client, self.request = plant, plant.client, hard_shop(time_limit)
        self.endings = self.count_endings()
        self.id = self.client.submit(self.request)
        eventually(lambda: self.now()["progress"]["elapsed"] > 0.3, 120)
        self.shown = self.now()["progress"]
        self.worker, self.pid = plant.holder_of(self.id)

    def now(self):
        return self.client.solve(self.id)

    def count_endings(self):
        counters = self.plant.redis.client.hgetall("shoploom:counters")
        return sum(int(count) for name, count in counters.items() if name.startswith(b"outcome:"))

    def wait_for_attempt(self, number):
        eventually(lambda: self.now()["attempts"] >= number)
        elapsed = self.now()["progress"]["elapsed"]
        eventually(
            lambda: self.now()["progress"]["elapsed"] != elapsed or self.now()["finished_at"]
        )
        assert self.now()["progress"]["elapsed"] >= self.shown["elapsed"]

    def assert_ends_once_and_well(self, *, by_itself=False):
        if not by_itself:
            self.client.post(f"/v1/solves/{self.id}/stop")
        solve, schedule = self.client.ended(self.id), self.client.schedule(self.id)
        assert solve["status"] == "completed", solve
        assert schedule["objective"] <= self.shown["objective"]
        body = {"problem": self.request["problem"], "operations": schedule["operations"]}
        assert self.client.post("/v1/schedules/check", json=body).json()["valid"]
        assert self.count_endings() == self.endings + 1
        return solve


def test_a_killed_child_is_replaced_and_the_solve_gets_what_remains_of_its_time(plant):
    watched = Watched(plant, time_limit=2.5)
    os.kill(watched.pid, signal.SIGKILL)
    watched.wait_for_attempt(2)
    solve = watched.assert_ends_once_and_well(by_itself=True)
    assert solve["stop_reason"] == "time_limit"
    history = plant.client.get(f"/v1/solves/{watched.id}/history").json()["points"]
    moments = [point["elapsed"] for point in history]
    assert moments == sorted(moments)
    assert moments[0] <= watched.shown["elapsed"]


def test_a_killed_worker_takes_its_children_along_and_another_goes_on(plant):
    watched = Watched(plant)
    children = watched.worker.children()
    watched.worker.kill()
    eventually(lambda: not any(map(is_running, children)))
    watched.wait_for_attempt(2)
    watched.worker.start()
    watched.assert_ends_once_and_well()


def test_a_killed_api_disturbs_no_solve(plant):
    watched = Watched(plant)
    plant.api.kill()
    plant.api.start()
    plant.wait_until_ready()
    assert watched.assert_ends_once_and_well()["attempts"] == 1


def test_a_solve_outlasts_an_outage_longer_than_its_lease_and_workers_listen_again(plant):
    watched = Watched(plant)
    plant.redis.kill()
    answer = plant.client.post("/v1/solves", json=TINY)
    assert (answer.status_code, "retry-after" in answer.headers) == (503, True)
    with pytest.raises(TimeoutError):
        eventually(lambda: plant.client.answers("/readyz"), seconds=2, every=0.5)
    plant.redis.start()
    assert watched.assert_ends_once_and_well()["attempts"] == 1
    # Two at once need the worker that was busy as well as the one that was idle.
    for solve_id in [plant.client.submit(hard_shop(HOUR)) for _ in plant.workers]:
        assert plant.client.schedule(solve_id)["operations"]


def test_everything_is_killed_at_once(plant):
    watched = Watched(plant)
    just_accepted = plant.client.submit(hard_shop(HOUR))
    processes = [plant.redis, plant.api, *plant.workers]
    for process in processes:
        process.signal_group(signal.SIGKILL)
    for process in processes:
        process.popen.wait()
        process.start()
    plant.wait_until_ready()
    watched.wait_for_attempt(2)
    watched.assert_ends_once_and_well()
    assert plant.client.schedule(just_accepted)["operations"]


@pytest.mark.parametrize("whole_worker", [True, False])
def test_what_wakes_after_it_was_replaced_changes_nothing(plant, whole_worker):
    watched = Watched(plant)
    frozen = -watched.worker.popen.pid if whole_worker else watched.pid
    os.kill(frozen, signal.SIGSTOP)
    try:
        watched.wait_for_attempt(2)
        ended, schedule = watched.assert_ends_once_and_well(), plant.client.schedule(watched.id)
    finally:
        os.kill(frozen, signal.SIGCONT)
    eventually(
        lambda: any(
            event.get("solve_id") == watched.id and "dropped" in event["message"]
            for event in watched.worker.events()
        )
    )
    assert (watched.now(), plant.client.schedule(watched.id)) == (ended, schedule)


def test_a_message_that_is_lost_or_comes_twice_makes_one_attempt(plant):
    redis, queue = plant.redis.client, "shoploom:wake:solve"
    for upset in [lambda: redis.delete(queue), lambda: redis.lpush(queue, redis.lindex(queue, 0))]:
        busy = [plant.client.submit(hard_shop(HOUR)) for _ in plant.workers]
        for solve_id in busy:
            plant.client.schedule(solve_id)
        waiting = plant.client.submit(TINY)
        assert upset()
        for solve_id in busy:
            plant.client.delete(f"/v1/solves/{solve_id}")
        solve = plant.client.ended(waiting)
        assert (solve["status"], solve["attempts"]) == ("completed", 1)


def test_workers_whose_slots_do_not_listen_are_not_ready(plant):
    slots = [child for worker in plant.workers for child in worker.children()]
    try:
        for slot in slots:
            slot.suspend()
        eventually(lambda: not plant.client.answers("/readyz"), every=0.5)
    finally:
        for slot in slots:
            slot.resume()
    plant.wait_until_ready()


def test_sigterm_hands_the_solve_back(plant):
    watched = Watched(plant)
    children = watched.worker.children()
    watched.worker.popen.terminate()
    assert watched.worker.popen.wait(30) == 0
    assert not any(map(is_running, children))
    watched.worker.start()
    watched.wait_for_attempt(2)
    assert plant.redis.client.hget(f"shoploom:solve:{watched.id}", "crashes") == b"0"
    watched.assert_ends_once_and_well()


def test_a_solve_that_keeps_crashing_its_worker_fails_after_three_tries(plant):
    watched = Watched(plant)
    for attempt in [1, 2, 3]:
        watched.wait_for_attempt(attempt)
        os.kill(plant.holder_of(watched.id)[1], signal.SIGKILL)
    solve = plant.client.ended(watched.id)
    assert (solve["status"], solve["attempts"]) == ("failed", 3)
    assert "3 tries" in solve["error"]
    assert "signal 9" in solve["error"]
    assert plant.client.ended(plant.client.submit(TINY))["status"] == "completed"


def test_a_breakdown_waits_neither_for_long_solves_nor_for_long_reschedules(plant):
    long_ones = [plant.client.submit(hard_shop(HOUR)) for _ in plant.workers]
    plant.client.schedule(long_ones[0])
    path = f"/v1/solves/{long_ones[0]}/reschedule"
    long_ones += [plant.client.submit(breakdown(HOUR), path) for _ in plant.workers]
    for solve_id in long_ones:
        plant.client.schedule(solve_id)
    assert plant.client.ended(plant.client.submit(breakdown(0.2), path))["status"] == "completed"
    eventually(lambda: all(plant.client.solve(id)["status"] == "running" for id in long_ones))
