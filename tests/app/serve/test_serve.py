import re
import shutil
import signal
from contextlib import suppress

import psutil
import pytest

from shoploom.app.serve.data_folder import occupy
from tests.harness import FIRST_START_SECONDS, Client, Process, eventually, is_running, shoploom
from tests.workers.shops import TINY, hard_shop


@pytest.fixture
def run(tmp_path):
    started = []

    def start(*arguments, **settings):
        log_path = tmp_path / f"{len(started)}.log"
        started.append(shoploom(*arguments, log_path=log_path, cwd=tmp_path, **settings))
        return started[-1]

    yield start
    for process in started:
        process.stop()


def client_of(serve):
    def address():
        assert serve.popen.poll() is None, serve.log
        return re.search(r"ready at (\S+)", serve.log)

    return Client(eventually(address, FIRST_START_SECONDS)[1])


def direct_children(serve):
    return psutil.Process(serve.popen.pid).children()


def test_serve_from_first_start_through_crashes_to_ctrl_c(run, tmp_path):
    """One story, because each start takes seconds."""
    (tmp_path / "app").mkdir()
    (tmp_path / "app" / "__init__.py").write_text("raise SystemExit('the wrong app')")
    folder = tmp_path / ("données d'usine " * 8)
    serve = run("serve", "--demo", "--port", 0, "--data-dir", folder, lease_seconds=1.5)
    client = client_of(serve)
    demo = eventually(lambda: re.search(r"/#/solves/(\w+)", serve.log))[1]
    assert client.schedule(demo)["operations"]
    client.post(f"/v1/solves/{demo}/stop")
    assert client.ended(demo)["status"] == "completed"

    second = run("serve", "--port", 0, "--data-dir", folder)
    assert second.popen.wait(60) == 2
    assert "in use" in second.log

    for child in direct_children(serve):
        with suppress(psutil.NoSuchProcess):
            child.kill()
    eventually(lambda: client.answers("/readyz"))
    unfinished = client.submit(hard_shop(3600))
    shown = client.schedule(unfinished)["objective"]

    children = serve.children()
    serve.kill()
    eventually(lambda: not any(map(is_running, children)))
    # As if the power had failed in the middle of a write.
    with max(folder.glob("appendonlydir/*.incr.aof")).open("ab") as journal:
        journal.write(b"*3\r\n$3\r\nSET\r\n$5\r\nha")

    serve = run("serve", "--port", 0, "--data-dir", folder, lease_seconds=1.5)
    client = client_of(serve)
    assert "compiling" not in serve.log
    assert client.solve(demo)["status"] == "completed"
    eventually(lambda: client.solve(unfinished)["attempts"] == 2)
    assert client.schedule(unfinished)["objective"] <= shown

    children = serve.children()
    serve.signal_group(signal.SIGINT)
    assert serve.popen.wait(30) == 0
    eventually(lambda: not any(map(is_running, children)), 5)
    assert "Traceback" not in serve.log


def test_serve_uses_an_outside_redis_and_then_no_folder(run, redis_server, tmp_path):
    client = client_of(run("serve", "--port", 0, redis_url=redis_server.url))
    solve_id = client.submit(TINY)
    assert client.schedule(solve_id)["objective"] == 12
    assert f"shoploom:solve:{solve_id}" in redis_server.key_names()
    assert not (tmp_path / "shoploom-data").exists()


@pytest.mark.parametrize(
    ("arguments", "settings", "message"),
    [
        (["serve", "--host", "0.0.0.0"], {}, "SHOPLOOM_API_KEYS"),
        (["api"], {"host": "0.0.0.0"}, "SHOPLOOM_ALLOW_ANONYMOUS"),
        (["worker"], {}, "SHOPLOOM_REDIS_URL"),
        (["serve"], {"limits_operations": "many"}, "SHOPLOOM_LIMITS_OPERATIONS"),
    ],
)
def test_a_start_that_cannot_work_says_what_to_set(run, arguments, settings, message):
    process = run(*arguments, **settings)
    assert process.popen.wait(60) == 2
    assert message in process.log
    assert "Traceback" not in process.log


def test_a_port_in_use_is_named(run, redis_server):
    port = redis_server.client.connection_pool.connection_kwargs["port"]
    process = run("serve", "--port", port)
    assert process.popen.wait(60) == 2
    assert f"port {port}" in process.log


def test_a_child_that_outlived_a_crash_is_killed_but_not_from_a_copy_of_its_folder(tmp_path):
    leftover = Process(["sleep", "600"], tmp_path / "log")
    with occupy(tmp_path / "data") as folder:
        folder.note_children([leftover.popen.pid])
        shutil.copytree(tmp_path / "data", tmp_path / "copy")
        note = (tmp_path / "data" / "running.json").read_text()
        with occupy(tmp_path / "copy"):
            assert leftover.popen.poll() is None
        folder.note_children([])
    (tmp_path / "data" / "running.json").write_text(note)
    with occupy(tmp_path / "data"):
        assert leftover.popen.poll() is not None
