"""The folder in which the embedded server keeps the solves. One `serve` has it at a time."""

import fcntl
import json
import re
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import psutil

from shoploom.app.serve.startup import CannotStart

SOCKET_NAME = "valkey.sock"
_USABLE_SOCKET_PATH = re.compile(r"[\w./-]{1,100}", re.ASCII)
"""Short enough for a unix socket, and with nothing that a URL would have to escape."""


class FolderInUse(CannotStart):
    pass


class DataFolder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.socket = path / SOCKET_NAME
        self._note = path / "running.json"

    def note_children(self, pids: Iterable[int]) -> None:
        """Write down what the next start must clear away, should this one be killed."""
        children = [[pid, started] for pid in pids if (started := _start_time(pid))]
        note = {"folder": self._identity(), "socket": str(self.socket), "children": children}
        with suppress(OSError):  # A full disk must not keep children from being restarted.
            self._note.write_text(json.dumps(note))

    def socket_in_use(self) -> Path:
        """That of the `serve` which has the folder."""
        with suppress(OSError, ValueError, LookupError):
            return Path(json.loads(self._note.read_text())["socket"])
        return self.socket

    def choose_socket(self) -> None:
        if not _USABLE_SOCKET_PATH.fullmatch(str(self.socket)):
            usual = tempfile.gettempdir()
            fits = _USABLE_SOCKET_PATH.fullmatch(f"{usual}/shoploom-12345678/{SOCKET_NAME}")
            private = tempfile.mkdtemp(prefix="shoploom-", dir=usual if fits else "/tmp")
            self.socket = Path(private) / SOCKET_NAME
        self.note_children([])

    def clear_leftovers(self) -> None:
        with suppress(OSError, ValueError, LookupError, TypeError):
            note = json.loads(self._note.read_text())
            # A copy of a folder in use has its note too, and must leave the original alone.
            if note["folder"] == self._identity():
                for pid, started in note["children"]:
                    # The start time tells our process from a stranger that has its number now.
                    if _start_time(pid) == started:
                        _kill(pid)
                self._remove_socket(Path(note["socket"]))
        self._note.unlink(missing_ok=True)

    def _identity(self) -> str:
        status = self.path.stat()
        return f"{status.st_dev}:{status.st_ino}"

    def _remove_socket(self, socket: Path) -> None:
        if socket.is_socket():
            socket.unlink()
        if socket.parent != self.path and socket.parent.name.startswith("shoploom-"):
            socket.parent.rmdir()


@contextmanager
def occupy(path: Path) -> Iterator[DataFolder]:
    folder = DataFolder(path.expanduser().resolve())
    with ExitStack() as stack:
        try:
            folder.path.mkdir(mode=0o700, parents=True, exist_ok=True)
            lock = stack.enter_context((folder.path / "lock").open("a"))
            # The system drops this lock when the process ends, however it ends.
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise FolderInUse(
                f"the data folder {folder.path} is in use by another `shoploom serve`; "
                "stop that one, or choose another folder with --data-dir"
            ) from None
        except OSError as error:
            reason = f"cannot use {folder.path} as the data folder: {error.strerror}"
            raise CannotStart(reason) from None
        folder.clear_leftovers()
        stack.callback(folder.clear_leftovers)
        folder.choose_socket()
        yield folder


def _start_time(pid: int) -> float | None:
    try:
        return float(psutil.Process(pid).create_time())
    except psutil.Error:
        return None


def _kill(pid: int) -> None:
    with suppress(psutil.Error):
        process = psutil.Process(pid)
        process.kill()
        process.wait(2)
