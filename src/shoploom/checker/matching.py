"""Each row's operation, machine and option."""

from collections.abc import Iterator

from shoploom.checker.entry import Row, finding
from shoploom.checker.options import Mode, mode_of, options_on
from shoploom.checker.shop import Machine, Shop
from shoploom.checker.terms import Terms
from shoploom.schemas.problem import Option
from shoploom.schemas.schedule import Violation

_UNLISTED = Option()


class Matching:
    """The rows that can be judged, in the order of the problem's operations."""

    def __init__(self, shop: Shop, rows: list[Row], terms: Terms) -> None:
        self.violations: list[Violation] = []
        self.tasks: list[int] = []
        self.rows: list[Row] = []
        self.machines: list[Machine] = []
        self.modes: list[Mode] = []
        self.unsure: dict[int, list[Mode]] = {}
        """By position in these lists: the modes of a row that could stand for several."""
        for number, row in self._numbered(shop, rows, terms):
            job, operation = shop.jobs[number], shop.operations[number]
            machine = shop.machines.get(row["machine"])
            options = options_on(operation, machine, row.get("option")) if machine else []
            if machine is None or not (options or terms.has_begun(row)):
                self.violations.append(_without_option(shop, number, row, machine))
                continue
            if len(options) > 1 and not terms.has_begun(row):
                modes = [mode_of(shop, job, operation, machine, each) for each in options]
                self.unsure[len(self.rows)] = modes
            option = options[0] if options else _UNLISTED
            self.modes.append(mode_of(shop, job, operation, machine, option))
            self.tasks.append(number)
            self.rows.append(row)
            self.machines.append(machine)

    def _numbered(self, shop: Shop, rows: list[Row], terms: Terms) -> Iterator[tuple[int, Row]]:
        jobs, operations = [row["job"] for row in rows], [row["operation"] for row in rows]
        if jobs == shop.job_ids and operations == shop.ids:
            return enumerate(rows)
        found: dict[int, Row] = {}
        for key, row in zip(zip(jobs, operations, strict=True), rows, strict=True):
            if (number := shop.numbers.get(key)) is None:
                self.violations.append(finding("unknown", "it is not in the problem.", key))
            elif number in found:
                self.violations.append(finding("duplicate", "it has more than one row.", key))
            else:
                found[number] = row
        self.violations += [
            finding("missing", "it has no row.", key)
            for key, number in shop.numbers.items()
            if number not in found and key not in terms.unscheduled
        ]
        return ((number, found[number]) for number in sorted(found))


def _without_option(shop: Shop, number: int, row: Row, machine: Machine | None) -> Violation:
    name, task = row["machine"], shop.task(number)
    if machine and options_on(task.operation, machine, None):
        text = f"option {row['option']} is not one of those for machine '{name}'."
        return finding("option", text, task.key, name)
    return finding("machine", f"machine '{name}' is not among its options.", task.key, name)
