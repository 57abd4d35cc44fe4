"""Just enough SVG: elements whose text and attributes are always escaped."""

import re
import unicodedata
from collections.abc import Iterable
from html import escape

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def element(tag: str, children: Iterable[str] = (), **attributes: str | float) -> str:
    """`children` are elements; an underscore in an attribute's name stands for a hyphen."""
    written = "".join(_attribute(name, value) for name, value in attributes.items())
    inner = "".join(children)
    return f"<{tag}{written}>{inner}</{tag}>" if inner else f"<{tag}{written}/>"


def text(words: str, x: float, y: float, **attributes: str | float) -> str:
    return element("text", [_escaped(words)], x=x, y=y, **attributes)


def tooltip(words: str) -> str:
    return element("title", [_escaped(words)])


def _attribute(name: str, value: str | float) -> str:
    written = _escaped(value) if isinstance(value, str) else round(value, 2)
    return f' {name.replace("_", "-")}="{written}"'


def _escaped(words: str) -> str:
    return escape(_NOT_IN_XML.sub("\ufffd", words))


def text_width(words: str, size: float) -> float:
    """A generous estimate, since the viewer chooses the font."""
    return size * sum(map(_letter_width, words))


def _letter_width(letter: str) -> float:
    if letter in "MWmw@" or unicodedata.east_asian_width(letter) in "WF":
        return 1.0
    return 0.4 if letter in " -.,:/iljtfr" else 0.72 if letter.isupper() else 0.62


def fitted(words: str, width: float, size: float) -> str:
    """Shortened in front, because ids differ mostly at their ends."""
    if text_width(words, size) <= width:
        return words
    words = words[-int(width / size / 0.4) - 1 :]
    while words and text_width(f"…{words}", size) > width:
        words = words[1:]
    return f"…{words}" if len(words) > 1 else ""


def first_that_fits(choices: Iterable[str], width: float, size: float) -> str:
    return next((choice for choice in choices if text_width(choice, size) <= width), "")
