"""`shoploom backup` and `restore`, on an outside server or a data folder, in use or not."""

import os
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from shoploom.app.serve.children import embedded_server
from shoploom.app.serve.data_folder import DataFolder, FolderInUse, occupy
from shoploom.app.serve.startup import CannotStart, vet_server
from shoploom.workers.settings import Settings
from shoploom.workers.store import StoreUnavailable, backups
from shoploom.workers.store.links import Link

TIMEOUT_SECONDS = 30


def back_up(settings: Settings, target: Path) -> int:
    """Gives the number of solves. An earlier file is replaced only by a whole new one."""
    if not settings.redis_url and not (settings.data_dir.expanduser() / "appendonlydir").is_dir():
        raise CannotStart(
            f"{settings.data_dir} is not a data folder; give --data-dir, or set SHOPLOOM_REDIS_URL"
        )
    if target.exists() and not target.is_file():
        raise CannotStart(f"{target} is not a file")
    with (
        _explaining(target),
        _connected(settings) as link,
        tempfile.TemporaryDirectory(dir=target.parent, prefix=".shoploom-") as folder,
    ):
        draft = Path(folder) / "backup"
        draft.touch(mode=0o600)
        with draft.open("wb") as file:
            count = backups.write_backup(link, file)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    return count


def restore(settings: Settings, source: Path, *, replace: bool) -> int:
    with _explaining(source):
        count = backups.count_solves(source)
        with _connected(settings) as link:
            if not replace and (present := len(backups.stored_ids(link))):
                raise CannotStart(
                    f"the server already holds solves ({present}); --replace deletes them first"
                )
            backups.remove_all(link)
            backups.restore_backup(link, source)
    return count


@contextmanager
def _explaining(file: Path) -> Iterator[None]:
    try:
        yield
    except (StoreUnavailable, backups.BadBackup) as error:
        raise CannotStart(str(error)) from None
    except OSError as error:
        raise CannotStart(f"cannot use {file}: {error.strerror}") from None


@contextmanager
def _connected(settings: Settings) -> Iterator[Link]:
    if settings.redis_url:
        vet_server(settings)
        yield Link(settings, TIMEOUT_SECONDS)
        return
    with ExitStack() as stack:
        try:
            folder = stack.enter_context(occupy(settings.data_dir))
        except FolderInUse:
            yield _link_to(DataFolder(settings.data_dir.expanduser().resolve()).socket_in_use())
            return
        server, link = embedded_server(folder, settings), _link_to(folder.socket)
        stack.callback(server.finish, TIMEOUT_SECONDS)
        stack.callback(server.ask_to_stop)
        while not _answers(link):
            server.tend()
            if server.exits:
                raise CannotStart(f"the embedded server does not start; see {server.log_file}")
            time.sleep(0.05)
        yield link


def _link_to(socket: Path) -> Link:
    return Link(Settings(redis_url=f"unix://{socket}"), TIMEOUT_SECONDS)


def _answers(link: Link) -> bool:
    try:
        return bool(link.run("time"))
    except StoreUnavailable:
        return False
