import os
import subprocess
import sys

SOURCE = """
from typing import NamedTuple
import numpy as np
from shoploom.solver.runtime.jit import bundle, inline, kernel, step

@bundle
class Pair(NamedTuple):
    values: np.ndarray
    factor: int

@step
def scaled(pair, index):
    return pair.values[index] * pair.factor

@inline
def twice(pair, index):
    return 2 * scaled(pair, index)

@kernel
def first(pair):
    return twice(pair, 0)

@kernel
def last(pair):
    return twice(pair, 2) + first(pair)
"""


def test_a_cached_kernel_brings_its_callees_and_serves_a_new_caller(tmp_path):
    (tmp_path / "kernels.py").write_text(SOURCE)
    path = os.pathsep.join([str(tmp_path), *sys.path])
    environment = os.environ | {"SHOPLOOM_CACHE_DIR": str(tmp_path / "cache"), "PYTHONPATH": path}

    def call(name):
        shown = f"{name}(Pair(np.arange(1, 4), 10)), len({name}.compiled().stats.cache_hits)"
        program = f"from kernels import *; print({shown})"
        return subprocess.check_output(
            [sys.executable, "-c", program], env=environment, text=True
        ).split()

    assert call("first") == ["20", "0"]
    assert call("last") == ["80", "0"]
    assert call("last") == ["80", "1"]
