"""The compose file's commands and health checks, run as plain processes on loopback."""

import json
import os
import re
import shutil
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest
import yaml

from shoploom.schemas.limits import Limits
from shoploom.workers.settings import Settings
from tests.harness import FIRST_START_SECONDS, Client, Process, environment, eventually, free_port
from tests.workers.shops import TINY

ROOT = Path(__file__).parents[1]
DOCKERFILE = (ROOT / "Dockerfile").read_text()
SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]


def test_nothing_runs_as_root_redis_is_private_and_a_key_is_asked_for():
    assert re.search(r"^USER [1-9]\d*$", DOCKERFILE, re.M)
    assert [name for name, service in SERVICES.items() if "ports" in service] == ["api"]
    assert SERVICES["api"]["environment"]["SHOPLOOM_API_KEYS"].startswith("${SHOPLOOM_API_KEYS:?")


def test_every_setting_that_applies_is_passed_on():
    names = {*Settings.model_fields, *(f"limits_{name}" for name in Limits.model_fields)}
    passed = SERVICES["api"]["environment"] | SERVICES["worker"]["environment"]
    assert {name for name in names if f"SHOPLOOM_{name.upper()}" not in passed} == {
        *("limits", "host", "port", "data_dir", "redis_memory_bytes", "redis_replicas"),
        *("allow_anonymous", "allowed_hosts"),
    }


def with_defaults(variables):
    return {name: re.sub(r"\$\{\w+:-(.*)\}", r"\1", value) for name, value in variables.items()}


@pytest.mark.service
@pytest.mark.skipif(not shutil.which("redis-server"), reason="needs redis-server on the PATH")
def test_the_commands_make_a_healthy_service(tmp_path):
    redis_port, port = str(free_port()), free_port()
    local = environment(
        redis_url=f"redis://127.0.0.1:{redis_port}/0",
        port=port,
        api_keys="ann:key",
        health_file=tmp_path / "healthy",
    )
    local["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{local['PATH']}"
    _, redis_cli, *ping = SERVICES["redis"]["healthcheck"]["test"]
    checks = [
        [redis_cli, "-p", redis_port, *ping],
        ["sh", "-c", SERVICES["worker"]["healthcheck"]["test"][1].replace("$$", "$")],
        json.loads(re.search(r"^ +CMD (.*)", DOCKERFILE, re.M)[1]),
    ]

    def passes(check):
        return subprocess.run(check, env=local, capture_output=True).returncode == 0

    assert not any(map(passes, checks))
    with ExitStack() as stack:
        for name, service in SERVICES.items():
            if name == "redis":
                command = [*service["command"], "--bind", "127.0.0.1", "--port", redis_port]
            else:
                command = [sys.executable, "-m", *service["command"]]
            variables = with_defaults(service.get("environment", {})) | local
            stack.callback(Process(command, tmp_path / f"{name}.log", variables, tmp_path).stop)
        eventually(lambda: all(map(passes, checks)), FIRST_START_SECONDS, every=0.3)
        client = Client(f"http://127.0.0.1:{port}", "key")
        assert client.schedule(client.submit(TINY))["objective"] == 12
