"""One legend under a grid of panels."""

from typing import Any


def one_legend(panels: Any) -> Any:
    entries = {}
    for ax in panels:
        entries |= dict(zip(*ax.get_legend_handles_labels()[::-1], strict=True))
        if ax.get_legend():
            ax.get_legend().remove()
    ax.figure.legend(entries.values(), entries, loc="outside lower center", ncols=7, frameon=False)
    return ax
