import json
import logging

from shoploom.workers.logs import JsonFormatter, TextFormatter

RECORD = logging.makeLogRecord(
    {"msg": "solve failed", "levelname": "INFO", "solve_id": "abc", "error": "工\n\x1b[2J"}
)


def test_a_json_line_has_the_solves_id_as_a_field():
    line = json.loads(JsonFormatter().format(RECORD))
    assert (line["message"], line["solve_id"], line["error"]) == (
        "solve failed",
        "abc",
        RECORD.error,
    )


def test_users_text_cannot_break_a_line_or_steer_the_terminal():
    assert TextFormatter().format(RECORD).endswith(r"solve_id=abc error=工\n\x1b[2J")
