from pathlib import Path
from typing import Annotated

import typer

from shoploom.app.commands.serve import DataDir


def backup(
    file: Annotated[Path, typer.Argument(help="The file to write.")], data_dir: DataDir = None
) -> None:
    """Copy all solves to a file, from SHOPLOOM_REDIS_URL or the data folder. Nothing need stop."""
    from shoploom.app.serve.backing_up import back_up
    from shoploom.app.serve.startup import starting

    with starting(data_dir=data_dir) as settings:
        print(f"Solves copied to {file}: {back_up(settings, file)}")
