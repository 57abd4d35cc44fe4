"""The text formats of the scheduling literature: OR-Library, Taillard and Brandimarte.

Jobs become J1, J2, … and machines M1, M2, …, whether the file counts from 0 or from 1, so that
every copy of an instance gives the same problem.
"""

import re

from shoploom.app.importing.benchmarks.scanning import Instance, looks_like_benchmark, scan
from shoploom.app.importing.benchmarks.shops import (
    flexible_jobs,
    job_shop_jobs,
    matrix_jobs,
    problem_of,
    taillard_jobs,
)
from shoploom.app.importing.draft import Draft, listed, quoted, refusal
from shoploom.schemas.errors import InvalidInput
from shoploom.schemas.limits import Limits

__all__ = ["BENCHMARK_FORMATS", "looks_like_benchmark", "read_benchmark"]

BENCHMARK_FORMATS = ("jsp", "taillard", "fjs", "flow", "open", "flexible")
_READERS = {"jsp": job_shop_jobs, "fjs": flexible_jobs, "flexible": flexible_jobs}
_SHOP = re.compile(r"(open|flow)[\W_]?shop", re.IGNORECASE)
_MAY_BE_TIMES = (
    "The numbers were read as machines and their times. If all are times, set the option format "
    "to flow or open."
)


def read_benchmark(
    text: str, file_format: str, limits: Limits, choice: str | None = None, filename: str = ""
) -> Draft:
    """With a `file_format` that is no benchmark's, the numbers decide."""
    instances = scan(text, limits)
    names = [instance.name or str(number) for number, instance in enumerate(instances, 1)]
    position = _position(choice, names)
    instance = instances[position]
    try:
        draft = _read(instance, file_format, limits, filename)
    except InvalidInput as error:
        if instance.text_after is None or error.faults[0].pointer:
            raise
        number, words = instance.text_after
        cause = f"Line {number}: expected numbers but found {quoted(words)}."
        raise refusal(f"{cause} {error.faults[0].message}") from None
    if choice is None and instance.text_after and any(map(str.isalnum, instance.text_after[1])):
        number, words = instance.text_after
        draft.warnings.append(f"Ignored everything from line {number} on: {quoted(words)}.")
    if choice is None and len(instances) > 1:
        draft.warnings.append(
            f"The file holds {len(names)} instances. Read the first, {quoted(names[0])}, and left "
            f"out {len(names) - 1} more: {listed(names[1:])}. Pick one with the option instance."
        )
    return draft


def _position(choice: str | None, names: list[str]) -> int:
    numbers = {str(number + 1): number for number in range(len(names))}
    positions = numbers | {name.casefold(): at for at, name in reversed(list(enumerate(names)))}
    if choice is not None and choice.casefold() not in positions:
        raise refusal(f"There is no instance {quoted(choice)}, only: {listed(names)}.", "/instance")
    return positions[(choice or "1").casefold()]


def _read(instance: Instance, file_format: str, limits: Limits, filename: str) -> Draft:
    instance.check_counts(limits)
    count = sum(len(line.values) for line in instance.lines)
    is_matrix = count == instance.jobs * instance.machines
    hint = _SHOP.search(f"{instance.title} {filename}")
    if (
        instance.headings == ["processing times", "machines"]
        and file_format not in BENCHMARK_FORMATS
    ):
        draft = _open(Draft(problem_of(instance, taillard_jobs(instance), limits)))
        draft.warnings.append(
            "The headings are those of Taillard's open shops, so operations run in any order. "
            "For a job shop, set the option format to taillard."
        )
        return draft
    if file_format == "flow" and not is_matrix and not instance.headings:
        file_format = "jsp"  # Many flow shops are written as job shops.
    if file_format == "open" and not is_matrix:
        reader = taillard_jobs if instance.headings else job_shop_jobs
        return _open(Draft(problem_of(instance, reader(instance), limits)))
    if file_format in ("flow", "open"):
        return _matrix(instance, file_format, limits, is_guess=False)
    if is_matrix and (
        len(instance.headings) == 1 or (file_format == "taillard" and not instance.headings)
    ):
        return _matrix(instance, "flow", limits, is_guess=False)
    if instance.headings or file_format == "taillard":
        return Draft(problem_of(instance, taillard_jobs(instance), limits))
    if file_format in _READERS:
        return Draft(problem_of(instance, _READERS[file_format](instance), limits))
    return _detected(instance, limits, is_matrix, hint[1].lower() if hint else None)


def _detected(instance: Instance, limits: Limits, is_matrix: bool, hint: str | None) -> Draft:
    problems, reasons = [], []
    for name in ("jsp", "fjs"):
        try:
            problems.append(problem_of(instance, _READERS[name](instance), limits))
        except InvalidInput as error:
            reasons.append(f"As {name}: {error.faults[0].message}")
    if len(problems) > 1 and len(instance.header.values) != 3:
        raise refusal(
            "The file reads both as jsp and as fjs. Choose with the option format.", "/format"
        )
    if problems and not (is_matrix and hint):
        return Draft(problems[-1], [_MAY_BE_TIMES] * is_matrix)
    if not is_matrix:
        raise refusal(" ".join(["The numbers fit no benchmark format.", *reasons]))
    if hint is None and instance.jobs == instance.machines:
        raise refusal(
            "The file is a square of times, which can be a flow shop or an open shop. Set the "
            "option format to flow or open.",
            "/format",
        )
    return _matrix(instance, hint or "flow", limits, is_guess=True)


def _matrix(instance: Instance, shop: str, limits: Limits, *, is_guess: bool) -> Draft:
    """Taillard's flow shops have a row for each machine, and open shops one for each job."""
    jobs, by_job = matrix_jobs(instance, prefers_job_rows=shop == "open")
    draft = Draft(problem_of(instance, jobs, limits))
    other = "open" if shop == "flow" else "flow"
    if is_guess or (instance.jobs == instance.machines and not instance.headings):
        draft.warnings.append(
            f"The times were read as {'an open' if shop == 'open' else 'a flow'} shop, with a row "
            f"for each {'job' if by_job else 'machine'}."
            + f" If that is wrong, set the option format to {other}."
            * is_guess
        )
    return _open(draft) if shop == "open" else draft


def _open(draft: Draft) -> Draft:
    for job in draft.problem["jobs"]:
        job["routing"] = "open"
    return draft
