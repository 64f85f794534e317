"""What `fit` returns."""

from collections.abc import Mapping
from pathlib import Path
from types import MappingProxyType
from typing import Any

import numpy as np

from symeos._fit_protocol import Observed, Predicted
from symeos._parameter_file import binding_of, save_parameters
from symeos._parameters import Array
from symeos._results import Tabular, frozen


class Fit(Tabular):
    """Fitted parameters, how well they are known, and how well they meet the measurements."""

    __slots__ = ("_covariance", "_fitted", "_model", "_observed", "_predicted", "_values")

    def __init__(
        self,
        model: Any,
        values: dict[str, float],
        covariance: Array,
        observed: Observed,
        predicted: Predicted,
        fitted: Any,
    ) -> None:
        self._model, self._values, self._covariance = model, values, covariance
        self._observed, self._predicted, self._fitted = observed, predicted, fitted

    @property
    def fluid(self) -> Any:
        """The fluid with the fitted values."""
        return self._model

    @property
    def values(self) -> Mapping[str, float]:
        return MappingProxyType(self._values)

    @property
    def standard_errors(self) -> Mapping[str, float]:
        """From the scatter about the fit, as if the deviations were independent."""
        errors = np.sqrt(np.diag(self._covariance)).tolist()
        return MappingProxyType(dict(zip(self._values, errors, strict=True)))

    @property
    def covariance(self) -> Array:
        """In the order of `values`."""
        return frozen(self._covariance)

    @property
    def status(self) -> Any:
        """Per measured value: "ok", or why the fitted model gives nothing for it."""
        return frozen(self._predicted.status)

    @property
    def ok(self) -> Any:
        return self._predicted.status == "ok"

    @property
    def _deviation_pct(self) -> Array:
        measured, calculated = self._observed.value, self._predicted.value
        return 100 * (calculated - measured) / np.where(self._observed.relative, measured, 1.0)

    def table(self) -> dict[str, Any]:
        return {
            "parameter": list(self._values),
            "value": np.array(list(self._values.values())),
            "standard_error": np.array(list(self.standard_errors.values())),
        }

    def rows(self) -> dict[str, Any]:
        """A table of every measured value. A vapour fraction's deviation is in mol%."""
        observed = self._observed
        columns = {
            "source": observed.source,
            "line": observed.line,
            "T_K": observed.T,
            "P_bar": observed.P / 1e5,
            "quantity": observed.quantity,
            "measured": observed.value,
            "calculated": self._predicted.value,
            "deviation_pct": self._deviation_pct,
            "fitted": self._fitted,
            "status": self.status,
        }
        return {name: frozen(column) for name, column in columns.items()}

    def deviations(self) -> dict[str, Any]:
        """A table of the deviations of each quantity: over all sources, then for each."""
        observed, deviation, ok = self._observed, self._deviation_pct, self.ok
        rows = []
        for quantity in dict.fromkeys(observed.quantity.tolist()):
            own = observed.quantity == quantity
            sources = dict.fromkeys(observed.source[own].tolist())
            groups = [("all", own), *((x, own & (observed.source == x)) for x in sources)]
            for source, members in groups[: 1 if len(sources) == 1 else None]:
                found = deviation[members & ok] if (members & ok).any() else np.full(1, np.nan)
                counts = int(members.sum()), int((members & ~ok).sum())
                spread = abs(found).mean(), found.mean(), abs(found).max()
                rows.append((quantity, source, *counts, *map(float, spread)))
        names = "quantity", "source", "rows", "failed", "mean_absolute_pct", "bias_pct", "worst_pct"
        return dict(zip(names, map(np.array, zip(*rows, strict=True)), strict=True))

    def save(self, path: str | Path) -> None:
        """Write the fitted values, and all others that were given, for `Fluid.load`."""
        save_parameters(Path(path), self._model, self.standard_errors, self.deviations())

    def plot(self, ax: Any = None) -> Any:
        """Draw each source's deviations against pressure, or temperature. Returns the axes."""
        from symeos import _figures

        observed, shown = self._observed, self._fitted
        by_pressure = np.isfinite(observed.P[shown]).all()
        x = observed.P / 1e5 if by_pressure else observed.T
        label = _figures.P_LABEL if by_pressure else _figures.T_LABEL
        quantities = list(dict.fromkeys(observed.quantity[shown].tolist()))
        what = ", ".join(quantities)
        ax = _figures.axes(
            ax, self._title(), label, f"Calculated \N{MINUS SIGN} measured {what} (%)"
        )
        ax.axhline(0, color=_figures.INK, linewidth=0.8)
        groups = dict.fromkeys(zip(observed.source[shown], observed.quantity[shown], strict=True))
        for k, (source, quantity) in enumerate(groups):
            rows = shown & (observed.source == source) & (observed.quantity == quantity)
            name = f"{source}, {quantity}" if len(quantities) > 1 else source
            style = {"color": _figures.COLORS[k % 6], "marker": "os^Dv<>"[k % 7], "markersize": 4}
            name = name.replace("$", r"\$")
            ax.plot(x[rows], self._deviation_pct[rows], ls="", mfc="none", label=name, **style)
        failed = ~self.ok & (observed.weight > 0) & np.isfinite(x)
        failed &= np.array([not text.startswith("bad input") for text in self.status])
        if failed.any():
            edge = {"transform": ax.get_xaxis_transform(), "color": _figures.INK}
            ax.plot(x[failed], np.full(failed.sum(), 0.02), "|", label="no result", **edge)
        if x[shown].min() > 0 and x[shown].max() > 50 * x[shown].min():
            ax.set_xscale("log")
        _figures.legend(ax, fontsize="x-small", loc="upper left", bbox_to_anchor=(1, 1))
        return ax

    def _title(self) -> str:
        binding = binding_of(self._model)
        system = "-".join(binding.components)
        return f"Fit of {binding.module.NAME} for {system} to {self._fitted.sum()} values"
