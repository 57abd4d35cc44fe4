"""The base of every model that is sent back."""

from pydantic import BaseModel, ConfigDict

AttributeValues = dict[str, bool | int | float | str]


class Answer(BaseModel):
    model_config = ConfigDict(use_attribute_docstrings=True)
