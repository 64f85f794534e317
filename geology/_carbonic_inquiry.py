"""Chooses the searches for what was measured on carbonic inclusions, and judges their answers."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from symeos._errors import InputError, NoSuchStateError, RangeWarning
from symeos._parameters import Array
from symeos._status import warn
from symeos.geology import _carbonic_search as search
from symeos.geology._carbonic_loci import three_phase_curve
from symeos.geology._carbonic_models import (
    GASES,
    Carbonic,
)
from symeos.geology._carbonic_search import CRITICAL, EITHER, Found, Seen
from symeos.geology._inclusion import MODES, Inclusion, molar_masses
from symeos.geology._rows import ZERO_CELSIUS, Rows

_DECISIVE = 0.3
"""In K: by how much better one of two answers must fit a further transition to oust the other."""
_COLDEST = {"CO2": 170.0, "CH4": 85.0, "N2": 63.0}
TWO_ANSWERS = "two inclusions fit these observations; the denser one is the alternative"
LOST_ROOT = "near the critical point Lee and Kesler's volume can be 30% off; prefer multifluid"


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class CarbonicInclusion(Inclusion):
    """`P` is at `Th`, or else at the transition that fixed the volume."""

    to: Any
    """How the fluids homogenise: "L", "V" or "C"; empty if `Th` was not given."""
    alternative: "CarbonicInclusion | None"
    """The denser answer where the observations allow two, as retrograde condensation does.

    None if no row has one; otherwise NaN in the rows that have none.
    """

    def _columns(self) -> dict[str, Any]:
        columns = super()._columns()
        if self.alternative is not None:
            other = self.alternative._columns()
            same = ("Th_C", "model", "note")
            columns |= {f"alternative_{x}": cells for x, cells in other.items() if x not in same}
        return columns


class Inquiry:
    """Finds every answer for batches of rows, and keeps the two that fit best."""

    def __init__(
        self, rows: Rows, z: Array, seen: list[Seen], measured: str, binary: bool, tolerance: float
    ) -> None:
        self._rows, self._z, self._seen = rows, z, seen
        self._measured, self._binary, self._tolerance = measured, binary, tolerance
        self._compositions = np.full((2, rows.size, len(GASES)), np.nan)
        self._v, self._P = np.full((2, 2, rows.size), np.nan)
        self._unsafe = np.zeros((2, rows.size), bool)

    def _fail(
        self, which: Any, cause: str, kind: Any = NoSuchStateError, detail: Any = None
    ) -> None:
        where = np.zeros(self._rows.size, bool)
        where[which] = True
        self._rows.fail(where, kind, cause, detail)

    def solve(self, model: Carbonic, columns: Any, which: Any) -> None:
        self._refuse_impossible(model, which)
        which = which[self._rows.ok[which]]
        if not len(which):
            return
        critical = np.zeros(len(which), bool)
        if self._seen and self._seen[0].kind == "Th":
            critical = self._seen[0].to[which] == CRITICAL
        for is_critical in (False, True):
            if len(part := which[critical == is_critical]):
                found, spare = self._answers(model, self._z[part][:, columns], part, is_critical)
                self._explain_absence(model, np.delete(part, found.owners), columns, spare)
                self._keep(model, found.owned_by(part), spare, columns)

    def _refuse_impossible(self, model: Carbonic, which: Any) -> None:
        main, Tc = model.components[0], model.engine.landmarks["Tc"][0]
        for seen in self._seen:
            T = seen.T[which]
            if seen.kind != "Th" and not model.has_solid:
                self._fail(
                    which, f"{seen.kind} concerns solid CO2, and there is no CO2", InputError
                )
            elif seen.kind == "Th":
                slack = np.where(seen.to[which] == CRITICAL, self._tolerance, 0.0)
                cause = f"Th is above the critical temperature of {main}, {Tc - ZERO_CELSIUS:.3f} C"
                self._fail(which[Tc + slack < T], cause)
                cause = "Th is too cold for this fluid to be liquid (is it in Celsius? add 273.15)"
                self._fail(which[_COLDEST[model.components[-1]] > T], cause, InputError)
        if self._measured:
            least = model.engine.landmarks["covolume"].min() * (1 if model.volumes_are_own else 0.6)
            v = self._volume_ends(model, which).max(axis=1)
            cause = f"no such fluid has this {self._measured} (v is in m3/mol, density in kg/m3)"
            self._fail(which[(v < least) | (v > 10.0)], cause, InputError)

    def _volume_ends(self, model: Carbonic, which: Any) -> Array:
        """The measured volume, if the fluid were each of its components alone."""
        given = self._rows[self._measured][which, None]
        masses = molar_masses(model.components)
        return masses / given if self._measured == "density" else given + 0 * masses

    def _answers(
        self, model: Carbonic, z: Array, which: Any, critical: bool
    ) -> tuple[Found, list[Seen]]:
        """All answers from as many observations as it takes, and the transitions left over."""
        spare = list(self._seen)
        if self._binary:
            return self._binary_answers(model, which, spare, critical), spare
        if self._measured:
            v, count = (z * self._volume_ends(model, which)).sum(axis=1), len(z)
            return Found(np.arange(count), z, v, v * np.nan, np.zeros(count, bool)), spare
        if model.size == 1:
            spare.sort(key=lambda seen: seen.kind not in ("Th", "Ts"))
            if spare[0].kind not in ("Th", "Ts"):
                cause = "pure CO2 melts at its triple point whatever its density: Th is needed"
                self._fail(which, cause, InputError)
                return search.critical_volumes(model, z[:0]), []
        found = search.volumes(model, z, spare.pop(0).of(which))
        if critical:
            excess = (
                search.critical_points(model, found.z)[0] - self._seen[0].T[which[found.owners]]
            )
            far = which[found.owners[abs(excess) > self._tolerance]]
            cause = "Th conflicts with the critical temperature of this composition"
            self._fail(far, cause, detail=lambda: _which_is(self._seen[0].T[0] + excess[0]))
        return found, spare

    def _binary_answers(
        self, model: Carbonic, which: Any, spare: list[Seen], critical: bool
    ) -> Found:
        if critical:
            if self._measured:
                cause = f"a critical Th fixes the volume too, so leave out {self._measured}"
                self._fail(which, cause, InputError)
            return search.critical_mixtures(model, spare.pop(0).T[which])
        edges = [k for k, seen in enumerate(spare) if seen.kind in ("Tm", "Ths", "Ti")]
        if self._measured:
            lines = search.volume_lines(self._volume_ends(model, which))
        elif len(spare) < 2:
            self._fail(which, "a binary needs two observations, unless Th is critical", InputError)
            return search.critical_mixtures(model, np.empty(0))
        elif [seen.kind for seen in spare] == ["Ths", "Ti"]:
            cause = (
                "Ths and Ti lie on one line of the v-X diagram, so a third observation is needed"
            )
            self._fail(which, cause, InputError)
            return search.critical_mixtures(model, np.empty(0))
        elif edges:
            lines = search.tie_lines(model, spare.pop(edges[0]).of(which))
            spare.sort(key=lambda seen: seen.kind == "Ti")
        else:
            return search.dissolving_on_isotherms(
                model, spare.pop(0).of(which), spare.pop(0).of(which)
            )
        return search.on_lines(model, lines, spare.pop(0).of(which))

    def _explain_absence(self, model: Carbonic, lost: Any, columns: Any, spare: list[Seen]) -> None:
        lost = lost[self._rows.ok[lost]]
        if not len(lost):
            return
        used = [seen for seen in self._seen if seen.kind not in (x.kind for x in spare)]
        system = "-".join(model.components)
        for seen in used:
            T = seen.T[lost]
            if seen.kind in ("Tm", "Ths", "Ti"):
                limit = f"{model.T_triple - ZERO_CELSIUS:.2f} C"
                cause = f"{seen.kind} is not below the triple point of pure CO2, {limit}"
                self._fail(lost[model.T_triple - 1e-4 < T], cause)
            if seen.kind == "Tm" and model.components == ("CO2", "N2"):
                nodes = three_phase_curve(model).nodes
                lowest = nodes.T[nodes.T > 200].min()
                cause = (
                    f"in CO2-N2 melting ends at {lowest - ZERO_CELSIUS:.1f} C; lower Tm needs CH4"
                )
                self._fail(lost[lowest > T], cause)
            if seen.kind == "Th" and not self._binary:
                Tc = search.critical_points(model, self._z[lost][:, columns])[0]
                cause = "Th is above this composition's critical temperature, so it cannot be to L"
                too_hot = (seen.to[lost] == search.TO_LIQUID) & (Tc < T)
                self._fail(lost[too_hot], cause, detail=lambda Tc=Tc: f" ({_celsius(Tc[0])})")
                cause = (
                    "Th is above the highest temperature at which this composition has two phases"
                )
                self._fail(lost[(seen.to[lost] == search.TO_VAPOR) & ~(Tc > T)], cause)
        what = " and ".join([seen.kind for seen in used] + [self._measured] * bool(self._measured))
        subject = f"{system} inclusion" if self._binary else "inclusion of this composition"
        self._fail(lost, f"no {subject} shows this {what} with the phases stated")

    def _keep(self, model: Carbonic, found: Found, spare: list[Seen], columns: Any) -> None:
        worst = np.zeros(len(found.v))
        for seen in spare:
            miss = search.misfit(model, found, seen)
            fits = abs(miss) <= self._tolerance
            cause = f"{seen.kind} conflicts with the other observations"
            if model.size == 1 and seen.kind == "Tm":
                cause = (
                    "Tm is not the triple point of pure CO2, -56.6 C; a lower one shows other gases"
                )
            expected = seen.T[found.owners] + miss
            for sign, side in ((1, "higher"), (-1, "lower")):
                off = np.setdiff1d(found.owners[sign * miss > 0], found.owners[fits])
                words = cause if model.size == 1 else f"{cause}, which imply a {side} one"
                self._fail(
                    off, words, detail=lambda T=expected: f" ({', '.join(map(_celsius, T))})"
                )
            self._fail(np.setdiff1d(found.owners, found.owners[fits]), f"{cause}, which imply none")
            found, worst = found.of(fits), np.maximum(worst, abs(miss))[fits]
        least = np.full(self._rows.size, np.inf)
        np.minimum.at(least, found.owners, worst)
        found = found.of(worst <= least[found.owners] + _DECISIVE)
        order = np.lexsort((found.v, found.owners))
        distinct = (np.diff(found.owners[order]) > 0) | (np.diff(np.log(found.v[order])) > 1e-5)
        counts = np.bincount(found.owners[order][np.r_[True, distinct][: len(order)]])
        cause = "three or more inclusions fit, so a further transition is needed"
        self._fail(np.flatnonzero(counts > 2), cause, InputError)
        for rank, sign in enumerate((1, -1)):
            chosen = found.of(search.extreme_of_each(found.owners, sign * found.v))
            chosen = chosen.of(~(chosen.v > self._v[0, chosen.owners] * (1 - 1e-6)))
            self._compositions[rank, chosen.owners] = chosen.z @ np.eye(len(GASES))[columns]
            self._v[rank, chosen.owners], self._P[rank, chosen.owners] = chosen.v, chosen.P
            self._unsafe[rank, chosen.owners] = chosen.unsafe

    def result(self, name: str) -> CarbonicInclusion:
        rows, twofold = self._rows, np.isfinite(self._v[1]) & self._rows.ok
        unsafe = self._unsafe.any(axis=0) & rows.ok
        if unsafe.any():
            warn(RangeWarning(f"{name}: {LOST_ROOT}."))
        notes = np.array(["", TWO_ANSWERS, LOST_ROOT, f"{TWO_ANSWERS}; {LOST_ROOT}"], object)
        has_Th = bool(self._seen) and self._seen[0].kind == "Th"
        to = np.where(rows.ok, self._seen[0].to, EITHER) if has_Th else np.full(rows.size, EITHER)

        def fields(rank: int) -> dict[str, Any]:
            z = self._compositions[rank]
            return {
                "v": self._v[rank],
                "P": self._P[rank],
                "z": {gas: z[:, k] for k, gas in enumerate(GASES)},
                "Th": self._seen[0].T if has_Th else np.full(rows.size, np.nan),
                "to": np.array([*MODES, ""], object)[to.astype(int)],
                "model": name,
                "note": notes[twofold + 2 * unsafe],
            }

        alternative = None
        if twofold.any():
            status = np.where(twofold, "ok", "no such state: there is no second answer")
            alternative = CarbonicInclusion(
                status=rows.shaped(status.astype(object), blank=False),
                alternative=None,
                **{x: rows.shaped(value) for x, value in fields(1).items()},
            )
        return rows.result(CarbonicInclusion, alternative=alternative, **fields(0))


def _celsius(T: float) -> str:
    return f"{T - ZERO_CELSIUS:.2f} C"


def _which_is(T: float) -> str:
    return f", which is {_celsius(T)}"
