from pathlib import Path
from typing import Annotated

import typer

from shoploom.app.commands.serve import DataDir


def restore(
    file: Annotated[Path, typer.Argument(help="A file from `shoploom backup`.")],
    data_dir: DataDir = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="First delete all solves that are there.")
    ] = False,
) -> None:
    """Put a backup's solves into SHOPLOOM_REDIS_URL or the data folder. Nothing need stop."""
    from shoploom.app.serve import backing_up
    from shoploom.app.serve.startup import starting

    with starting(data_dir=data_dir) as settings:
        print(f"Solves restored from {file}: {backing_up.restore(settings, file, replace=replace)}")
