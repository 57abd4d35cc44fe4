"""No operation waits for itself, through routings, jobs' `after` or operations' `after`."""

from collections.abc import Iterator
from itertools import islice

from shoploom.schemas.errors import Fault
from shoploom.schemas.problem import Job

_MOST_IDS_OF_A_CYCLE = 12
_START, _COMPLETION = -1, -2

_Node = tuple[int, int]
"""A job, and one of its operations, its start or its completion."""
_Edge = tuple[_Node, str]
"""What is waited for, and the pointer to the entry that says so, if one does."""


def cycle_faults(jobs: list[Job]) -> Iterator[Fault]:
    """A depth-first walk, without recursion, that reports each edge back into its own path."""
    graph = _Graph(jobs)
    finished: set[_Node] = set()
    for root in ((index, _COMPLETION) for index in sorted(graph.waiting)):
        if root in finished:
            continue
        path: list[_Edge] = [(root, "")]
        depth_of, edges = {root: 0}, [graph.edges(root)]
        while path:
            edge = next(edges[-1], None)
            if edge is None:
                finished.add(path[-1][0])
                del depth_of[path.pop()[0]], edges[-1]
            elif edge[0] in depth_of:
                yield graph.fault(path, depth_of[edge[0]], edge[1])
            elif edge[0] not in finished and edge[0][0] in graph.waiting:
                depth_of[edge[0]] = len(path)
                path.append(edge)
                edges.append(graph.edges(edge[0]))


class _Graph:
    def __init__(self, jobs: list[Job]) -> None:
        self.jobs = jobs
        self.positions = {job.id: index for index, job in enumerate(jobs)}
        self.linked = {
            index for index, job in enumerate(jobs) if any(step.after for step in job.operations)
        }
        self.waiting = self.linked | {index for index, job in enumerate(jobs) if job.after}
        self._steps: dict[int, dict[str, int]] = {}

    def edges(self, node: _Node) -> Iterator[_Edge]:
        index, step = node
        job = self.jobs[index]
        if step == _START:
            for entry, name in enumerate(job.after):
                if name in self.positions:
                    yield (self.positions[name], _COMPLETION), f"/jobs/{index}/after/{entry}"
            return
        yield (index, _START), ""
        if index not in self.linked:
            return
        if step == _COMPLETION:
            yield from (((index, each), "") for each in range(len(job.operations)))
            return
        if step and job.routing == "fixed":
            yield (index, step - 1), ""
        for entry, link in enumerate(job.operations[step].after):
            if (link.job or link.operation) and (
                target := self._node(link.job or job.id, link.operation)
            ):
                yield target, f"/jobs/{index}/operations/{step}/after/{entry}"

    def fault(self, path: list[_Edge], first: int, closing: str) -> Fault:
        pointer = closing or next(at for _, at in reversed(path) if at)
        nodes = [path[depth][0] for depth in range(first, min(len(path), first + 100))]
        shown = [node for node in nodes if node[1] != _START] or nodes
        names = [self._name(node) for node in islice(shown, _MOST_IDS_OF_A_CYCLE + 1)]
        if len(names) > _MOST_IDS_OF_A_CYCLE:
            names[-1] = "…"
        cycle = " after ".join([*names, names[0]])
        return Fault(pointer, f"There is a cycle in `after`, so none can start: job {cycle}.")

    def _node(self, job: str, operation: str | None) -> _Node | None:
        if (index := self.positions.get(job)) is None:
            return None
        if operation is None:
            return index, _COMPLETION
        if index not in self._steps:
            ids = self.jobs[index].operation_ids()
            self._steps[index] = {name: step for step, name in enumerate(ids)}
        return (index, self._steps[index][operation]) if operation in self._steps[index] else None

    def _name(self, node: _Node) -> str:
        job, step = self.jobs[node[0]], node[1]
        if step < 0:
            return f"'{job.id}'"
        return f"'{job.id}' (operation '{job.operations[step].id or step + 1}')"
