"""Writes columns as a table, whole or not at all."""

import csv
import io
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from symeos._errors import InputError
from symeos._files import write_whole


def _cell(value: Any) -> Any:
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if isinstance(value, float | np.floating):
        return "" if value != value else f"{value:.10g}"
    return value


def csv_text(columns: Mapping[str, Any]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([_cell(x) for x in row] for row in zip(*columns.values(), strict=True))
    return text.getvalue()


def write_table(path: Path, columns: Mapping[str, Any]) -> None:
    try:
        write_whole(path, csv_text(columns).encode())
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from error
