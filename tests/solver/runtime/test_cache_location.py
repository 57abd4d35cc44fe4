"""A file stands in the folder's way here, because no permission stops a test that runs as root."""

import os

import pytest

from shoploom.solver.runtime import cache
from shoploom.solver.runtime.jit import kernel


@pytest.fixture
def stand_in(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("SHOPLOOM_CACHE_DIR", str(tmp_path / "file" / "cache"))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    return tmp_path / f"shoploom-cache-{os.geteuid()}"


def test_an_unwritable_cache_gives_way_to_a_private_folder_with_one_line(stand_in, caplog):
    assert [cache.usable_folder(name) for name in "ab"] == [stand_in / "a", stand_in / "b"]
    assert stand_in.stat().st_mode & 0o777 == 0o700
    assert ["SHOPLOOM_CACHE_DIR" in line for line in caplog.messages] == [True]


@pytest.mark.parametrize("flaw", ["open", "link", "open parent"])
def test_a_temporary_folder_that_others_could_fill_is_not_used(stand_in, tmp_path, flaw):
    if flaw == "link":
        stand_in.symlink_to(tmp_path)
    else:
        stand_in.mkdir(mode=0o700)
        (stand_in if flaw == "open" else tmp_path).chmod(0o777)
    assert cache.usable_folder("a") == tmp_path / "file" / "cache" / "a"


def test_a_kernel_runs_with_no_cache_at_all(stand_in, caplog, monkeypatch):
    stand_in.touch()
    monkeypatch.setattr(cache, "_folder_name", lambda _: str(cache.usable_folder("a")))

    @kernel
    def double(number):
        return 2 * number

    assert (double(2), double(0.25)) == (4, 0.5)
    assert ["compiles again" in line for line in caplog.messages] == [True]
