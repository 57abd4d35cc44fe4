from pathlib import Path
from typing import Annotated

import typer

Host = Annotated[
    str | None, typer.Option(help="The address to listen on.", show_default="127.0.0.1")
]
Port = Annotated[int | None, typer.Option(help="The port to listen on.", show_default="8000")]
DataDir = Annotated[
    Path | None, typer.Option(help="Where solves are kept.", show_default="shoploom-data")
]
Workers = Annotated[
    int | None,
    typer.Option(help="How many solves run at once, sharing the cores.", show_default="1"),
]


def serve(
    host: Host = None,
    port: Port = None,
    data_dir: DataDir = None,
    workers: Workers = None,
    demo: Annotated[bool, typer.Option("--demo", help="Submit an example plant.")] = False,
) -> None:
    """Run the whole service on this machine."""
    from shoploom.app.serve.startup import starting
    from shoploom.app.serve.supervisor import run_all

    with starting(host=host, port=port, data_dir=data_dir, workers=workers) as settings:
        run_all(settings, demo=demo)
