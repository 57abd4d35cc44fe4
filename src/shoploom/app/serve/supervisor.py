"""`shoploom serve`: the embedded server, a worker and the API, kept running until told to stop."""

import time
from contextlib import ExitStack
from importlib.resources import files

import httpx

from shoploom.app.serve.children import Child, embedded_server, role
from shoploom.app.serve.data_folder import DataFolder, occupy
from shoploom.app.serve.startup import CannotStart, free_port, require_guarded_host, vet_server
from shoploom.workers.processes import StopRequest
from shoploom.workers.settings import Settings

TICK_SECONDS = 0.1
FAILED_STARTS = 3


def run_all(settings: Settings, *, demo: bool) -> None:
    require_guarded_host(settings)
    if settings.redis_url:
        vet_server(settings)
    stop = StopRequest()
    with ExitStack() as stack:
        folder = None if settings.redis_url else stack.enter_context(occupy(settings.data_dir))
        redis_url = f"unix://{folder.socket}" if folder else settings.redis_url
        settings = settings.model_copy(update={"redis_url": redis_url, "port": free_port(settings)})
        supervisor = Supervisor(settings, folder)
        stack.callback(supervisor.stop)
        with _client(settings) as client:
            while not stop and not _is_ready(client):
                supervisor.tend()
                supervisor.give_up_on_failed_starts()
            if not stop:
                _announce(client, demo=demo)
        while not stop:
            supervisor.tend()


class Supervisor:
    def __init__(self, settings: Settings, folder: DataFolder | None) -> None:
        self._folder = folder
        self._servers = [embedded_server(folder, settings)] if folder else []
        self._roles = [role("worker", settings), role("api", settings)]
        self._children = self._servers + self._roles

    def tend(self) -> None:
        started = [child.tend() for child in self._children]
        if any(started) and self._folder:
            running = [child.process.pid for child in self._children if child.process]
            self._folder.note_children(running)
        time.sleep(TICK_SECONDS)

    def give_up_on_failed_starts(self) -> None:
        for child in self._children:
            if child.exits >= FAILED_STARTS:
                raise CannotStart(f"the {child.name} does not start. {_last_words(child)}")

    def stop(self) -> None:
        # The server goes last, because the worker hands its solves back to it.
        for children, seconds in ((self._roles, 5), (self._servers, 10)):
            deadline = time.monotonic() + seconds
            for child in children:
                child.ask_to_stop()
            for child in children:
                child.finish(max(deadline - time.monotonic(), 0))


def _last_words(child: Child) -> str:
    if child.log_file is None or not child.log_file.exists():
        return "Its messages are above."
    lines = child.log_file.read_text(errors="replace").splitlines()
    return "\n".join([f"{child.log_file} ends with:", *lines[-3:]])


def _client(settings: Settings) -> httpx.Client:
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(settings.host, settings.host)
    keys = [key.get_secret_value() for _, key in settings.api_keys]
    return httpx.Client(
        base_url=httpx.URL(scheme="http", host=host, port=settings.port, path=settings.root_path),
        headers={b"authorization": f"Bearer {keys[0]}".encode()} if keys else {},
        trust_env=False,
    )


def _is_ready(client: httpx.Client) -> bool:
    try:
        return client.get("/readyz", timeout=1).is_success
    except httpx.TransportError:
        return False


def _announce(client: httpx.Client, *, demo: bool) -> None:
    address = str(client.base_url).rstrip("/")
    print(f"Shoploom is ready at {address} (API reference: {address}/docs)", flush=True)
    if demo:
        print(_submit_demo(client, address), flush=True)


def _submit_demo(client: httpx.Client, address: str) -> str:
    body = (files("shoploom.app") / "examples" / "plant.json").read_bytes()
    headers = {"content-type": "application/json"}
    try:
        answer = client.post("/v1/solves", content=body, headers=headers, timeout=30)
    except httpx.TransportError as error:
        return f"The example plant could not be submitted: {error}"
    if not answer.is_success:
        return f"The example plant was refused: {answer.text}"
    solve_id = answer.json()["id"]
    return (
        f"An example plant is being scheduled. Watch it at {address}/#/solves/{solve_id}\n"
        f"or poll {address}/v1/solves/{solve_id}"
    )
