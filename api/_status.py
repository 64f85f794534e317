"""The words and the exception for each way a solver can end."""

import sys
import warnings
from collections import Counter
from typing import Any

import numpy as np

from symeos._errors import (
    ConvergenceError,
    FailedRowsWarning,
    InputError,
    NoSuchStateError,
    SymeosError,
)
from symeos.solvers import status

_UNCONVERGED = {
    status.NOT_CONVERGED: "the solver reached no checked answer",
    status.TOO_MANY_PHASES: "there are more phases than the solver has room for",
    status.UNDEFINED: "the model is undefined here, or its inner equations have no solution",
}
_NO_SUCH_STATE = {
    status.NO_VOLUME: "no volume gives this pressure",
    status.NO_TEMPERATURE: "no temperature gives this pressure at this volume",
    status.NO_CRITICAL_POINT: "none exists: this composition has no stable critical point",
    status.SUPERCRITICAL: "the fluid is supercritical, so liquid and vapour do not coexist",
    status.NO_BOUNDARY: (
        "the phase envelope has no such point here; it lies beyond the critical point, "
        "the cricondentherm or the cricondenbar"
    ),
    status.NO_RETROGRADE_POINT: "there is no retrograde point here",
    status.SPLITS_FIRST: (
        "the point is metastable, since another phase appears first; "
        "pass metastable=True to get it all the same"
    ),
    status.NEVER_SPLITS: "the fluid stays one phase at every temperature tried",
    status.NEVER_HOMOGENEOUS: "the fluid stays unmixed at every temperature tried",
    status.LOST_ROOT: (
        "a reference fluid has no root of this phase here, as happens near a critical point; "
        "use the multifluid model"
    ),
}
_BAD_INPUT = {
    status.BAD_TEMPERATURE: "T must be a finite number above 0 K (is it in Celsius? add 273.15)",
    status.BELOW_FLOOR: "T is below the lowest temperature at which the model is defined",
    status.BAD_PRESSURE: "P must be a finite number above 0 Pa",
    status.BAD_VOLUME: "v must be a finite number above 0 m3/mol",
    status.INSIDE_COVOLUME: "v is inside the covolume",
    status.BAD_FRACTION: "mole fractions must not be negative or NaN",
    status.BAD_SUM: "mole fractions must sum to 1",
    status.NOT_PURE: "saturation is for one component; a mixture has bubble and dew points",
}
_KINDS: list[tuple[type[SymeosError], str, dict[int, str]]] = [
    (ConvergenceError, "did not converge", _UNCONVERGED),
    (NoSuchStateError, "no such state", _NO_SUCH_STATE),
    (InputError, "bad input", _BAD_INPUT),
]
_WORDS = {code: f"{kind}: {text}" for _, kind, texts in _KINDS for code, text in texts.items()}
_WORDS[status.OK] = "ok"


def status_text(codes: Any) -> Any:
    """The word ok, or the kind of failure and its cause; an array of those for an array."""
    if np.ndim(codes) == 0:
        return _WORDS[int(codes)]
    return np.array([_WORDS.get(code, "") for code in range(max(_WORDS) + 1)], object)[codes]


def error_for(code: int, context: str, detail: str = "") -> SymeosError:
    kind, texts = next((kind, texts) for kind, _, texts in _KINDS if code in texts)
    return kind(f"{context}: {texts[code]}{detail}.")


def warn_of_failures(codes: Any, what: str) -> None:
    if not codes.any():
        return
    failures = Counter(codes[codes != status.OK].tolist())
    causes = "; ".join(f"{count} x {_WORDS[code]}" for code, count in failures.most_common(3))
    message = f"{what}: {failures.total()} of {codes.size} rows are NaN ({causes}). See `.status`."
    warn(FailedRowsWarning(message))


def warn(warning: Warning) -> None:
    """Warn at the line of the user's program that called symeos."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").split(".")[0] == "symeos":
        frame, level = frame.f_back, level + 1
    warnings.warn(warning, stacklevel=level)
