"""The faults. Each strikes while one solve is being searched and revisions keep arriving."""

import os
import random
import resource
import signal
import time
from contextlib import suppress

from benchmarks.soak.callers import PATIENCE_SECONDS, QUICK, Caller, Receiver
from tests.harness import Process, Service, eventually
from tests.workers.shops import hard_shop

KINDS = (
    *("kill_slot", "kill_worker", "freeze_worker", "terminate_worker", "kill_api"),
    *("kill_redis", "kill_everything", "demote_primary", "lose_primary", "fill_disk"),
    *("fill_memory", "lose_messages", "double_messages", "lose_queue", "stop_receiver"),
)
_UNLIMITED = resource.RLIM_INFINITY


class Fault:
    """Each kind is a method, which also repairs what only an operator could."""

    def __init__(
        self, service: Service, caller: Caller, receiver: Receiver, rng: random.Random
    ) -> None:
        self.service, self.caller, self.receiver, self.rng = service, caller, receiver, rng
        self.pair = service.redis
        self.target = caller.submit(hard_shop(0.5, len(caller.solves), webhook=receiver.url))
        eventually(lambda: caller.look_at(self.target)["progress"]["objective"], PATIENCE_SECONDS)
        self.worker, self.pid = service.holder_of(self.target.seen["id"])

    def inflict(self, kind: str) -> float:
        """Seconds until the solve had ended, and a new one too."""
        began = time.monotonic()
        getattr(self, kind)()
        self.caller.see_to_end(self.target)
        self.caller.see_to_end(self.caller.submit(QUICK))
        seconds = time.monotonic() - began
        self.pair.wait_until_copied()
        return seconds

    def kill_slot(self) -> None:
        with suppress(ProcessLookupError):
            os.kill(self.pid, signal.SIGKILL)

    def kill_worker(self) -> None:
        _restart(self.worker)

    def freeze_worker(self) -> None:
        self.worker.signal_group(signal.SIGSTOP)
        self.caller.see_to_end(self.target)
        self.worker.signal_group(signal.SIGCONT)

    def terminate_worker(self) -> None:
        self.worker.stop()
        self.worker.start()

    def kill_api(self) -> None:
        _restart(self.service.api)

    def kill_redis(self) -> None:
        self.pair.primary.kill()
        self._last_a_while()
        self.pair.primary.start()

    def kill_everything(self) -> None:
        _restart(self.pair.primary, self.pair.replica, self.service.api, *self.service.workers)

    def demote_primary(self) -> None:
        self.pair.demote_primary()

    def lose_primary(self) -> None:
        self.pair.lose_primary()

    def fill_disk(self) -> None:
        """The journal cannot grow. Redis then exits if it syncs every write, and else refuses."""
        server = self.pair.primary
        if self.rng.random() < 0.5:
            journals = server.log_path.parent.glob("appendonlydir/*.incr.aof")
            room = max(journal.stat().st_size for journal in journals) + 100
        else:
            # No room for half a write here: going on after one, Valkey 9.1 corrupts its journal.
            server.client.config_set("appendfsync", "everysec")
            room = 0
        resource.prlimit(server.popen.pid, resource.RLIMIT_FSIZE, (room, _UNLIMITED))
        self._last_a_while()
        with suppress(ProcessLookupError):
            resource.prlimit(server.popen.pid, resource.RLIMIT_FSIZE, (_UNLIMITED, _UNLIMITED))
        time.sleep(0.3)
        if server.popen.poll() is None:
            server.client.config_set("appendfsync", "always")
        else:
            server.start()

    def fill_memory(self) -> None:
        self.pair.client.config_set("maxmemory", 1)
        self._last_a_while()
        self.pair.client.config_set("maxmemory", 0)

    def lose_messages(self) -> None:
        self._fill_queue()
        self.pair.client.delete("shoploom:wake:solve", "shoploom:wake:reschedule")

    def double_messages(self) -> None:
        self._fill_queue()
        for message in self.pair.client.lrange("shoploom:wake:solve", 0, -1):
            self.pair.client.rpush("shoploom:wake:solve", message)

    def lose_queue(self) -> None:
        self._fill_queue()
        self.pair.client.delete("shoploom:queue:solve", "shoploom:queue:reschedule")

    def stop_receiver(self) -> None:
        self.receiver.is_down = True
        self.caller.see_to_end(self.target)
        self._last_a_while()
        self.receiver.is_down = False

    def _fill_queue(self) -> None:
        for _ in self.service.workers:
            self.caller.submit(hard_shop(0.2))

    def _last_a_while(self) -> None:
        time.sleep(self.rng.uniform(0.5, 2))


def _restart(*processes: Process) -> None:
    for process in processes:
        process.kill()
    for process in processes:
        process.start()
