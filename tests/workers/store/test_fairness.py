"""No owner can keep the queue or the slots from the others."""

import pytest

from shoploom.workers.store import QueueFull
from tests.harness import eventually


def backdate(redis_server, lease, field, seconds):
    redis_server.client.hincrbyfloat(f"shoploom:solve:{lease.solve.id}", field, -seconds)


def test_a_full_queue_still_takes_another_owners_share(make_bench):
    bench = make_bench(max_queued=4, api_keys="ann:1,bob:2")
    for owner, accepted in [("ann", 4), ("bob", 2)]:
        for _ in range(accepted):
            bench.create(owner)
        with pytest.raises(QueueFull):
            bench.create(owner)


def test_owners_take_turns_at_one_slot_each_in_its_own_order(bench):
    anns, bobs = ([bench.create(owner) for _ in range(3)] for owner in ("ann", "bob"))
    taken = [bench.complete() for _ in range(6)]
    assert (taken[::2], taken[1::2]) == (anns, bobs)


def test_an_owner_with_all_slots_gives_up_its_newest(bench):
    for _ in range(3):
        bench.create()
    older, newer = (bench.worker.claim("solve", holder) for holder in "ab")
    waiting = bench.create("bob")
    eventually(lambda: bench.publish(newer, 20, takes_turns=True) == "give_way")
    assert bench.publish(older, 20, takes_turns=True) == "go_on"
    bench.publish(newer, 20, "hand_back")
    assert bench.worker.claim("solve", "b").solve.id == waiting
    assert bench.publish(older, 20, takes_turns=True) == "go_on"


def test_a_lone_slot_goes_round_unless_its_solve_is_about_to_end(bench, redis_server):
    bench.create()
    lease, waiting = bench.worker.claim("solve", "a"), bench.create("bob")
    assert bench.publish(lease, 20, takes_turns=True) == "go_on"
    backdate(redis_server, lease, "claimed_at", 6)
    eventually(lambda: bench.publish(lease, 20, takes_turns=True) == "give_way")
    assert bench.worker.report(lease, {"fraction": 0.9}, takes_turns=True) == "go_on"
    bench.publish(lease, 20, "hand_back")
    assert bench.worker.claim("solve", "a").solve.id == waiting
