"""Gathers the commands: every module named `_*_commands` adds its own with `register(app)`."""

import importlib
import pkgutil
from typing import Annotated

import typer

import symeos
from symeos import cli

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"symeos {symeos.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Properties and phase equilibria of fluids. Results are CSV on standard output.

    Quantities take units: 25C, 298.15K, 100bar, 10MPa, 2kbar, 55cm3/mol.
    """


for _module in pkgutil.iter_modules(cli.__path__):
    if _module.name.endswith("_commands"):
        importlib.import_module(f"{cli.__name__}.{_module.name}").register(app)
