"""`shoploom compare`: several methods on the same shops, seeds and budget."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from shoploom.app.commands import _files as files
from shoploom.app.commands import _flags as flags

if TYPE_CHECKING:
    from shoploom.app.comparing.trials import Method, Trial

_METHOD_HELP = "A name, or one with options: rule_ga:evolve=jobs,population=100. Repeatable."


@flags.with_import_flags
def compare(
    context: typer.Context,
    shops: Annotated[list[Path], typer.Argument(help="Problems, or files that can be imported.")],
    algorithm: Annotated[
        flags.Texts, typer.Option("--algorithm", "-a", metavar="METHOD", help=_METHOD_HELP)
    ] = None,
    objective: Annotated[
        flags.Text, typer.Option(metavar="METRIC", help="For all shops; else each one's own.")
    ] = None,
    seeds: Annotated[int, typer.Option(min=1, max=10_000, help="Runs on each shop.")] = 3,
    seed: Annotated[int, typer.Option(min=0, max=2**62, help="The first seed.")] = 1,
    time_limit: Annotated[
        float | None, typer.Option("--time-limit", "-t", help="Seconds for each run; 10.")
    ] = None,
    iterations: Annotated[
        int | None, typer.Option(help="A budget of work for each run, for repeatable results.")
    ] = None,
    threads: Annotated[int | None, typer.Option(help="All cores if not given.")] = None,
    csv: Annotated[Path | None, typer.Option(help="Write a row for each run here.")] = None,
    plot: Annotated[Path | None, typer.Option(help="Write the convergence plot, as SVG.")] = None,
) -> None:
    """Compare algorithms or option sets; `auto` and `dispatch` if none is named."""
    from shoploom.app.commands._comparison import print_comparison, run_in_view
    from shoploom.app.comparing.plot import convergence_plot
    from shoploom.app.comparing.tables import complete_rounds, runs_csv
    from shoploom.app.comparing.trials import prepare

    with files.plain_errors():
        if csv:
            files.check_output(csv, shops)
        if plot:
            files.check_output(plot, shops, (".svg",))
        methods = _methods(algorithm or ["auto", "dispatch"])
        options = flags.import_options(context.params)
        settings = {"objective": flags.objective_from(objective)}
        budget = {"time_limit": time_limit, "iterations": iterations, "threads": threads}
        trials = []
        for name, path in _named(shops).items():
            accepted = files.read_request([path], options, settings=settings)
            files.warn([f"{name}: {warning}" for warning in accepted.warnings])
            trials += [prepare(name, accepted.request, method, budget) for method in methods]
        goal = _common_objective(trials)

        runs, is_whole = run_in_view(trials, range(seed, seed + seeds))

        fair = complete_rounds(runs, len(methods))
        if csv:
            files.write(csv, runs_csv(runs))
        if fair and csv != files.STANDARD_STREAM:
            print_comparison(fair, goal)
        if fair and plot:
            files.write(plot, convergence_plot(fair, goal).encode())
        if not is_whole:
            files.say(f"Ended early; the tables hold {len(fair)} of {len(trials) * seeds} runs.")
            raise typer.Exit(files.EXIT_FAILED)


def _methods(texts: list[str]) -> list["Method"]:
    from shoploom.app.comparing.trials import Method

    methods = {}
    for text in texts:
        names, colon, listed = text.partition(":")
        items = [listed] if "{" in listed else [item for item in listed.split(",") if item]
        options = flags.typed(flags.pairs(items, "An option of --algorithm"))
        for name in map(str.strip, names.split(",")):
            methods[name + colon + listed] = Method(name + colon + listed, name, options)
    return list(methods.values())


def _named(paths: list[Path]) -> dict[str, Path]:
    """By their stems, unless two share one."""
    stems = {path.stem: path for path in paths}
    return stems if len(stems) == len(set(paths)) else {str(path): path for path in paths}


def _common_objective(trials: list["Trial"]) -> str:
    from shoploom.app.exporting.wording import objective_text
    from shoploom.app.importing.draft import refusal

    first = trials[0]
    for other in trials:
        if other.weights != first.weights:
            raise refusal(
                f"{first.shop} is for {objective_text(first.weights)} and {other.shop} for "
                f"{objective_text(other.weights)}. Choose one with --objective."
            )
    return objective_text(first.weights)
