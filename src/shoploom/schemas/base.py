"""The base of every input model, and the kinds of value that their fields hold."""

import math
import re
from collections.abc import Callable
from functools import cache
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    WithJsonSchema,
    model_validator,
)

from shoploom.schemas import iso

LARGEST_NUMBER = 10**10
SMALLEST_AMOUNT = 0.000001
LONGEST_TEXT = 1000
_SURROGATE = re.compile(r"[\ud800-\udfff]")


class Part(BaseModel):
    """A model that comes in great numbers. Its owner calls `tidied` on it, and only if need be."""

    model_config = ConfigDict(
        extra="forbid",
        allow_inf_nan=False,
        serialize_by_alias=True,
        use_attribute_docstrings=True,
    )

    @classmethod
    def ignored_fields(cls) -> frozenset[str]:
        """Fields that are accepted and dropped."""
        return frozenset()

    @classmethod
    def tidied(cls, data: Any) -> Any:
        """The data without nulls and ignored fields."""
        if type(data) is not dict:
            return data
        known = _field_names(cls)
        if known.issuperset(data) and None not in data.values():
            return data
        # An unknown field's error carries only its value. Putting the known names in its
        # place lets the message offer the nearest one.
        marks_unknown = cls.model_config.get("extra") == "forbid"
        names, ignored = tuple(known), _ignored_names(cls)
        return {
            name: names if marks_unknown and name not in known else value
            for name, value in data.items()
            if (value is not None if name in known else name not in ignored)
        }


class Model(Part):
    """Refuses unknown fields, and takes null to mean that a field is absent."""

    @model_validator(mode="before")
    @classmethod
    def _tidy(cls, data: Any) -> Any:
        return cls.tidied(data)


@cache
def _field_names(model: type[BaseModel]) -> frozenset[str]:
    names = {field.alias or name for name, field in model.model_fields.items()}
    if model.model_config.get("populate_by_name") or model.model_config.get("validate_by_name"):
        names.update(model.model_fields)
    return frozenset(names)


@cache
def _ignored_names(model: type[Part]) -> frozenset[str]:
    return model.ignored_fields()


def _as_text(value: Any) -> Any:
    if type(value) is int or (type(value) is float and math.isfinite(value)):
        return str(value)
    return value


def _as_whole(value: Any) -> Any:
    return int(value) if type(value) is float and value.is_integer() else value


def _check_number(value: Any, largest: float, alternative: str) -> None:
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise ValueError(f"Must be a number or {alternative}.")
    if not -largest <= value <= largest:
        raise ValueError(f"Must be a finite number of magnitude {largest:.0e} at most.")


def _duration(value: Any) -> Any:
    if type(value) in (int, float) and 0 <= value <= LARGEST_NUMBER:
        return value
    if isinstance(value, str):
        if iso.duration_seconds(value) > LARGEST_NUMBER:
            raise ValueError(f"Must be {LARGEST_NUMBER:.0e} seconds at most.")
        return value
    _check_number(value, LARGEST_NUMBER, "an ISO 8601 duration")
    if value < 0:
        raise ValueError(f"Must not be negative, but is {value}.")
    return value


def _time_within(largest: float) -> BeforeValidator:
    def check(value: Any) -> Any:
        if isinstance(value, str):
            iso.moment(value)
        else:
            _check_number(value, largest, "an ISO 8601 time")
        return value

    return BeforeValidator(check)


def _time_or_duration(value: Any) -> Any:
    if isinstance(value, str) and not value.startswith("P"):
        iso.moment(value)
        return value
    return _duration(value)


def _positive_up_to(largest: float) -> BeforeValidator:
    def check(value: Any) -> Any:
        if type(value) not in (int, float) or not SMALLEST_AMOUNT <= value <= largest:
            raise ValueError(f"Must be a number from {SMALLEST_AMOUNT:f} to {largest:.0e}.")
        return _as_whole(value)

    return BeforeValidator(check)


def _attribute(value: Any) -> Any:
    if type(value) is str:
        if len(value) > LONGEST_TEXT:
            raise ValueError(f"Must have at most {LONGEST_TEXT} characters.")
        if _SURROGATE.search(value):
            raise ValueError("Must be valid Unicode, but holds a lone surrogate.")
    elif type(value) is int and not -(2**63) <= value < 2**63:
        raise ValueError("A whole number must fit in 64 bits. Send a longer one as text.")
    elif not isinstance(value, int | float) or not math.isfinite(value):
        raise ValueError("Must be text, a finite number, true or false.")
    return value


def _without_nulls(value: Any) -> Any:
    if type(value) is dict:
        return {name: item for name, item in value.items() if item is not None}
    return value


def readable_by(reader: Callable[[str], object]) -> AfterValidator:
    """Checks text with one of the readers in `iso`, and keeps it as it was written."""

    def check(text: str) -> str:
        reader(text)
        return text

    return AfterValidator(check)


def _number_or_text(description: str, **bounds: float) -> WithJsonSchema:
    choices = [{"type": "number", **bounds}, {"type": "string"}]
    return WithJsonSchema({"anyOf": choices, "description": description})


Text = Annotated[
    str,
    Field(max_length=LONGEST_TEXT, strict=True),
    BeforeValidator(_as_text),
    WithJsonSchema({"anyOf": [{"type": "string"}, {"type": "number"}]}, mode="validation"),
]
Id = Annotated[
    str,
    Field(min_length=1, max_length=LONGEST_TEXT, strict=True),
    BeforeValidator(_as_text),
    WithJsonSchema(
        {"anyOf": [{"type": "string", "minLength": 1}, {"type": "number"}]}, mode="validation"
    ),
]
Flag = Annotated[bool, Field(strict=True)]
Amount = Annotated[float, Field(strict=True, ge=0, le=LARGEST_NUMBER)]
PositiveAmount = Annotated[float, Field(strict=True, gt=0, le=LARGEST_NUMBER)]
Portion = Annotated[
    int | float,
    _positive_up_to(LARGEST_NUMBER),
    WithJsonSchema({"type": "number", "minimum": SMALLEST_AMOUNT, "maximum": LARGEST_NUMBER}),
]
"""An amount that is still above zero when it is rounded to six places."""
Capacity = Annotated[
    int | float,
    _positive_up_to(10**15),
    WithJsonSchema({"type": "number", "minimum": SMALLEST_AMOUNT, "maximum": 10**15}),
]
Count = Annotated[int, Field(strict=True, ge=1, le=10**15), BeforeValidator(_as_whole)]
Seed = Annotated[int, Field(strict=True, ge=0, lt=2**63), BeforeValidator(_as_whole)]
Duration = Annotated[
    int | float | str,
    BeforeValidator(_duration),
    _number_or_text("Time units, or an ISO 8601 duration.", minimum=0, maximum=LARGEST_NUMBER),
]
_TIME_SCHEMA = _number_or_text("Time units since the problem's start, or an ISO 8601 time.")
Time = Annotated[int | float | str, _time_within(LARGEST_NUMBER), _TIME_SCHEMA]
PlannedTime = Annotated[int | float | str, _time_within(100 * LARGEST_NUMBER), _TIME_SCHEMA]
"""A time in a schedule, which is a sum of many stated ones."""
TimeOrDuration = Annotated[
    int | float | str,
    BeforeValidator(_time_or_duration),
    _number_or_text("A time, or an ISO 8601 duration from the problem's start.", minimum=0),
]
Attributes = Annotated[
    dict[Id, Annotated[bool | int | float | str, BeforeValidator(_attribute)]],
    Field(max_length=50, description="Your own values. They come back in the schedule."),
    BeforeValidator(_without_nulls),
]
