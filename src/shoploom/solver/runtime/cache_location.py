"""Which folder holds compiled code. A folder that cannot be used slows the start, and no more."""

import logging
import os
import stat
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

log = logging.getLogger("shoploom.solver")


def usable_folder(name: str) -> Path:
    """The cache's folder of this name or, where that is of no use, a temporary stand-in."""
    root = _chosen_root()
    folder = root / name
    is_filled = os.access(folder, os.R_OK | os.X_OK) and any(folder.glob("*.nbi"))
    return folder if is_filled or _is_writable(folder) else _stand_in_for(root) / name


@cache
def report_unusable(reason: str) -> None:
    """Once, however many kernels meet it."""
    log.warning(
        "the cache of compiled code cannot be used (%s), so each start compiles again; "
        "set SHOPLOOM_CACHE_DIR to a writable folder",
        reason,
    )


def _chosen_root() -> Path:
    if chosen := os.environ.get("SHOPLOOM_CACHE_DIR"):
        return Path(chosen)
    try:
        return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "shoploom"
    except RuntimeError:  # a user id with no name has no home
        return Path("/.cache/shoploom")


def _is_writable(folder: Path) -> bool:
    nearest = next((each for each in (folder, *folder.parents) if os.access(each, os.F_OK)), None)
    return nearest is not None and nearest.is_dir() and os.access(nearest, os.W_OK | os.X_OK)


@cache
def _stand_in_for(root: Path) -> Path:
    with suppress(OSError):
        folder = Path(tempfile.gettempdir()) / f"shoploom-cache-{os.geteuid()}"
        folder.mkdir(mode=0o700, exist_ok=True)
        if _is_private(folder) and _is_writable(folder):
            log.warning(
                "the cache folder %s is not writable, so compiled code goes to %s; "
                "set SHOPLOOM_CACHE_DIR to choose another",
                root,
                folder,
            )
            return folder
    return root


def _is_private(folder: Path) -> bool:
    """What is loaded from it runs as our code, so no other user may fill it or swap it."""
    own, above = folder.lstat(), folder.parent.stat()
    is_ours = stat.S_ISDIR(own.st_mode) and own.st_uid == os.geteuid() and not own.st_mode & 0o077
    others_may_rename = above.st_mode & 0o022 and not above.st_mode & stat.S_ISVTX
    return is_ours and above.st_uid in (0, os.geteuid()) and not others_may_rename
