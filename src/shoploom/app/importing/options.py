"""What a user can say about a file, where the file itself does not."""

import json
from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from shoploom.schemas import iso
from shoploom.schemas.base import Model, readable_by
from shoploom.schemas.problem import TimeUnit

FileFormat = Literal[
    "auto", "json", "csv", "tsv", "xlsx", "erpnext", "odoo", "sap",
    "jsp", "taillard", "fjs", "flow", "open", "flexible",
]  # fmt: skip
PresetName = Literal["shoploom", "erpnext", "odoo", "sap"]

_OTHER_NAMES = {
    **dict.fromkeys(("flowshop", "flow-shop", "flow_shop", "fsp", "pfsp"), "flow"),
    **dict.fromkeys(("openshop", "open-shop", "open_shop", "osp", "oss"), "open"),
}
_ANSWERS = {"all": ["*"], "true": ["*"], "none": [], "false": []}


class ImportOptions(Model):
    format: FileFormat = Field(
        "auto", description="The kind of file, its ERP, or its kind of shop."
    )
    preset: PresetName | None = Field(
        None, description="Whose column names a table uses; detected from its header if absent."
    )
    start: Annotated[str, readable_by(iso.moment)] | None = Field(
        None, description="When the plan begins, in ISO 8601."
    )
    timezone: Annotated[str, readable_by(iso.zone)] | None = Field(
        None, description="The zone of times that have no offset."
    )
    time_unit: TimeUnit | None = Field(None, description="The unit of the problem's numbers.")
    mapping: dict[str, str] = Field(
        default_factory=dict,
        description='Which column holds which field, such as {"due": "Liefertermin"}.',
    )
    units: dict[str, str] = Field(
        default_factory=dict,
        description='The unit of time of a column or a field, such as {"Run": "hour"}.',
    )
    attributes: list[str] = Field(
        default_factory=list, description="Unknown columns to keep as attributes, or `all`."
    )
    rows: Literal["steps", "alternatives"] | None = Field(
        None, description="What the rows of one job are, in a table with no operation column."
    )
    due_from: Literal["start", "release"] = Field(
        "start", description="From when a due date that is a number is counted."
    )
    progress: Literal["events", "history", "deduct"] = Field(
        "events",
        description="`events` reports begun work; `history` keeps and reports finished work too; "
        "`deduct` shortens begun work in the problem itself.",
    )
    instance: str | None = Field(
        None, description="The name or number of one instance in a benchmark file."
    )
    date_order: Literal["dmy", "mdy", "ymd"] | None = Field(
        None, description="How to read a date such as 03/04/2027."
    )
    decimal: Literal["point", "comma"] | None = Field(
        None, description="The decimal mark, which settles a number such as 1,500."
    )
    encoding: str | None = Field(None, description="A text file's code page, such as cp1250.")
    sheet: str | None = Field(None, description="The workbook's sheet of operations.")
    skip_status: list[str] = Field(
        default_factory=list, description="More statuses that mean finished or cancelled."
    )

    @field_validator("format", "preset", "date_order", "rows", "progress", mode="before")
    @classmethod
    def _any_case(cls, value: Any) -> Any:
        if not isinstance(value, str):
            return value
        return _OTHER_NAMES.get(name := value.strip().lower(), name)

    @field_validator("decimal", mode="before")
    @classmethod
    def _mark_or_its_name(cls, value: Any) -> Any:
        return {".": "point", ",": "comma"}.get(value, value) if isinstance(value, str) else value

    @field_validator("mapping", "units", mode="before")
    @classmethod
    def _json_text(cls, value: Any) -> Any:
        """Query strings and forms can carry an object only as text."""
        if not isinstance(value, str):
            return value
        try:
            return json.loads(value)
        except (ValueError, RecursionError):
            raise ValueError('Must be a JSON object, such as {"name": "value"}.') from None

    @field_validator("skip_status", mode="before")
    @classmethod
    def _listed(cls, value: Any) -> Any:
        return value.split(",") if isinstance(value, str) else value

    @field_validator("attributes", mode="before")
    @classmethod
    def _columns_or_all(cls, value: Any) -> Any:
        if isinstance(value, str | bool):
            return _ANSWERS.get(str(value).lower(), str(value).split(","))
        return value

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, value: str | None) -> str | None:
        try:
            if value is not None:
                "text".encode(value)
        except (LookupError, ValueError):
            raise ValueError("Must be an encoding such as utf-8 or cp1252.") from None
        return value

    def clock_fields(self) -> dict[str, str]:
        """The problem's `start`, `timezone` and `time_unit`, as far as they were given."""
        return self.model_dump(include={"start", "timezone", "time_unit"}, exclude_none=True)
