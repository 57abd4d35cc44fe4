import numpy as np

from shoploom.solver.runtime.intrinsics import pick, prefetch
from shoploom.solver.runtime.jit import kernel


@kernel
def larger(values):
    prefetch(values, 10**9)
    return pick(values[0] > values[1], values[0], values[1])


def test_hints_change_no_result():
    assert (larger(np.int32([-3, -7])), larger(np.int32([1, 2]))) == (-3, 2)
    assert (pick(True, 1, 2), pick(False, 1, 2)) == (1, 2)
