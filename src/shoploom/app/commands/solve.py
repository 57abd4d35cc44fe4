"""`shoploom solve`: the solver on a file, with no service."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from shoploom.app.commands import _files as files
from shoploom.app.commands import _flags as flags

if TYPE_CHECKING:
    from shoploom.schemas.problem import Problem
    from shoploom.solver.contract import ScheduleDocument

_OUTPUT_SUFFIXES = (".json", ".csv", ".xlsx", ".svg")


def _flag(panel: str, metavar: str | None, help: str, *names: str) -> Any:
    return typer.Option(*names, help=help, metavar=metavar, rich_help_panel=panel)


@flags.with_import_flags
def solve(
    context: typer.Context,
    file: Annotated[list[Path], typer.Argument(help=files.FILE_HELP)],
    objective: Annotated[
        flags.Text,
        _flag(
            "Goal",
            "METRIC",
            "A metric, a sum (makespan=1,total_setup=0.5), or priorities (tardy_jobs,makespan).",
        ),
    ] = None,
    timing: Annotated[flags.Text, _flag("Goal", "KIND", "earliest, or just_in_time.")] = None,
    due_buffer: Annotated[
        flags.Text, _flag("Goal", "DURATION", "Just in time, end this long before the due date.")
    ] = None,
    pareto: Annotated[
        flags.Texts, _flag("Goal", "METRICS", "Find the trade-off front: makespan,total_cost.")
    ] = None,
    variation: Annotated[
        float | None, _flag("Goal", "SHARE", "Report the risk if times vary by this, such as 0.1.")
    ] = None,
    samples: Annotated[int | None, _flag("Goal", "N", "Replays for the risk; 500.")] = None,
    optimize_risk: Annotated[
        bool, _flag("Goal", None, "Minimise the expected objective.", "--optimize-risk")
    ] = False,
    algorithm: Annotated[flags.Text, _flag("Search", "NAME", "auto, or a paper's method.")] = None,
    option: Annotated[
        flags.Texts, _flag("Search", "KEY=VALUE", "An option of the algorithm. Repeatable.")
    ] = None,
    time_limit: Annotated[
        float | None, _flag("Search", "SECONDS", "How long to search; 10.", "--time-limit", "-t")
    ] = None,
    stall_limit: Annotated[
        float | None, _flag("Search", "SECONDS", "Stop after so long without improvement.")
    ] = None,
    iterations: Annotated[
        int | None, _flag("Search", "N", "A budget of work, for a repeatable result.")
    ] = None,
    seed: Annotated[int | None, _flag("Search", "N", "Random if not given.")] = None,
    threads: Annotated[int | None, _flag("Search", "N", "All cores if not given.")] = None,
    start_from: Annotated[Path | None, _flag("Search", "FILE", "A schedule to improve.")] = None,
    output: Annotated[
        list[Path] | None,
        _flag("Output", "FILE", "Write .json, .csv, .xlsx or .svg. Repeatable.", "--output", "-o"),
    ] = None,
    front: Annotated[
        Path | None, _flag("Output", "FOLDER", "Write every schedule of the front here.")
    ] = None,
    json: Annotated[bool, _flag("Output", None, "Print the Schedule alone.", "--json")] = False,
    quiet: Annotated[bool, _flag("Output", None, "No bar or summary.", "--quiet", "-q")] = False,
) -> None:
    """Solve a problem, a whole request or an importable file. Ctrl-C keeps the best so far."""
    from shoploom.app.commands._progress import solve_in_view
    from shoploom.app.commands._summary import print_result

    with files.plain_errors():
        # Before the search, so that a mistyped name costs no result.
        for path in output or ():
            files.check_output(path, file, _OUTPUT_SUFFIXES)
        options = flags.import_options(context.params)
        uncertainty = {
            "variation": variation,
            "samples": samples,
            "optimize": optimize_risk or None,
        }
        settings = {
            "objective": flags.objective_from(objective),
            "pareto": [name.strip() for names in pareto or () for name in names.split(",")] or None,
            **flags.typed({"timing": timing, "due_buffer": due_buffer}),
            "uncertainty": files.given(uncertainty) or None,
        }
        solver = {
            "algorithm": algorithm,
            "options": flags.typed(flags.pairs(option, "--option")) or None,
            "time_limit": time_limit,
            "stall_limit": stall_limit,
            "iterations": iterations,
            "seed": seed,
            "threads": threads,
            "start_from": files.read_schedule(start_from, options)["operations"]
            if start_from
            else None,
        }
        accepted = files.read_request(file, options, settings=settings, solver=solver)
        request = accepted.request
        files.warn(accepted.warnings)
        if front:
            _prepare_folder(front, is_front=bool(request.front_metrics()))

        result = solve_in_view(request, quiet=quiet)

        if json:
            files.write(files.STANDARD_STREAM, files.as_json(result.best.schedule))
        elif not quiet:
            print_result(request, result)
        for path in output or ():
            _save(path, result.best.schedule, request.problem)
        if front:
            for index, point in enumerate(result.best.front):
                _save(front / f"point-{index}.json", point, request.problem)


def _prepare_folder(folder: Path, *, is_front: bool) -> None:
    from shoploom.app.importing.draft import refusal

    if not is_front:
        raise refusal("--front needs --pareto, with the metrics to trade off.")
    folder.mkdir(parents=True, exist_ok=True)


def _save(path: Path, schedule: "ScheduleDocument", problem: "Problem") -> None:
    from shoploom.app.exporting import export_schedule

    match path.suffix.lower().lstrip("."):
        case "csv" | "xlsx" | "svg" as kind:
            files.write(path, export_schedule(schedule, problem, kind).content)
        case _:
            files.write(path, files.as_json(schedule))
