"""The `shoploom` command."""

import importlib
import pkgutil

import typer

from shoploom.app import commands
from shoploom.gc_tuning import collect_seldom


def build_cli() -> typer.Typer:
    cli = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    cli.callback(help="Production scheduling: a service, and the same solver on files.")(
        lambda: None
    )
    for found in pkgutil.iter_modules(commands.__path__):
        if not found.name.startswith("_"):
            module = importlib.import_module(f"{commands.__name__}.{found.name}")
            cli.command()(getattr(module, found.name))
    return cli


def main() -> None:
    collect_seldom()
    build_cli()(prog_name="shoploom")
