"""A binary min-heap in a caller's buffer. The caller keeps the size."""

import numpy as np

from shoploom.solver.runtime.arrays import Records, record
from shoploom.solver.runtime.jit import inline, step

ENTRY = record(reals="key", indexes="item")


def new_heap(capacity: int) -> Records:
    return np.zeros(capacity + 1, ENTRY)


@step
def push(heap: Records, size: int, key: float, item: int) -> int:
    """Add an item and return the new size."""
    cell = size
    while cell > 0 and heap[(cell - 1) // 2].key > key:
        heap[cell] = heap[(cell - 1) // 2]
        cell = (cell - 1) // 2
    heap[cell].key, heap[cell].item = key, item
    return size + 1


@step
def pop(heap: Records, size: int) -> int:
    """Remove `heap[0]`, the entry with the least key, and return the new size."""
    return remove(heap, size, 0)


@inline
def remove(heap: Records, size: int, cell: int) -> int:
    """The last entry only sinks from the hole, so below the top the heap may lose some order."""
    size -= 1
    child = 2 * cell + 1
    while child < size:
        child += child + 1 < size and heap[child + 1].key < heap[child].key
        if heap[size].key <= heap[child].key:
            break
        heap[cell] = heap[child]
        cell, child = child, 2 * child + 1
    heap[cell] = heap[size]
    return size
