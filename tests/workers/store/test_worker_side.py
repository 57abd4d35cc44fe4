import time

from shoploom.solver.contract import Snapshot
from shoploom.workers.store import Idempotency
from shoploom.workers.store.checkpoint import LONGEST_HISTORY, Checkpoint
from tests.harness import eventually

WAKE = "shoploom:wake:solve"


def test_solves_are_claimed_once_each_oldest_first(bench):
    ids = [bench.create() for _ in range(3)]
    assert [bench.worker.claim("solve", "holder").solve.id for _ in ids] == ids
    assert bench.worker.claim("solve", "holder") is None


def test_a_lapsed_lease_passes_on_with_its_checkpoint_and_the_old_holder_is_fenced(make_bench):
    bench = make_bench(lease_seconds=0.5)
    solve_id, _ = bench.create(), bench.create()
    old = bench.worker.claim("solve", "old")
    bench.publish(old, 0.1 + 0.2)
    assert eventually(lambda: bench.worker.heartbeat("w", reap=True)) == [
        [solve_id, "queued", "lease_lapsed"]
    ]
    new = bench.worker.claim("solve", "new")
    assert new.checkpoint().snapshot == Snapshot({"objective": 0.1 + 0.2}, elapsed=1.5)
    assert bench.publish(old, 99, "completed") == "lost"
    solve = bench.get(solve_id)
    assert (solve.status, solve.progress.objective, solve.attempts) == ("running", 0.1 + 0.2, 2)


def test_the_third_crash_fails_a_solve_and_handing_back_costs_no_try(bench):
    solve_id = bench.create()
    for status in ["queued", "queued", "failed"]:
        bench.publish(bench.worker.claim("solve", "leaving"), 20, "hand_back")
        bench.worker.claim("solve", "dying")
        bench.worker.heartbeat("w", crashed={"dying": "ran out of memory"})
        assert bench.get(solve_id).status == status
    assert "3 tries" in bench.get(solve_id).error
    assert "ran out of memory" in bench.get(solve_id).error
    stats = bench.run(bench.store.stats())
    assert stats.retries == {"crashed": 2, "handed_back": 3, "lease_lapsed": 0}
    assert (stats.outcomes["failed"], stats.waits.buckets[-1]) == (1, ("+Inf", 1))


def test_stopping_cancels_what_has_no_schedule_and_keeps_what_has(bench):
    unplanned, planned = bench.create(), bench.create()
    first, second = bench.worker.claim("solve", "a"), bench.worker.claim("solve", "b")
    bench.publish(second, 20)
    assert bench.run(bench.store.stop("ann", unplanned)).status == "cancelled"
    assert bench.publish(first, 20) == "lost"
    bench.run(bench.store.stop("ann", planned))
    assert bench.publish(second, 19) == "stop"
    bench.worker.heartbeat("w", crashed={"b": "died"})
    assert (bench.get(planned).status, bench.get(planned).stop_reason) == ("completed", "stopped")


def test_the_sweep_leaves_one_message_for_each_queued_solve(bench, redis_server):
    bench.create(), bench.create()
    message = redis_server.client.lindex(WAKE, 0)
    for upset in [lambda redis: redis.delete(WAKE), lambda redis: redis.lpush(WAKE, message)]:
        upset(redis_server.client)
        bench.worker.heartbeat("w")
        assert redis_server.client.llen(WAKE) == 2


def test_a_reschedule_with_a_plan_gives_way_to_one_without(bench):
    root = bench.create()
    planned = bench.create(parent=root)
    lease = bench.worker.claim("reschedule", "a")
    assert bench.publish(lease, 20) == "go_on"
    fresh = bench.create(parent=root)
    eventually(lambda: bench.publish(lease, 20) == "give_way")
    bench.publish(lease, 20, "hand_back")
    assert [bench.worker.claim("reschedule", "a").solve.id for _ in "12"] == [fresh, planned]


def test_an_interrupted_solve_gets_the_slot_of_the_newest_that_overtook_it(bench):
    interrupted, *_ = (bench.create() for _ in range(4))
    _, older, newest = (bench.worker.claim("solve", holder) for holder in "abc")
    bench.worker.heartbeat("w", crashed={"a": "died"})
    eventually(lambda: bench.publish(newest, 20, takes_turns=True) == "give_way")
    assert bench.publish(older, 20, takes_turns=True) == "go_on"
    bench.publish(newest, 20, "hand_back")
    assert bench.worker.claim("solve", "c").solve.id == interrupted


def test_expiry_leaves_no_key_of_a_solve(make_bench, redis_server):
    bench = make_bench(retention_days=1e-9)
    root = bench.create(fields={"labels": {"a": "b"}}, idempotency=Idempotency("key", "body"))
    bench.create(parent=root), bench.create(parent=root)
    for lane in ["solve", "reschedule", "reschedule"]:
        bench.complete(lane)
    time.sleep(0.01)
    bench.worker.heartbeat("w", ready=False)
    assert redis_server.key_names() == ["shoploom:counters"]


def test_nothing_expires_before_its_time_or_its_webhook(make_bench):
    plain, hooked = (bench := make_bench()).create(), bench.create(fields={"webhook": "http://a/"})
    bench.complete(), bench.complete()
    bench.worker.heartbeat("w")
    assert bench.get(plain).status == "completed"
    make_bench(retention_days=1e-12).worker.heartbeat("w")
    assert bench.listed() == [hooked]


def test_a_front_is_replaced_whole_and_comes_back_on_resuming(bench):
    solve_id = bench.create()
    lease = bench.worker.claim("solve", "a")
    points = [{"objective": n, "metrics": {"makespan": n}} for n in range(3)]
    for front, outcome in [(points, None), (points[1:], "hand_back")]:
        bench.worker.report(lease, {}, Checkpoint.after(None, Snapshot(front[0], front)), outcome)
    assert bench.run(bench.store.front("ann", solve_id))[1] == {
        "index": 1,
        "metrics": {"makespan": 2},
    }
    assert bench.run(bench.store.schedule("ann", solve_id, 2)) is None
    assert bench.worker.claim("solve", "b").checkpoint().snapshot.front == points[1:]


def test_history_stays_short_and_keeps_both_ends():
    checkpoint = None
    for step in range(1000):
        checkpoint = Checkpoint.after(checkpoint, Snapshot({"objective": -step}, elapsed=step))
    moments = [point["elapsed"] for point in checkpoint.history]
    assert len(moments) <= LONGEST_HISTORY
    assert (moments[0], moments[-1], moments) == (0, 999, sorted(moments))


def test_a_lease_is_kept_for_a_holder_too_busy_to_report(make_bench):
    bench = make_bench(lease_seconds=0.5)
    busy, gone = bench.create(), bench.create()
    bench.worker.claim("solve", "busy"), bench.worker.claim("solve", "gone")
    eventually(lambda: bench.worker.heartbeat("w", reap=True, alive=["busy"]))
    assert (bench.get(busy).status, bench.get(gone).status) == ("running", "queued")


def test_a_record_removed_by_hand_holds_nothing_up(bench, redis_server):
    running, queued, other = (bench.create() for _ in range(3))
    bench.worker.claim("solve", "a")
    redis_server.client.delete(f"shoploom:solve:{running}", f"shoploom:solve:{queued}")
    bench.worker.heartbeat("w")
    assert bench.worker.claim("solve", "b").solve.id == other
    assert bench.listed() == [other]
