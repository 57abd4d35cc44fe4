"""`shoploom generate`: seeded test shops."""

import math
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal

import typer

from shoploom.app import generating
from shoploom.app.commands import _files as files

Kind = Literal[
    "flow", "work-center", "random", "small", "unbalanced", "builder", "moulder", "factory"
]
Condition = Literal["moderate", "low", "tight"]
Range = tuple[float, float]


def generate(
    kind: Annotated[Kind, typer.Argument(help="The kind of shop.")],
    condition: Annotated[
        Condition | None,
        typer.Option(help="Moderate load (the default), low load, or tight due dates."),
    ] = None,
    jobs: Annotated[int, typer.Option(min=1, max=1_000_000, help="Of a plant, its orders.")] = 100,
    machines: Annotated[
        int | None, typer.Option(min=1, max=100_000, help="In all; 16, 4 if small, 2 a stage.")
    ] = None,
    stages: Annotated[
        int | None, typer.Option(min=1, max=10_000, help="Of a flow shop; 2, 4 or 8 by its jobs.")
    ] = None,
    tightness: Annotated[
        Range | None,
        typer.Option(metavar="LOW HIGH", help="A job is due after so many times its work."),
    ] = None,
    load: Annotated[
        float | None,
        typer.Option(help="Arriving work over capacity; 0.75, low 0.55, plants 0.9."),
    ] = None,
    seed: Annotated[int, typer.Option(min=0, help="The same seed gives the same shop.")] = 1,
    count: Annotated[
        int, typer.Option(min=1, help="So many shops, from successive seeds, into a folder.")
    ] = 1,
    output: Annotated[
        Path, typer.Option("--output", "-o", help="A file or a folder; - is standard output.")
    ] = files.STANDARD_STREAM,
) -> None:
    """Make whole plants, or the test shops of Kaweegitbundit's thesis, at any size."""
    with files.plain_errors():
        if tightness and not 0 <= tightness[0] <= tightness[1] <= 1000:
            raise _refusal("--tightness takes two factors from 0 to 1000, the lower first.")
        if kind in generating.PLANTS:
            if machines or stages:
                raise _refusal(f"A {kind} has no --machines or --stages: it grows with --jobs.")
            if condition:
                raise _refusal(f"A {kind} has no --condition: set --load and --tightness.")
            make = _plants(kind, jobs, tightness, load)
        elif kind != "flow":
            if stages:
                raise _refusal("--stages is for flow shops; size this one with --machines.")
            make = _job_shops(kind, condition, jobs, machines, tightness, load)
        elif condition or load is not None:
            raise _refusal("A flow shop has no --condition or --load: all jobs start at 0.")
        else:
            make = _flow_shops(jobs, machines, stages, tightness)
        if count > 1 and output == files.STANDARD_STREAM:
            raise _refusal("--count needs -o, with a folder for the shops.")
        for number in range(seed, seed + count):
            name = "-".join(
                str(part) for part in (kind, condition, jobs, number) if part is not None
            )
            path = output / f"{name}.json" if count > 1 or output.is_dir() else output
            if count > 1:
                output.mkdir(parents=True, exist_ok=True)
            files.write(path, files.as_json({"name": name} | make(number)))


def _plants(
    kind: Kind, orders: int, tightness: Range | None, load: float | None
) -> Callable[[int], generating.Document]:
    book = generating.OrderBook(orders, **files.given({"tightness": tightness, "load": load}))
    _check_load(book.load)
    return lambda seed: generating.PLANTS[kind](seed, book)


def _flow_shops(
    jobs: int, machines: int | None, stages: int | None, tightness: Range | None
) -> Callable[[int], generating.Document]:
    if machines and not stages:
        stages = math.ceil(machines / 2)
    per_stage, spare = divmod(machines, stages) if machines and stages else (2, 0)
    if spare:
        raise _refusal(f"{machines} machines cannot be shared evenly among {stages} stages.")
    return lambda seed: generating.flow_shop(seed, jobs, stages, per_stage, tightness)


def _job_shops(
    kind: Kind,
    condition: Condition | None,
    jobs: int,
    machines: int | None,
    tightness: Range | None,
    load: float | None,
) -> Callable[[int], generating.Document]:
    changes = {"machines": machines, "tightness": tightness, "load": load}
    usual = generating.CONDITIONS[condition or "moderate"](generating.JOB_SHOPS[kind])
    shop = replace(usual, jobs=jobs, **files.given(changes))
    if shop.has_work_centers and (shop.machines < 4 or shop.machines % 2):
        raise _refusal("--machines must be even and at least 4: a work centre has two.")
    if shop.machines < 2:
        raise _refusal("--machines must be at least 2: every operation has a choice of two.")
    _check_load(shop.load)
    return lambda seed: generating.job_shop(seed, shop)


def _check_load(load: float) -> None:
    if not 0.01 <= load <= 100:
        raise _refusal("--load must be from 0.01 to 100, such as 0.75.")


def _refusal(message: str) -> Exception:
    from shoploom.app.importing.draft import refusal

    return refusal(message)
