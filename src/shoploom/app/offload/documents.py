"""Importing, checking and exporting. A helper that only accepts requests never loads these."""

from typing import Literal

import orjson
from pydantic_core import to_json

from shoploom.app.download import Download
from shoploom.app.exporting import export_problem, export_schedule
from shoploom.app.importing import File, ImportOptions, import_files
from shoploom.checker import check_request
from shoploom.domain.validation import validate_check
from shoploom.schemas.limits import Limits
from shoploom.schemas.parsing import load_json, parse
from shoploom.schemas.problem import Problem


def import_upload(files: list[File], options: ImportOptions, limits: Limits) -> bytes:
    return to_json(import_files(files, options, limits).answer())


def check_schedule(body: bytes, limits: Limits) -> bytes:
    request = validate_check(load_json(body, limits), limits)
    return to_json(check_request(request))


def stored_problem(request: bytes) -> bytes:
    return orjson.dumps(orjson.loads(request)["problem"])


def problem_workbook(request: bytes) -> Download:
    return export_problem(parse(Problem, orjson.loads(request)["problem"]))


def export(schedule: bytes, request: bytes, file_format: Literal["csv", "xlsx", "svg"]) -> Download:
    problem = parse(Problem, orjson.loads(request)["problem"])
    return export_schedule(orjson.loads(schedule), problem, file_format)
