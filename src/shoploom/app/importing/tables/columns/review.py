"""Second thoughts on columns whose meaning depends on the other columns."""

from collections.abc import Mapping, Sequence

from shoploom.app.importing.draft import quoted
from shoploom.app.importing.tables.columns.fields import PLACE
from shoploom.app.importing.tables.columns.header import Header
from shoploom.app.importing.tables.columns.words import is_about_the_job, wording, words
from shoploom.app.importing.tables.remarks import Remarks

_SAP_DEFAULTS = {"duration_unit": "minutes", "base_quantity": "1", "quantity": "1"}
_NO_FIXED_LENGTH = {"month", "months", "year", "years", "shift", "shifts", "ms", "milliseconds"}


def lacks_only_a_machine(header: Header, wanted: Mapping[str, str]) -> bool:
    """Whether it is a list of jobs for one machine, in which no other column could name one."""
    if header.missing() != [PLACE] or header.layout.is_erp:
        return False
    jobs = header.texts("job")
    is_plain = len(set(jobs)) == len(jobs) and all(map(is_about_the_job, header.unread().values()))
    return is_plain or wanted.get("machine") == ""


def review(headers: Sequence[Header], wanted: Mapping[str, str], remarks: Remarks) -> None:
    """The first header is that of the operations."""
    main = headers[0]
    if "deadline" not in wanted and not any("due" in header.columns for header in headers):
        for header in headers:
            _deadline_as_due(header, remarks)
    _rate_as_rate(main, remarks)
    if len({*map(str.casefold, main.texts("time_unit"))}) > 1:
        main.columns.setdefault("duration_unit", main.columns.pop("time_unit"))
    for header in headers:
        _warn_of_odd_units(header, remarks)
    if "per_unit" in main.columns and main.layout.name == "SAP":
        for field in [field for field in _SAP_DEFAULTS if field not in main.columns]:
            remarks.warn(f"No column holds {field}, so it is taken to be {_SAP_DEFAULTS[field]}.")


def _deadline_as_due(header: Header, remarks: Remarks) -> None:
    """Most tables call their only date a deadline, and mean a due date."""
    column = header.columns.get("deadline")
    if column and "hard" not in words(column.header):
        header.columns["due"] = header.columns.pop("deadline")
        remarks.warn(
            f"The column {quoted(column.header)} was read as due. If it comes before every "
            "objective, name it as deadline in the option mapping."
        )


def _rate_as_rate(header: Header, remarks: Remarks) -> None:
    for field in ("per_unit", "duration"):
        if (column := header.columns.get(field)) and wording(column.header).is_rate:
            header.columns["output_rate"] = header.columns.pop(field)
            remarks.warn(f"The column {quoted(column.header)} was read as pieces in a time.")


def _warn_of_odd_units(header: Header, remarks: Remarks) -> None:
    for field, column in header.columns.items():
        odd = _NO_FIXED_LENGTH.intersection(words(column.header))
        if odd and column.unit is None and header.layout.fields[field].kind in ("duration", "time"):
            remarks.warn(
                f"The column {quoted(column.header)} seems to count in {min(odd)}, but was read in "
                "the plan's time unit. Convert it to seconds, minutes, hours, days or weeks."
            )
