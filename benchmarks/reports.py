"""Runs the reports of one folder, and formats their tables."""

import importlib
import pkgutil
from collections.abc import Iterable, Sequence
from typing import Any


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def print_reports(package: str, names: Sequence[str], *arguments: Any) -> None:
    """Print `report(*arguments)` of the named modules of `package`, or of all its public ones."""
    modules = pkgutil.iter_modules(importlib.import_module(package).__path__)
    for name in names or [module.name for module in modules if module.name[0] != "_"]:
        print(
            importlib.import_module(f"{package}.{name}").report(*arguments),
            "",
            sep="\n",
            flush=True,
        )
