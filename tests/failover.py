"""A primary and its replica, found behind one address or through a Sentinel."""

import select
import socket
import socketserver
import threading
from contextlib import suppress
from pathlib import Path

import redis

from tests.harness import Process, RedisServer, eventually, free_port, server_binary


class _Forwarding(socketserver.BaseRequestHandler):
    def handle(self):
        with suppress(OSError), socket.create_connection(("127.0.0.1", self.server.port())) as far:
            other = {self.request: far, far: self.request}
            for end in other:
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while data := (end := select.select(list(other), [], [])[0][0]).recv(2**16):
                other[end].sendall(data)


class _Forwarder(socketserver.ThreadingTCPServer):
    daemon_threads, request_queue_size = True, 128


class Pair:
    def __init__(self, folder):
        for name in "ab":
            (Path(folder) / name).mkdir()
        quick = ["--repl-diskless-sync-delay", "0"]
        self.primary, self.replica = (RedisServer(Path(folder) / name, *quick) for name in "ab")
        self._command = {server: server.command for server in (self.primary, self.replica)}
        self.follow()

    @property
    def client(self):
        return self.primary.client

    def follow(self):
        """Has the replica copy the primary, also after either is started again."""
        place = ["127.0.0.1", str(self.primary.port)]
        self.primary.command = self._command[self.primary]
        self.replica.command = [*self._command[self.replica], "--replicaof", *place]
        if self.replica.popen.poll() is not None:
            self.replica.start()
        self.replica.client.replicaof(*place)
        self.wait_until_copied()

    def wait_until_copied(self):
        def is_copied():
            self.client.publish("any", "write")
            return self.client.wait(1, 200)

        eventually(is_copied)

    def swap(self):
        self.primary, self.replica = self.replica, self.primary

    def kill(self):
        self.primary.kill()
        self.replica.kill()


class BehindOneAddress(Pair):
    """As with a managed service: new connections go to the new primary, and old ones stay."""

    def __init__(self, folder):
        super().__init__(folder)
        self._forwarder = _Forwarder(("127.0.0.1", 0), _Forwarding)
        self._forwarder.port = lambda: self.primary.port
        self.url = f"redis://127.0.0.1:{self._forwarder.server_address[1]}/0"
        threading.Thread(target=self._forwarder.serve_forever, args=(0.05,), daemon=True).start()

    def demote_primary(self):
        self.wait_until_copied()
        self.client.execute_command("FAILOVER")
        eventually(lambda: self.replica.client.info("replication")["role"] == "master")
        eventually(
            lambda: self.client.info("replication")["master_failover_state"] == "no-failover"
        )
        self.swap()
        self.follow()

    def lose_primary(self):
        self.wait_until_copied()
        self.primary.kill()
        self.replica.client.replicaof("NO", "ONE")
        self.swap()
        self.follow()

    def kill(self):
        super().kill()
        self._forwarder.shutdown()
        self._forwarder.server_close()


class BehindSentinel(Pair):
    """The URL's first Sentinel is down, and the second has a password."""

    def __init__(self, folder):
        super().__init__(folder)
        self._down = socket.socket()
        self._down.bind(("127.0.0.1", 0))
        port, config = free_port(), Path(folder) / "sentinel.conf"
        config.write_text(
            f"bind 127.0.0.1\nport {port}\ndir {folder}\nrequirepass watch\n"
            f"sentinel monitor plans 127.0.0.1 {self.primary.port} 1\n"
            "sentinel down-after-milliseconds plans 2000\nsentinel failover-timeout plans 4000\n"
        )
        command = [server_binary(), str(config), "--sentinel"]
        self.sentinel = Process(command, Path(folder) / "sentinel.log")
        self._asked = redis.Redis("127.0.0.1", port, password="watch")
        places = f"127.0.0.1:{self._down.getsockname()[1]},127.0.0.1:{port}"
        self.url = f"redis+sentinel://{places}/plans/0?sentinel_password=watch"

    def ask_for_failover(self):
        """The old primary goes on taking writes for some seconds, as it does in the field."""

        def has_begun():
            with suppress(redis.RedisError):
                return self._asked.execute_command("SENTINEL", "FAILOVER", "plans")

        eventually(has_begun, every=0.2)
        eventually(lambda: self.replica.client.info("replication")["role"] == "master")
        self.swap()

    def kill(self):
        super().kill()
        self.sentinel.kill()
        self._down.close()
