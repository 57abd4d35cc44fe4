"""A script that cannot make all of its change makes none, and lost entries are made again."""

import asyncio

import pytest

from shoploom.workers.store import Idempotency, StoreUnavailable

FACTS = ("solve", "counters")


def contents(server):
    return {key: server.client.dump(key) for key in server.key_names()}


@pytest.mark.parametrize("command", ["hset", "set", "zadd", "lpush"])
def test_a_missing_right_is_named_and_leaves_nothing_behind(make_bench, redis_server, command):
    bench = make_bench(redis_url=redis_server.url_for_user("+@all", f"-{command}"))
    for call in (bench.create, lambda: bench.run(bench.store.stats())):
        with pytest.raises(StoreUnavailable, match=command.upper()):
            call()
    with pytest.raises(StoreUnavailable):
        bench.worker.heartbeat("w")
    assert redis_server.key_names() == []


def test_a_foreign_value_in_a_key_leaves_nothing_behind(bench, redis_server):
    bench.create()
    lease = bench.worker.claim("solve", "holder")
    redis_server.client.set("shoploom:ended", "not a sorted set")
    before = contents(redis_server)
    with pytest.raises(StoreUnavailable, match="another program"):
        bench.publish(lease, 12, "completed")
    assert contents(redis_server) == before


def test_a_user_with_no_channels_and_nothing_dangerous_can_do_everything(
    make_bench, redis_server, monkeypatch
):
    monkeypatch.setattr("shoploom.workers.store.api_side._RECHECK_SECONDS", 3600)
    bench = make_bench(redis_url=redis_server.url_for_user("+@all", "-@dangerous"))
    solve_id = bench.create(idempotency=Idempotency("key", "body"))

    async def wait():
        asyncio.get_running_loop().call_later(0.05, bench.complete)
        return await asyncio.wait_for(bench.store.wait("ann", solve_id, 600), 30)

    assert bench.run(wait()).status == "completed"


def test_every_index_is_made_again_from_the_records(bench, redis_server):
    ended = bench.create(fields={"webhook": "http://a/", "labels": {"a": "b"}})
    bench.complete()
    running, queued = bench.create(), bench.create(parent=ended)
    lease = bench.worker.claim("solve", "holder")
    derived = [key for key in redis_server.key_names() if key.split(":")[1] not in FACTS]
    redis_server.client.delete(*derived)
    redis_server.client.hset(f"shoploom:solve:{'0' * 32}", mapping={"format": 1, "id": "damaged"})

    cursor, restarted = bench.worker.reindex("0")
    assert (cursor, set(restarted)) == ("0", {ended, running, queued})
    assert bench.worker.reindex("0") == ("0", [])
    assert bench.listed(latest=True) == [running, queued]
    assert bench.listed(labels={"a": "b"}, statuses=["completed"]) == [ended]
    assert bench.worker.claim_webhook(10).solve.id == ended
    assert bench.publish(lease, 12) == "lost"
    assert [bench.complete(), bench.complete("reschedule")] == [running, queued]
