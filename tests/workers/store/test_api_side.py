import asyncio
import random

import pytest

from shoploom.schemas.request import SolveRequest
from shoploom.workers.store import (
    Filters,
    Idempotency,
    IdempotencyConflict,
    QueueFull,
    SolveNotFound,
    StoreUnavailable,
    Superseded,
    read_request,
)
from shoploom.workers.store.records import FORMAT
from tests.workers.shops import TINY


def test_a_solve_comes_back_as_it_was_stored(bench):
    labels = {"línea": "a:b\n*", "線": '"}'}
    solve_id = bench.create(fields={"labels": labels})
    solve = bench.get(solve_id)
    assert (solve.status, solve.labels, solve.outline.operations) == ("queued", labels, 1)
    stored = read_request(bench.run(bench.store.request("ann", solve_id)))
    assert stored == SolveRequest.model_validate(TINY | {"labels": labels})
    assert bench.run(bench.store.schedule("ann", solve_id)) is None


@pytest.mark.parametrize(
    "method",
    ["get", "latest", "request", "schedule", "front", "history", "stop", "delete", "adopt"],
)
def test_another_owners_solve_is_not_there(bench, method):
    solve_id = bench.create()
    for owner, asked in [("bob", solve_id), ("ann", f"{solve_id}:request"), ("ann", "0" * 32)]:
        with pytest.raises(SolveNotFound):
            bench.run(getattr(bench.store, method)(owner, asked))
    assert bench.get(solve_id).status == "queued"


def test_polls_that_share_a_trip_each_get_their_own_answer(bench):
    ids = [bench.create() for _ in range(3)]

    async def poll():
        polls = [bench.store.get("ann", solve_id) for solve_id in [*ids, "0" * 32, ids[0]]]
        return await asyncio.gather(*polls, return_exceptions=True)

    *found, missing, again = bench.run(poll())
    assert [solve.id for solve in [*found, again]] == [*ids, ids[0]]
    assert isinstance(missing, SolveNotFound)


def test_pages_give_every_match_once_newest_first(bench):
    made = [bench.create(fields={"labels": {"a": str(n % 2), "b": str(n % 3)}}) for n in range(30)]
    bench.create("bob", {"labels": {"a": "0", "b": "0"}})
    bench.complete()
    bench.run(bench.store.stop("ann", made[12]))

    def every_page(**filters):
        ids, cursor = [], None
        while True:
            page, cursor = bench.run(
                bench.store.find("ann", Filters(**filters), limit=4, cursor=cursor)
            )
            ids += [solve.id for solve in page]
            if cursor is None:
                return ids[::-1]

    assert every_page() == made
    assert every_page(labels={"a": "0", "b": "0"}) == made[::6]
    assert every_page(statuses=["completed", "cancelled"]) == [made[0], made[12]]
    assert every_page(statuses=["queued"], labels={"b": "0", "a": "0"}) == [made[6], *made[18::6]]
    assert every_page(labels={"a": "7"}) == []


def test_an_idempotency_key_belongs_to_one_owner_and_one_request(make_bench):
    bench, key = make_bench(max_queued=2), Idempotency("order 7", "body")
    assert bench.run(bench.store.replay("ann", key)) is None
    first = bench.create(idempotency=key)
    assert bench.create("bob", idempotency=key) != first
    assert bench.create(idempotency=key) == first == bench.run(bench.store.replay("ann", key)).id
    with pytest.raises(IdempotencyConflict):
        bench.create(idempotency=Idempotency("order 7", "other"))
    with pytest.raises(IdempotencyConflict):
        bench.run(bench.store.replay("ann", Idempotency("order 7", "other")))


def test_a_full_queue_still_takes_a_reschedule(make_bench):
    bench = make_bench(max_queued=1)
    first = bench.create()
    with pytest.raises(QueueFull):
        bench.create()
    assert bench.get(bench.create(parent=first)).parent == first


def test_latest_is_the_newest_living_descendant_in_any_tree(bench):
    rng = random.Random(1)
    ancestors = {bench.create(): set()}
    for _ in range(60):
        parent = rng.choice(list(ancestors)[-4:])
        ancestors[bench.create(parent=parent)] = ancestors[parent] | {parent}
        if rng.random() < 0.4:
            deleted = rng.choice(list(ancestors))
            bench.run(bench.store.delete("ann", deleted))
            del ancestors[deleted]
    for solve_id in ancestors:
        line = [other for other in ancestors if solve_id in ancestors[other] | {other}]
        assert bench.run(bench.store.latest("ann", solve_id)).id == line[-1]


def test_of_two_revisions_of_the_same_latest_the_second_must_try_again(bench):
    root = bench.create()
    first = bench.create(parent=root, latest_of=root)
    with pytest.raises(Superseded):
        bench.create(parent=root, latest_of=root)
    assert bench.get(bench.create(parent=first, latest_of=root)).parent == first


def test_a_waiter_hears_of_each_change_without_polling(bench, monkeypatch):
    monkeypatch.setattr("shoploom.workers.store.api_side._RECHECK_SECONDS", 3600)
    solve_id = bench.create()

    async def follow():
        seen, lease = [], None
        async for solve in bench.store.follow("ann", solve_id):
            seen.append(solve.status)
            if solve.status == "queued":
                lease = bench.worker.claim("solve", "holder")
            elif solve.status == "running":
                bench.publish(lease, 12, "completed")
        return seen

    assert bench.run(asyncio.wait_for(follow(), 30)) == ["queued", "running", "completed"]


def test_a_full_redis_refuses_new_solves_whole_and_finishes_accepted_ones(bench, redis_server):
    solve_id, keys = bench.create(), redis_server.key_names()
    redis_server.client.config_set("maxmemory", 1)
    try:
        with pytest.raises(StoreUnavailable, match="full"):
            bench.create()
        assert redis_server.key_names() == keys
        bench.complete()
        assert bench.get(solve_id).status == "completed"
        bench.run(bench.store.delete("ann", solve_id))
    finally:
        redis_server.client.config_set("maxmemory", 0)


def test_the_first_call_after_redis_restarts_works(bench, redis_server):
    solve_id = bench.create()
    redis_server.kill()
    redis_server.start()
    assert bench.get(solve_id).status == "queued"


def test_a_record_of_a_later_format_is_neither_misread_nor_taken(bench, redis_server):
    solve_id = bench.create()
    redis_server.client.hset(f"shoploom:solve:{solve_id}", "format", FORMAT + 1)
    with pytest.raises(StoreUnavailable, match=f"format {FORMAT + 1}"):
        bench.get(solve_id)
    assert bench.worker.claim("solve", "holder") is None
