"""The look of every figure, and saving one. Importing this imports matplotlib."""

import io
import re
from pathlib import Path
from typing import Any

from symeos._errors import InputError
from symeos.solvers.files import write_whole

# The colour-blind-safe palette of Okabe and Ito (2008).
BLUE, ORANGE, GREEN, RED, PURPLE, SKY = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#CC79A7",
    "#56B4E9",
)
INK = "#222222"
COLORS = (BLUE, RED, GREEN, ORANGE, PURPLE, SKY)
T_LABEL, P_LABEL, V_LABEL = "Temperature (K)", "Pressure (bar)", "Molar volume (cm³/mol)"


def axes(ax: Any = None, title: str = "", x: str = "", y: str = "") -> Any:
    """`ax`, or the axes of a new figure, in the house style. Empty labels are left as they are."""
    if ax is None:
        from matplotlib import pyplot

        _, ax = pyplot.subplots(figsize=(6.4, 4.6), layout="constrained")
    ax.tick_params(direction="in", top=True, right=True, which="both")
    ax.grid(True, color="0.92", linewidth=0.6)
    ax.set_axisbelow(True)
    labels = {"title": title, "xlabel": x, "ylabel": y}
    ax.set(**{name: text for name, text in labels.items() if text})
    return ax


def legend(ax: Any, **options: Any) -> None:
    """A legend with one entry per label."""
    handles, labels = ax.get_legend_handles_labels()
    entries = dict(zip(labels[::-1], handles[::-1], strict=True))
    ordered = list(dict.fromkeys(labels))
    if ordered:
        defaults = {"fontsize": "small", "framealpha": 0.85, "edgecolor": "none"}
        ax.legend([entries[label] for label in ordered], ordered, **defaults | options)


def formula(name: str) -> str:
    """A substance's name with subscript digits."""
    digits = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
    return re.sub(r"(?<=[A-Z])[a-z]?\d+", lambda match: match[0].translate(digits), name)


def system_name(components: Any) -> str:
    return "\N{EN DASH}".join(map(formula, components))


def save(ax: Any, path: Path) -> None:
    """Write the figure in the format that the file's ending names, and close it."""
    from matplotlib import pyplot

    figure, content = ax.figure, io.BytesIO()
    kind, known = path.suffix[1:].lower() or "png", figure.canvas.get_supported_filetypes()
    try:
        if kind not in known:
            raise InputError(f"Cannot save a plot as .{kind}: use .png, .svg or .pdf.")
        figure.savefig(content, format=kind, dpi=150)
        write_whole(path, content.getvalue())
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from error
    finally:
        pyplot.close(figure)
