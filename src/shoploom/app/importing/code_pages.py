"""Which Windows code page wrote a text that is not UTF-8.

A table has a handful of accented words among its numbers, too few for statistics. So we first look
for a language whose alphabet spells all of them, and ask charset-normalizer only if none does.
"""

import re

_LATIN = (
    ("cp1252", "äöüßéø"),
    ("cp1252", "àâçéèêëîïôùûüœ"),
    ("cp1252", "áéíñóúü¿¡"),
    ("cp1252", "áàâãçéêíóôõú"),
    ("cp1252", "àèéìòù"),
    ("cp1252", "åäöæøéü"),
    ("cp1252", "äöüßàâçéèêëîïôùûœáíñóúãõå"),
    ("cp1250", "ąćęłńóśźż"),
    ("cp1250", "áäčďéěíĺľňóôřšťúůýž"),
    ("cp1250", "áéíóöőúüű"),
    ("cp1250", "čćđšž"),
    ("cp1250", "ăâîşţ"),
    ("cp1254", "çğıi̇öşü"),
)
_CYRILLIC = "абвгдеёжзийклмнопрстуфхцчшщъыьэюя"
_SIGNS = set("€°ºª±²µ×–—‘’‚“”„«»…§®™·№\xa0")
_OTHERS = [
    *("cp1250", "cp1251", "cp1252", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257"),
    *("cp874", "cp932", "gb18030", "cp949", "cp950"),
]
_WORD = re.compile(rb"[A-Za-z\x80-\xff]+")
_SAMPLE_BYTES = 1 << 20


def likeliest_code_page(content: bytes) -> str:
    from charset_normalizer import from_bytes

    sample = _foreign_lines(content)
    words = {word for word in _WORD.findall(sample) if not word.isascii()}
    # Latin scripts put accents among plain letters; the others fill whole words.
    is_latin = not any(len(word) > 3 and min(word) > 127 for word in words)
    for code_page, alphabet in (*(_LATIN if is_latin else ()), ("cp1251", _CYRILLIC)):
        if all(_spells(word.decode(code_page, "replace"), alphabet) for word in words):
            return code_page
    best = from_bytes(sample, cp_isolation=_OTHERS).best()
    return best.encoding if best else "cp1252"


def _foreign_lines(content: bytes) -> bytes:
    first = re.search(rb"[\x80-\xff]", content)
    begin = max(first.start() - 100, 0) if first else 0
    lines = content[begin : begin + _SAMPLE_BYTES].splitlines()
    return b"\n".join(line for line in lines[:1000] if not line.isascii())


def _spells(word: str, alphabet: str) -> bool:
    letters = "".join(letter for letter in word if letter not in _SIGNS)
    if alphabet == _CYRILLIC and letters[1:] not in (letters[1:].lower(), letters[1:].upper()):
        return False
    return all(letter.isascii() or letter in alphabet for letter in letters.lower())
