"""Whatever the bytes, a reader gives a valid problem or a refusal with a reason."""

import json
import os
import random
import re

import pytest

from shoploom.app.exporting import template
from shoploom.schemas.errors import InvalidInput
from tests.app.importing.support import START, load, repacked
from tests.app.importing.test_messy_tables import FORMS
from tests.app.importing.test_presets import SAP

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "150"))
ODD_VALUES = [
    *("", " ", "0", "-1", "1e99", "9" * 400, "1.500", "1,5", "nan", "²", "٣", "½", "1:99", "25:00"),
    *("P", "PT1H", "1 x", "1.2.3 h", "0001-01-01", "9999-12-31 23:59", "03/04/27", "1 foo 2027"),
    *("2027-03-04T25:00+99", '"', "\n", ";", ",", "*", "Total", "done", "job", "WO-1", "milling"),
    *("#N/A", "\x00", "\ufeff", "mon-", "Times", "99999999", "0.4", "1048577", "e", "s", "b"),
]
TEXTS = {
    "jsp": "# ft\n2 3\n0 5 1 6 2 7\n2 8 0 9 1 4 -1 -1\n",
    "taillard": "2 2 1 1 9 9\nTimes\n5 6\n8 9\nMachines\n1 2\n2 1\n",
    "fjs": "2 3 1.33\n2 2 1 5 2 6 1 3 7\n1 1 2 4\n",
    "csv": template("csv").content.decode(),
    "semicolons": FORMS["sep line"],
    "sap": SAP,
    "matrix": "job,M1,M2,M3,due\nJ1-O1,4,0,6,9\nJ1-O2,0,9,7,9\n",
    "pairs": "job,M1,T1,M2,T2,qty,Qty done,status\nA,a|b,1,c,2,5,1,running\nB,c,3,,,1,,\n",
    "lists": "job,op,machine,time,needs,predecessors\nA,1,[1 3],5|6,2 x jig (run),\nA,2,2,4,,1\n",
    "flow": "instance a\n3 2\n1 2 3\n4 5 6\ninstance b\n1\n2\n7 8\n",
    "json": '{"durations": [ [ 1 , 2 ] , [ 3 ] ] , "machines": [ [ 0 , [ 1 , 0 ] ] , [ 1 ] ] }',
}


def survives(content):
    try:
        imported = load(content, start=START)
    except InvalidInput as error:
        assert error.faults and all(fault.message for fault in error.faults)
        return False
    json.dumps([imported.problem, imported.warnings], allow_nan=False, ensure_ascii=False).encode()
    return True


def with_odd_words(text, chance):
    words = re.split(r"([,;\s])", text)
    for _ in range(chance.randint(1, 3)):
        words[chance.randrange(len(words))] = chance.choice([*ODD_VALUES, *words[:60]])
    return "".join(words)


def with_odd_bytes(content, chance):
    damaged = bytearray(content)
    for _ in range(chance.randint(1, 4)):
        at = chance.randrange(len(damaged))
        damaged[at : at + chance.choice([0, 1, 1, 1, 5])] = chance.randbytes(1)
    return bytes(damaged)


@pytest.mark.parametrize("kind", TEXTS)
def test_damaged_text(kind):
    chance, text = random.Random(kind), TEXTS[kind]
    outcomes = {survives(with_odd_words(text, chance)) for _ in range(ROUNDS)}
    outcomes |= {survives(with_odd_bytes(text.encode(), chance)) for _ in range(ROUNDS // 5)}
    assert outcomes == {True, False}


def test_damaged_workbooks():
    chance, workbook = random.Random(0), template("xlsx").content

    def damage(name, part):
        if not name.startswith("xl/") or chance.random() > 0.1:
            return part
        values = list(re.finditer(rb'(?<=<v>)[^<]+|(?<=<t>)[^<]+|(?<= [rst]=")\w+', part))
        if not values:
            return with_odd_bytes(part, chance)
        value = chance.choice(values)
        odd = chance.choice([chance.choice(ODD_VALUES).encode(), chance.choice(values)[0]])
        return part[: value.start()] + odd + part[value.end() :]

    outcomes = {survives(repacked(workbook, damage)) for _ in range(ROUNDS // 2)}
    outcomes |= {survives(with_odd_bytes(workbook, chance)) for _ in range(ROUNDS // 5)}
    assert outcomes == {True, False}
