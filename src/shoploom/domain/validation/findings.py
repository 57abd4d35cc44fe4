"""Gathers the faults of one document over the stages of validation."""

from collections.abc import Iterable
from functools import cache
from itertools import islice
from typing import Annotated, Any, TypeVar, get_args, get_origin

from pydantic import BaseModel, TypeAdapter, ValidationError
from pydantic.fields import FieldInfo

from shoploom.schemas.errors import MAX_FAULTS, Fault, InvalidInput
from shoploom.schemas.parsing import parse

M = TypeVar("M", bound=BaseModel)
T = TypeVar("T")


class Findings:
    def __init__(self) -> None:
        self.faults: list[Fault] = []
        self._unread: set[str] = set()
        self._holding_unread: set[str] = set()

    def read(self, model: type[M], data: Any, at: str = "") -> M:
        """The model, or what can be salvaged of it."""
        try:
            return parse(model, data, at)
        except InvalidInput as error:
            if len(error.faults) > MAX_FAULTS or error.faults[0].pointer == at:
                raise
            self.faults += error.faults
        self._unread = {fault.pointer for fault in self.faults}
        self._holding_unread = {part for place in self._unread for part in _lineage(place)}
        return salvage(model, data)

    def touch(self, pointer: str) -> bool:
        """Whether this place, something in it or something around it could not be read."""
        return pointer in self._holding_unread or not self._unread.isdisjoint(_lineage(pointer))

    def add(self, faults: Iterable[Fault]) -> bool:
        """Leaves out what merely follows from an unread value. Says whether there were any."""
        found = list(islice(faults, 2 * MAX_FAULTS))
        self.faults += [fault for fault in found if not self.touch(fault.pointer)]
        return bool(found)

    def conclude(self, result: T | None) -> T:
        if self.faults or result is None:
            raise InvalidInput(self.faults)
        return result


def _lineage(pointer: str) -> list[str]:
    steps = pointer.split("/")
    return ["/".join(steps[:depth]) for depth in range(1, len(steps) + 1)]


def salvage(model: type[M], data: Any) -> M:
    """An instance in which each faulty field has its default, or else is empty text or list.

    It is fit only for finding further faults. Items of lists keep their positions.
    """
    given = data if isinstance(data, dict) else {}
    values: dict[str, Any] = {}
    for name, field in model.model_fields.items():
        value = given.get(field.alias or name)
        if value is not None or field.is_required():
            values[name] = _field(model, name, value)
    return model.model_construct(**values)


def _field(model: type[BaseModel], name: str, value: Any) -> Any:
    field = model.model_fields[name]
    is_list, inner = _shape(field)
    if inner is not None and is_list:
        return [_item(inner, item) for item in value] if isinstance(value, list) else []
    if inner is not None:
        return _item(inner, value)
    try:
        return _adapter(model, name).validate_python(value)
    except ValidationError:
        if not field.is_required():
            return field.get_default(call_default_factory=True)
        return [] if is_list else ""


def _item(model: type[M], data: Any) -> M:
    try:
        return model.model_validate(data)
    except ValidationError:
        return salvage(model, data)


@cache
def _shape(field: FieldInfo) -> tuple[bool, type[BaseModel] | None]:
    """Whether a field is a list, and the model that it or its items follow, if any."""
    kind: Any = field.annotation
    if type(None) in get_args(kind):
        kind = get_args(kind)[0]
    is_list = get_origin(kind) is list
    if is_list:
        kind = get_args(kind)[0]
    is_model = get_origin(kind) is None and isinstance(kind, type) and issubclass(kind, BaseModel)
    return is_list, kind if is_model else None


@cache
def _adapter(model: type[BaseModel], name: str) -> TypeAdapter[Any]:
    field = model.model_fields[name]
    kind: Any = Annotated[field.annotation, *field.metadata] if field.metadata else field.annotation
    return TypeAdapter(kind)
