"""During a rolling upgrade, processes of two formats use one store."""

import pytest

from shoploom.workers.store import UnknownFormat
from shoploom.workers.store.records import FORMAT, INDEX_FORMAT, index

COUNTERS = "shoploom:counters"


def test_a_pass_leaves_the_mark_that_release_0_2_0_expects(bench, redis_server):
    bench.worker.reindex("0")
    assert redis_server.client.hget(COUNTERS, "indexed") == b"2"


@pytest.mark.parametrize("mark", [INDEX_FORMAT, INDEX_FORMAT + 1])
def test_complete_indexes_are_trusted_and_their_mark_stays(bench, redis_server, mark):
    kept, struck = bench.create(), bench.create()
    redis_server.client.hset(COUNTERS, "indexed", mark)
    # Only a pass would bring this entry back.
    redis_server.client.zrem(index("ann", "latest"), struck)
    assert bench.listed(latest=True) == [kept]
    bench.worker.reindex("0")
    assert int(redis_server.client.hget(COUNTERS, "indexed")) == mark


def test_the_documents_of_a_later_format_are_not_read(bench, redis_server):
    solve_id = bench.create()
    bench.complete()
    redis_server.client.hset(f"shoploom:solve:{solve_id}", "format", FORMAT + 1)
    for read in (bench.store.request, bench.store.schedule, bench.store.history):
        with pytest.raises(UnknownFormat):
            bench.run(read("ann", solve_id))


def test_a_repair_does_not_give_way_to_one_that_its_worker_cannot_take(bench, redis_server):
    root = bench.create()
    bench.create(parent=root)
    lease = bench.worker.claim("reschedule", "holder")
    waiting = f"shoploom:solve:{bench.create(parent=root)}"
    redis_server.client.hset(waiting, "queued_at", 0)
    assert bench.publish(lease, 20) == "give_way"
    redis_server.client.hset(waiting, "format", FORMAT + 1)
    assert bench.publish(lease, 20) == "go_on"
