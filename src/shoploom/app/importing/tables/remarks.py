"""Faults and warnings from all of a file's tables, so that one answer holds them all."""

from collections import defaultdict

from shoploom.app.importing.tables.grids.sheet import Sheet, row_of
from shoploom.schemas.errors import Fault, InvalidInput

_MOST_FAULTS = 100
_MOST_RANGES = 20


class Remarks:
    def __init__(self) -> None:
        self._faults: dict[Fault, None] = {}
        self._warnings: dict[str, None] = {}
        self._rows: dict[tuple[str, str], list[int]] = defaultdict(list)

    def fault(self, fault: Fault) -> None:
        """A row that several jobs or machines share is reported once."""
        self._faults[fault] = None
        if len(self._faults) == _MOST_FAULTS:
            self._faults[Fault("", f"Reading stopped after {_MOST_FAULTS} faults.")] = None
            self.raise_faults()

    def raise_faults(self) -> None:
        if self._faults:
            raise InvalidInput(self._faults)

    def warn(self, warning: str) -> None:
        self._warnings[warning] = None

    def note(self, sheet: Sheet, row: int, remark: str) -> None:
        """Rows with the same remark share one warning."""
        self._rows[sheet.title, remark].append(row)

    def warnings(self) -> list[str]:
        noted = [
            f"{row_of(title)}{_ranges(rows)}: {remark}."
            for (title, remark), rows in self._rows.items()
        ]
        return [*self._warnings, *noted]


def _ranges(rows: list[int]) -> str:
    rows = sorted(set(rows))
    runs: list[list[int]] = []
    for row in rows:
        if runs and runs[-1][-1] == row - 1:
            runs[-1].append(row)
        else:
            runs.append([row])
    shown = [
        f"{run[0]}–{run[-1]}" if len(run) > 2 else ", ".join(map(str, run))
        for run in runs[:_MOST_RANGES]
    ]
    more = f" and {sum(map(len, runs[_MOST_RANGES:]))} more" if len(runs) > _MOST_RANGES else ""
    return f"{'s' if len(rows) > 1 else ''} {', '.join(shown)}{more}"
