import asyncio
from dataclasses import replace

import pytest

from shoploom.schemas.request import SolveRequest
from shoploom.solver.contract import Snapshot
from shoploom.workers.settings import Settings
from shoploom.workers.store import Filters, Store, Submission
from shoploom.workers.store.checkpoint import Checkpoint
from shoploom.workers.store.worker_side import WorkerStore
from tests.workers.shops import TINY


class Bench:
    """Both sides of the store on one real server, with the test playing API and worker."""

    def __init__(self, runner, redis_url, **settings):
        self.settings = Settings(redis_url=redis_url, **settings)
        self.run = runner.run
        self.store = Store(self.settings)
        self.worker = WorkerStore(self.settings)

    def create(self, owner="ann", fields=None, what_if=False, **options):
        request = SolveRequest.model_validate(TINY | (fields or {}))
        submission = replace(Submission.of(request), what_if=what_if)
        return self.run(self.store.create(owner, submission, **options)).id

    def latest(self, solve_id):
        return self.run(self.store.latest("ann", solve_id)).id

    def listed(self, **filters):
        """Oldest first."""
        solves, _ = self.run(self.store.find("ann", Filters(**filters), limit=1000))
        return [solve.id for solve in reversed(solves)]

    def delete(self, solve_id):
        self.run(self.store.delete("ann", solve_id))

    def get(self, solve_id, owner="ann"):
        return self.run(self.store.get(owner, solve_id))

    def publish(self, lease, objective, outcome=None, **options):
        snapshot = Snapshot({"objective": objective}, elapsed=1.5)
        checkpoint = Checkpoint.after(None, snapshot)
        return self.worker.report(lease, {"elapsed": 1.5}, checkpoint, outcome, **options)

    def complete(self, lane="solve"):
        lease = self.worker.claim(lane, "holder")
        self.publish(lease, 12, "completed")
        return lease.solve.id


@pytest.fixture
def make_bench(redis_server):
    redis_server.client.flushall()
    benches = []
    with asyncio.Runner() as runner:

        def make(redis_url=redis_server.url, **settings):
            benches.append(Bench(runner, redis_url, **settings))
            return benches[-1]

        yield make
        for bench in benches:
            runner.run(bench.store.close())


@pytest.fixture
def bench(make_bench):
    return make_bench()
