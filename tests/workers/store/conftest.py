import asyncio

import pytest

from shoploom.schemas.request import SolveRequest
from shoploom.solver.contract import Snapshot
from shoploom.workers.settings import Settings
from shoploom.workers.store import Store, Submission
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

    def create(self, owner="ann", fields=None, **options):
        request = SolveRequest.model_validate(TINY | (fields or {}))
        return self.run(self.store.create(owner, Submission.of(request), **options)).id

    def get(self, solve_id, owner="ann"):
        return self.run(self.store.get(owner, solve_id))

    def publish(self, lease, objective, outcome=None, **options):
        snapshot = Snapshot({"objective": objective}, elapsed=1.5)
        checkpoint = Checkpoint.after(None, snapshot)
        return self.worker.report(lease, {"elapsed": 1.5}, checkpoint, outcome, **options)

    def complete(self, lane="solve"):
        self.publish(self.worker.claim(lane, "holder"), 12, "completed")


@pytest.fixture
def make_bench(redis_server):
    redis_server.client.flushall()
    benches = []
    with asyncio.Runner() as runner:

        def make(**settings):
            benches.append(Bench(runner, redis_server.url, **settings))
            return benches[-1]

        yield make
        for bench in benches:
            runner.run(bench.store.close())


@pytest.fixture
def bench(make_bench):
    return make_bench()
