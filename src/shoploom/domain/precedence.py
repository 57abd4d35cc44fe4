"""The arcs of an instance, looked up by the operation that they lead to."""

from collections.abc import Container, Iterable, Iterator, Sequence

from shoploom.domain.arcs import Arc, arcs_into
from shoploom.domain.model import Instance, Step


class Precedence:
    """A job's arcs are listed when it is first asked about."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._into: dict[int, dict[int, list[Arc]]] = {}

    def into(self, step: Step) -> Sequence[Arc]:
        job, operation = step
        if job not in self._into:
            by_target = self._into[job] = {}
            for arc in arcs_into(self._instance, job):
                by_target.setdefault(arc.target, []).append(arc)
        return self._into[job].get(operation, ())

    def sources(self, step: Step) -> Iterator[Step]:
        return ((arc.source_job, arc.source) for arc in self.into(step))

    def with_ancestors(self, steps: Iterable[Step], known: Container[Step] = ()) -> list[Step]:
        """These and all unfixed work that must precede them, each later than its predecessors.

        What is `known` is left out, and so is what only precedes that.
        """
        jobs = self._instance.jobs
        seen: set[Step] = set()
        order: list[Step] = []
        for root in steps:
            path = [] if root in seen or root in known else [(root, self.sources(root))]
            seen.add(root)
            while path:
                source = next(path[-1][1], None)
                if source is None:
                    order.append(path.pop()[0])
                elif not (
                    source in seen or source in known or jobs[source[0]].operations[source[1]].fixed
                ):
                    seen.add(source)
                    path.append((source, self.sources(source)))
        return order


def all_steps(instance: Instance) -> Iterator[Step]:
    for index, job in enumerate(instance.jobs):
        yield from ((index, step) for step in range(len(job.operations)))


def pinned_steps(instance: Instance) -> list[Step]:
    return [
        (index, step)
        for index, job in enumerate(instance.jobs)
        for step, operation in enumerate(job.operations)
        if operation.pin and not operation.fixed
    ]
