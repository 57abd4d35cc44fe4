"""Starts the product as real processes, for the tests and the benchmarks.

`SHOPLOOM_TEST_REDIS_SERVER` names a server binary to use in place of the embedded one. Each
service gets a server of its own, because some tests kill it.
"""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress
from functools import partial
from pathlib import Path

import httpx
import psutil
import redis

from shoploom.app.serve.children import valkey_binary
from shoploom.workers.processes import die_with_parent

FIRST_START_SECONDS = 600
"""Room to compile the solver on a slow, busy machine."""


def eventually(probe, seconds=60, every=0.05):
    """The first true answer of `probe`."""
    deadline = time.monotonic() + seconds
    while not (answer := probe()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"nothing true from {probe} in {seconds} s")
        time.sleep(every)
    return answer


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def environment(**settings):
    """This process's environment, with no settings but those given: `api_keys="ann:k"`."""
    inherited = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith("SHOPLOOM_") or name == "SHOPLOOM_CACHE_DIR"
    }
    return inherited | {f"SHOPLOOM_{name.upper()}": str(value) for name, value in settings.items()}


def is_running(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


class Process:
    """A command that can be killed and started again. All its output goes to one file."""

    def __init__(self, command, log_path, env=None, cwd=None):
        self.command, self.log_path, self.env, self.cwd = command, Path(log_path), env, cwd
        self.start()

    def start(self):
        with self.log_path.open("ab") as log:
            self.popen = subprocess.Popen(
                self.command,
                env=self.env,
                cwd=self.cwd,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
                restore_signals=False,  # so a limit on file size is an error, like a full disk
                preexec_fn=partial(die_with_parent, os.getpid()),
            )

    @property
    def log(self):
        return self.log_path.read_text(errors="replace")

    def events(self):
        """The lines of its log that are JSON, and are written to their end."""
        return [json.loads(line) for line in self.log.split("\n")[:-1] if line.startswith("{")]

    def children(self):
        return psutil.Process(self.popen.pid).children(recursive=True)

    def signal_group(self, number):
        os.killpg(self.popen.pid, number)

    def kill(self):
        self.popen.kill()
        self.popen.wait()

    def stop(self):
        self.popen.terminate()
        with suppress(subprocess.TimeoutExpired):
            self.popen.wait(20)
        self.kill()


def shoploom(*arguments, log_path, cwd=None, **settings):
    command = [sys.executable, "-m", "shoploom", *map(str, arguments)]
    return Process(command, log_path, environment(**settings), cwd)


def server_binary():
    return os.environ.get("SHOPLOOM_TEST_REDIS_SERVER") or valkey_binary()


class RedisServer(Process):
    def __init__(self, folder, *more_options, binary=None):
        self.port = port = free_port()
        self.url = f"redis://127.0.0.1:{port}/0"
        self.client = redis.Redis.from_url(self.url)
        options = ["--bind", "127.0.0.1", "--port", str(port), "--dir", str(folder), "--save", ""]
        durable = ["--appendonly", "yes", "--appendfsync", "always"]
        command = [binary or server_binary(), *options, *durable, *more_options]
        super().__init__(command, Path(folder) / "redis.log")

    def start(self):
        super().start()
        eventually(self._answers, every=0.01)

    def _answers(self):
        with suppress(redis.ConnectionError):
            return self.client.ping()

    def url_for_user(self, *rights):
        """A user with these rights to Shoploom's keys, and none to channels."""
        rules = ["reset", "on", ">p/ss", "~shoploom:*", "resetchannels", *rights]
        self.client.execute_command("ACL SETUSER", "planner", *rules)
        return self.url.replace("//", "//planner:p%2Fss@")

    def key_names(self):
        return sorted(key.decode() for key in self.client.scan_iter())


class Client(httpx.Client):
    """An HTTP client, with the few calls that most tests need."""

    def __init__(self, url, key=None):
        headers = {"Authorization": f"Bearer {key}"} if key else {}
        super().__init__(base_url=url, headers=headers, timeout=120, trust_env=False)

    def answers(self, path):
        with suppress(httpx.TransportError):
            return self.get(path).is_success

    def submit(self, request, path="/v1/solves"):
        """The id of the new solve."""
        answer = self.post(path, json=request)
        assert answer.status_code in (200, 202), answer.text
        return answer.json()["id"]

    def solve(self, solve_id, wait=0):
        answer = self.get(f"/v1/solves/{solve_id}", params={"wait": wait} if wait else {})
        return answer.raise_for_status().json()

    def ended(self, solve_id, seconds=120):
        """The solve, once it has ended."""
        eventually(lambda: self.solve(solve_id, wait=10)["finished_at"], seconds)
        return self.solve(solve_id)

    def schedule(self, solve_id):
        """The best schedule so far, as soon as there is one."""
        eventually(lambda: self.solve(solve_id)["progress"]["objective"] is not None, 120)
        return self.get(f"/v1/solves/{solve_id}/schedule").raise_for_status().json()


class Service:
    """A server, an API and workers, each a process of its own. Settings are keyword arguments."""

    def __init__(self, folder, worker_processes=1, server=None, **settings):
        self.folder, self.workers = Path(folder), []
        self.redis = server or RedisServer(folder)
        self.settings = {"redis_url": self.redis.url, "port": free_port(), **settings}
        self.url = f"http://127.0.0.1:{self.settings['port']}"
        self.client = Client(self.url)
        self.api = shoploom("api", log_path=self.folder / "api.log", **self.settings)
        try:
            for _ in range(worker_processes):
                self.add_worker()
            self.wait_until_ready()
        except BaseException:
            self.close()
            raise

    def add_worker(self):
        log_path = self.folder / f"worker-{len(self.workers)}.log"
        self.workers.append(shoploom("worker", log_path=log_path, **self.settings))
        return self.workers[-1]

    def holder_of(self, solve_id):
        """The worker that took a solve up last, and the id of the process that it used."""
        starts = [
            (event["attempt"], number, event["pid"])
            for number, worker in enumerate(self.workers)
            for event in worker.events()
            if event["message"] == "solve started" and event["solve_id"] == solve_id
        ]
        _, number, pid = max(starts)
        return self.workers[number], pid

    def wait_until_ready(self):
        def is_ready():
            for process in (self.api, *self.workers):
                assert process.popen.poll() is None, process.log
            return self.client.answers("/readyz" if self.workers else "/healthz")

        eventually(is_ready, FIRST_START_SECONDS, every=0.1)

    def close(self):
        self.client.close()
        for process in (*self.workers, self.api):
            if process.popen.poll() is None:
                process.signal_group(signal.SIGKILL)
            process.popen.wait()
        self.redis.kill()

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.close()
