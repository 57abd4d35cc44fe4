"""Round trips between an outside server and data folders, idle or in use."""

import asyncio

import pytest
from typer.testing import CliRunner

from shoploom.app.cli import build_cli
from shoploom.app.serve.children import embedded_server
from shoploom.app.serve.data_folder import occupy
from shoploom.workers.settings import Settings
from shoploom.workers.store import Idempotency
from tests.harness import eventually
from tests.workers.store.conftest import Bench

KEY = Idempotency("order 7", "body")


@pytest.fixture
def bench(redis_server):
    redis_server.client.flushall()
    with asyncio.Runner() as runner:
        bench = Bench(runner, redis_server.url)
        yield bench
        runner.run(bench.store.close())


@pytest.fixture
def run(monkeypatch):
    monkeypatch.setattr("shoploom.app.serve.startup.configure_logs", lambda _: None)

    def invoke(*arguments, url=None, status=0):
        words = list(map(str, arguments))
        result = CliRunner().invoke(build_cli(), words, env={"SHOPLOOM_REDIS_URL": url})
        assert result.exit_code == status, result.output
        return result.output

    return invoke


def test_all_comes_back_through_both_kinds_of_server(bench, redis_server, run, tmp_path):
    url, folder = redis_server.url, ("--data-dir", tmp_path / "data")
    root = bench.create(fields={"labels": {"línea": "線"}, "webhook": "http://a/"}, idempotency=KEY)
    bench.complete()
    revision = bench.create(parent=root)
    what_if = bench.create(parent=revision, what_if=True)
    bench.publish(bench.worker.claim("reschedule", "holder"), 20)
    other, before = bench.create("bob"), bench.get(root)

    assert run("backup", tmp_path / "first", url=url).endswith(": 4\n")
    assert (tmp_path / "first").stat().st_mode & 0o777 == 0o600
    run("restore", tmp_path / "first", *folder)
    with occupy(tmp_path / "data") as in_use:
        server = embedded_server(in_use, Settings())
        server.tend()
        try:
            eventually(in_use.socket.exists)
            run("backup", tmp_path / "second", *folder)
        finally:
            server.finish(0)
    newer = bench.create()
    assert "--replace" in run("restore", tmp_path / "second", url=url, status=2)
    assert newer in bench.listed()
    run("restore", tmp_path / "second", "--replace", url=url)

    assert (bench.get(root), bench.get(other, "bob").status) == (before, "queued")
    assert bench.run(bench.store.schedule("ann", root)) == b'{"objective":12}'
    assert bench.listed() == bench.listed(root=root) == [root, revision, what_if]
    assert (bench.latest(root), bench.create(idempotency=KEY)) == (revision, root)
    assert bench.worker.claim_webhook(10).solve.id == root
    leases = {(lease := bench.worker.claim("reschedule", n)).solve.id: lease for n in "ab"}
    assert leases[revision].checkpoint().snapshot.schedule == {"objective": 20}
    assert bench.run(bench.store.adopt("ann", what_if)).id == bench.latest(root)


def test_a_damaged_backup_changes_nothing(bench, redis_server, run, tmp_path):
    solve_id, file = bench.create(), tmp_path / "backup"
    run("backup", file, url=redis_server.url)
    file.write_bytes(file.read_bytes()[:-4])
    assert "damaged" in run("restore", file, "--replace", url=redis_server.url, status=2)
    assert bench.listed() == [solve_id]


def test_the_embedded_server_refuses_what_its_memory_cannot_hold(
    bench, redis_server, run, tmp_path
):
    bench.create()
    redis_server.client.set(f"shoploom:solve:{bench.create()}:request", bytes(2**24))
    run("backup", tmp_path / "file", url=redis_server.url)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SHOPLOOM_REDIS_MEMORY_BYTES", str(2**23))
        output = run("restore", tmp_path / "file", "--data-dir", tmp_path / "data", status=2)
    assert "Redis is full" in output


def test_a_mistyped_folder_makes_no_empty_backup(run, tmp_path):
    assert "not a data folder" in run("backup", tmp_path / "file", "--data-dir", tmp_path, status=2)
    assert list(tmp_path.iterdir()) == []
