"""The sheets and columns of the workbook, and what each column is for."""

import io
from collections.abc import Mapping
from typing import Any

from shoploom.app.exporting.sheets import new_book

Rows = list[dict[str, Any]]

JOB_COLUMNS = "quantity release due deadline weight earliness_weight routing after"
COLUMNS = {
    "Operations": "job operation sequence machine work_center duration per_unit cycle_size cost "
    "operation_family option_family needs option_needs wait_after max_wait_after transfer_batch "
    "size max_duration pausable pin_machine pin_start keeps_family",
    "Jobs": f"job {JOB_COLUMNS} family",
    "Settings": "start timezone time_unit",
    "Machines": "machine work_center calendar cost_rate default_setup initial_family anticipatory "
    "needs unlimited batch_capacity min_segment",
    "Setups": "machine from to duration cost",
    "Shifts": "calendar days start end",
    "Holidays": "calendar date",
    "Overtime": "calendar start end",
    "Downtime": "machine start end resource amount",
    "Transport": "from to duration",
    "Resources": "resource capacity calendar groups",
    "Links": "job operation after_job after_operation wait",
    "Materials": "material stock lead_time",
    "Deliveries": "material at quantity",
    "Consumption": "job operation material quantity per_unit",
}
_HINTS = {
    "operation": "Rows with the same job and operation are alternatives. Numbers set the order.",
    "sequence": "The place in the routing, where the operation's number does not give it.",
    "work_center": "Alone: any of its machines. Beside a machine: where that machine belongs.",
    "duration": "For the whole lot, in the time unit, or as 1:30 or 1.5 h.",
    "per_unit": "Added for each piece of the job's quantity.",
    "cycle_size": "Pieces in one cycle. per_unit is then the time of a cycle.",
    "due": "A date alone means the end of that day.",
    "deadline": "Comes before every objective.",
    "earliness_weight": "The price of ending early, under the objective weighted_earliness.",
    "routing": "fixed (in turn), open (in any order) or graph (ordered only by the Links sheet).",
    "family": "A change of family on a machine costs a setup.",
    "keeps_family": "yes for maintenance: no setup, and the machine stays set up as it was.",
    "after": "Jobs that must finish first, with commas between them.",
    "needs": "Resources or groups, as in: jig, 0.5 x operators (run), fitters (setup)",
    "option_needs": "Needs of this row alone, as when the time depends on who does it.",
    "max_wait_after": "The next operation starts at most this long after this one ends.",
    "transfer_batch": "Pieces move on this many at a time, so the next operation may overlap.",
    "size": "What it takes of an oven's batch_capacity. By default the quantity.",
    "max_duration": "In an oven, it may not share a load that lasts longer.",
    "unlimited": "yes for a subcontractor or a drying room: any number of operations at once.",
    "batch_capacity": "Makes it an oven or a bath, in which operations share a load.",
    "min_segment": "No work begins that would have to pause within this time.",
    "from": "Leave empty for any.",
    "groups": "Its skills or pools. With a calendar it is a person or a crew; without, a tool.",
    "amount": "How much of the resource is away. By default all.",
    "after_job": "Empty: the same job. Without after_operation: the end of that job.",
    "lead_time": "From this time on, any amount can be had.",
    "exact": "yes: cells come back exactly as they are, with no tidying and no guesses.",
}
_TEXT_COLUMNS = (
    "job",
    "machine",
    "work_center",
    "family",
    "after",
    "calendar",
    "resource",
    "material",
)


def problem_book(sheets: Mapping[str, Rows], columns: Mapping[str, str] = COLUMNS) -> bytes:
    """Each sheet has its usual columns, and then any others that its rows have."""
    content = io.BytesIO()
    with new_book(content) as book:
        for name, usual in columns.items():
            rows = sheets.get(name, [])
            headings = list(dict.fromkeys([*usual.split(), *(key for row in rows for key in row)]))
            sample = [[row.get(heading) for heading in headings] for row in rows[:200]]
            sheet = book.sheet(name, headings, sample)
            positions = {heading: at for at, heading in enumerate(headings)}
            for heading, at in positions.items():
                if heading in _TEXT_COLUMNS:  # Keeps the zeros of an id like 007.
                    sheet.set_column(at, at, 16, book.as_text)
                if hint := _HINTS.get(heading):
                    sheet.write_comment(0, at, hint, {"x_scale": 2})
            for number, row in enumerate(rows, 1):
                for heading, value in row.items():
                    book.write(sheet, number, positions[heading], value)
    return content.getvalue()
