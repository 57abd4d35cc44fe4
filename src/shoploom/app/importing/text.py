"""Bytes to text: the one place that knows about byte-order marks and code pages."""

import codecs
import re

from shoploom.app.importing.code_pages import likeliest_code_page
from shoploom.app.importing.draft import quoted, refusal

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode(content: bytes, encoding: str | None, warnings: list[str]) -> str:
    encoding = _marked_encoding(content) or encoding or _unmarked_utf16(content)
    if encoding is None:
        try:
            return _tidy(content.decode("utf-8"))
        except UnicodeDecodeError as error:
            _refuse_mixture(content, error.start)
            return _decode_code_page(content, warnings)
    return _tidy(_decode_as(content, encoding))


def _decode_as(content: bytes, encoding: str) -> str:
    try:
        text = content.decode(encoding)
        text.encode("utf-8")  # Some codecs let half a surrogate pair through.
    except ValueError:
        raise refusal(
            f"The file is not valid {encoding} text. Save it as UTF-8, or name its code page "
            "with the option encoding."
        ) from None
    return text


def _marked_encoding(content: bytes) -> str | None:
    return next((name for mark, name in _MARKS if content.startswith(mark)), None)


def _unmarked_utf16(content: bytes) -> str | None:
    """Digits and separators put a zero in every other byte."""
    head = content[:2000]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) <= len(head) // 10:
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _refuse_mixture(content: bytes, first_fault: int) -> None:
    """Mostly sound UTF-8 is damaged, and no code page would read its other letters right."""
    foreign = re.sub(r"[\x00-\x7f]+", "", content[:1_000_000].decode("utf-8", "replace"))
    if 2 * foreign.count("\ufffd") < len(foreign):
        line = content.count(b"\n", 0, first_fault) + 1
        raise refusal(
            f"Line {line} is not UTF-8 like the rest. Retype it, or name the file's code page "
            "with the option encoding."
        )


def _decode_code_page(content: bytes, warnings: list[str]) -> str:
    encoding = likeliest_code_page(content)
    text = _tidy(_decode_as(content, encoding))
    foreign = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text[:1_000_000])
    example = f", which gives {quoted(foreign[0])}" if foreign else ""
    warnings.append(
        f"The file is not UTF-8 and was read as {encoding}{example}. "
        "If that looks wrong, name its code page with the option encoding."
    )
    return text


def _tidy(text: str) -> str:
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    if "\x00" in text:
        line = text.count("\n", 0, text.index("\x00")) + 1
        raise refusal(f"The file is neither text nor a workbook: line {line} holds a zero byte.")
    return text.replace("\r\n", "\n").replace("\r", "\n")
