"""The default algorithm."""

from shoploom.solver.construct.serial import follow  # noqa: F401
from shoploom.solver.search.interface import Context, Search, Slice


class _First(Search):
    finished = True

    def advance(self, turn: Slice) -> None:
        pass


def start(context: Context) -> Search:
    search = _First()
    for candidate in (context.first, *context.given):
        search.offer(candidate)
    return search
