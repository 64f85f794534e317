"""From transitions to the volume and composition of a CO2-CH4-N2 inclusion, and back.

A transition is "Th" (the two fluids become one), "Tm" (the solid melts beside both), "Ths" (they
become one beside the solid), "Ti" (the reverse) or "Ts" (the solid dissolves in a single fluid).
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from symeos._parameters import Array
from symeos.geology import _carbonic_loci as loci
from symeos.geology._carbonic_models import Carbonic
from symeos.geology._inclusion import CRITICAL, MODES, TO_LIQUID, TO_VAPOR
from symeos.geology._roots import roots_between
from symeos.geology._ties import Curves, Ties, joined

EITHER = len(MODES)
HOTTEST_TWO_LIQUIDS, _T_HOTTEST_SOLID = 200.0, 330.0
_NEARLY_PURE = 1e-4
_MARGIN, _RECIPE_MARGIN = 5.0, 10.0
"""In K: how far below Th an envelope is traced. Variable parameters move it."""


class Seen(NamedTuple):
    """One transition of some inclusions, and the fluid that is left."""

    kind: str
    T: Array
    to: Array

    def of(self, rows: Any) -> "Seen":
        return Seen(self.kind, self.T[rows], self.to[rows])


class Found(NamedTuple):
    """Any number of answers for each row. `unsafe` marks a volume that the model distrusts."""

    owners: Any
    z: Array
    v: Array
    P: Array
    unsafe: Any

    def of(self, which: Any) -> "Found":
        return Found(*(x[which] for x in self))

    def owned_by(self, rows: Any) -> "Found":
        return self._replace(owners=rows[self.owners])


def merged(parts: list[Found]) -> Found:
    return Found(*(np.concatenate(x) for x in zip(*parts, strict=True)))


def _found(ties: Ties, z: Array) -> Found:
    return Found(ties.owners, z[ties.owners], ties.bulk_v, ties.P, ties.unsafe)


def _leaving(ties: Ties, to: Array) -> Ties:
    wanted = to[ties.owners]
    return ties[(wanted == EITHER) | (wanted == np.where(ties.gap > 0, TO_LIQUID, TO_VAPOR))]


def _at_temperature(curves: Curves, T: Array) -> Ties:
    ties = curves.where(lambda ties: ties.T - T[ties.owners])
    return ties[ties.exists]


def at_volume(curves: Curves, v: Array) -> Ties:
    """Where a recipe's volume jumps across `v`, the jump counts."""
    ties = curves.where(lambda ties: ties.bulk_v / v[ties.owners] - 1)
    return ties[ties.exists]


def extreme_of_each(owners: Any, keys: Array) -> Any:
    """For each owner, the place of its greatest key."""
    order = np.lexsort((-keys, owners))
    return order[np.unique(owners[order], return_index=True)[1]]


def _scan(function: Callable[[Array, Any], Array], count: int, grid: Array) -> tuple[Any, Array]:
    """The owners and the roots of `count` functions, wherever they change sign on the grid."""
    owners = np.repeat(np.arange(count), len(grid))
    values = function(np.tile(grid, count), owners).reshape(count, len(grid))
    owners, cell = np.nonzero(values[:, :-1] * values[:, 1:] < 0)
    roots = roots_between(lambda x, k: function(x, owners[k]), grid[cell], grid[cell + 1])
    return owners[np.isfinite(roots)], roots[np.isfinite(roots)]


def volumes(model: Carbonic, z: Array, seen: Seen) -> Found:
    """The inclusions of known composition that show a transition."""
    if seen.kind == "Ts":
        owners, ln_v = _scan(
            lambda ln_v, k: model.supersaturation(seen.T[k], np.exp(ln_v), z[k])[0],
            len(z),
            np.log(np.r_[np.geomspace(30e-6, 400e-6, 400), np.geomspace(410e-6, 1.0, 40)]),
        )
        return _homogeneous(model, owners, z[owners], np.exp(ln_v), seen.T[owners])
    if seen.kind == "Th":
        critical, others = np.flatnonzero(seen.to == CRITICAL), np.flatnonzero(seen.to != CRITICAL)
        search = _saturated if model.size == 1 else _on_envelope
        return merged(
            [
                critical_volumes(model, z[critical]).owned_by(critical),
                search(model, z[others], seen.of(others)).owned_by(others),
            ]
        )
    if seen.kind == "Tm":
        return _found(_at_temperature(loci.melting(model, z), seen.T), z)
    return _found(_leaving(_at_temperature(loci.edges(model, z), seen.T), seen.to), z)


def critical_points(model: Carbonic, z: Array) -> tuple[Array, Array, Array]:
    """T, P and the fluid's own volume where the envelope's two sides meet; NaN if they do not."""
    if not model.volumes_are_own:
        return model.critical_point(z)
    # A reference equation has further critical points at absurd densities, off the envelope.
    pure, main = model.engine.landmarks, z.argmax(axis=1)
    found = np.array([pure["Tc"], pure["Pc"], pure["covolume"] / pure["packing_c"]])[:, main]
    if len(mixed := np.flatnonzero(z.max(axis=1) < 1 - _NEARLY_PURE)):
        T_min = np.full(len(mixed), 0.9 * pure["Tc"].min())
        ties = loci.envelopes(model, z[mixed], T_min).critical_ties()
        ties, found[:, mixed] = ties[extreme_of_each(ties.owners, ties.T)], np.nan
        found[:, mixed[ties.owners]] = ties.T, ties.P, ties.v[:, 0]
    return found[0], found[1], found[2]


def critical_volumes(model: Carbonic, z: Array) -> Found:
    T, P, own = critical_points(model, z)
    v, unsafe = model.volume(T, P, z, own)
    return Found(np.arange(len(z)), z, v, P, unsafe).of(np.isfinite(v))


def _saturated(model: Carbonic, z: Array, seen: Seen) -> Found:
    pure = model.fluid.saturation(T=seen.T)
    own = np.where(seen.to == TO_LIQUID, pure.liquid.v, pure.vapor.v)
    v, unsafe = model.volume(seen.T, pure.P, z, own)
    return Found(np.arange(len(z)), z, v, pure.P, unsafe).of(np.isfinite(v))


def _on_envelope(model: Carbonic, z: Array, seen: Seen) -> Found:
    """A composition that has a bubble point at T has no retrograde dew point there."""
    possible = np.flatnonzero(model.engine.landmarks["Tc"][0] > seen.T)
    bubbles = loci.boundary(model, z[possible], seen.T[possible], dew=False)
    bubbles = Ties(model, bubbles.points, possible)[bubbles.T > 0]
    gases = bubbles.owners[seen.to[bubbles.owners] == TO_VAPOR]
    dews = Ties(model, loci.boundary(model, z[gases], seen.T[gases], dew=True).points, gases)
    easy = joined(model, [_leaving(bubbles, seen.to), dews[dews.T > 0]])

    hard = np.setdiff1d(possible, easy.owners)
    T_min = seen.T[hard] - (_MARGIN if model.volumes_are_own else _RECIPE_MARGIN)
    ties = _at_temperature(loci.envelopes(model, z[hard], T_min), seen.T[hard])
    # Whatever lies between the outermost two is metastable.
    outer = np.union1d(*(extreme_of_each(ties.owners, sign * ties.P) for sign in (1, -1)))
    ties = Ties(model, ties.points[outer], hard[ties.owners[outer]])
    return _found(joined(model, [easy, _leaving(ties, seen.to)]), z)


def _homogeneous(model: Carbonic, owners: Any, z: Array, v: Array, T: Array) -> Found:
    """Those of these fluids that are saturated in solid, and would not unmix."""
    excess, P = model.supersaturation(T, v, z)
    state = model.fluid.state(T=T, P=P, z=z)
    real = (abs(excess) < 1e-6) & (abs(np.log(state.v / v)) < 0.25) & model.fluid.is_stable(state)
    return Found(owners, z, v, P, np.zeros(len(v), bool)).of(real)


def dissolution(model: Carbonic, v: Array, z: Array) -> Array:
    """The highest T at which the homogeneous fluid is saturated in solid, or is unmixed."""

    def excess(T: Array, k: Any) -> Array:
        return np.nan_to_num(model.supersaturation(T, v[k], z[k])[0], nan=1.0)

    grid = np.arange(loci.T_COLDEST, _T_HOTTEST_SOLID, 2.0)
    owners, roots = _scan(excess, len(v), grid)
    hottest, T = extreme_of_each(owners, roots), np.full(len(v), np.nan)
    T[owners[hottest]] = roots[hottest]
    return T


def solid_beside_fluid(model: Carbonic, T: Array, v: float, z: Array) -> Array:
    """The solid's share of the moles, beside a single fluid."""

    def excess(solid: Array, k: Any) -> Array:
        fluid = (z[k] - solid[:, None] * np.eye(model.size)[0]) / (1 - solid[:, None])
        return model.supersaturation(T[k], (v - solid * model.v_solid) / (1 - solid), fluid)[0]

    # The most solid is stable: with less, the fluid may be far inside its own two-phase field.
    grid, solid = 1 - np.geomspace(1.0, 1e-7, 400), np.full(len(T), np.nan)
    owners, roots = _scan(lambda share, k: excess(share * z[k, 0], k), len(T), grid)
    best = extreme_of_each(owners, roots * (1 if model.size > 1 else -1))
    solid[owners[best]] = roots[best] * z[owners[best], 0]
    return solid


def homogenization(model: Carbonic, v: Array, z: Array) -> Ties:
    """Where the fluids become one, whether or not that is metastable. The first phase is left."""
    if model.size > 1:
        ties = at_volume(loci.envelopes(model, z, np.full(len(z), loci.T_COLDEST - 15)), v)
        return ties[extreme_of_each(ties.owners, ties.T)]
    critical = critical_volumes(model, z[:1]).v[0]
    to = np.where(v < critical, TO_LIQUID, TO_VAPOR)

    def excess(T: Array, k: Any) -> Array:
        found, ratio = _saturated(model, z[k], Seen("Th", T, to[k])), np.full(len(T), np.nan)
        ratio[found.owners] = found.v / v[k][found.owners]
        return np.log(ratio)

    Tc = np.full(len(v), model.engine.landmarks["Tc"][0])
    T = roots_between(excess, (0.62 if model.has_solid else 0.48) * Tc, Tc * (1 - 1e-11), 1e-13)
    T = np.where(abs(v / critical - 1) < 1e-3, Tc, T)
    return pure_ties(model, T, to)[np.isfinite(T)]


def pure_ties(model: Carbonic, T: Array, to: Any) -> Ties:
    pure = model.fluid.saturation(T=T)
    v = np.where(to == TO_LIQUID, [pure.liquid.v, pure.vapor.v], [pure.vapor.v, pure.liquid.v])
    points = np.column_stack([np.log(T), np.log(pure.P), -np.log(v.T), np.zeros((len(T), 2))])
    return Ties(model, points, np.arange(len(T)))


def misfit(model: Carbonic, found: Found, seen: Seen) -> Array:
    """By how much each answer's own such transition is hotter than the one seen; NaN for none."""
    seen, v, z = seen.of(found.owners), found.v, found.z
    if seen.kind == "Ts":
        return dissolution(model, v, z) - seen.T
    if seen.kind == "Th":
        ties = homogenization(model, v, z)
        ties = _leaving(ties, np.where(seen.to == CRITICAL, EITHER, seen.to))
    elif model.size == 1:
        return model.T_triple - seen.T
    elif seen.kind == "Tm":
        ties = at_volume(loci.melting(model, z), v)
    else:
        ties = _leaving(at_volume(loci.edges(model, z), v), seen.to)
    misses, nearest = ties.T - seen.T[ties.owners], np.full(len(v), np.nan)
    best = extreme_of_each(ties.owners, -abs(misses))
    nearest[ties.owners[best]] = misses[best]
    return nearest


class Lines(NamedTuple):
    """Segments in the plane of a binary's second mole fraction and volume, and their P."""

    owners: Any
    x: Array
    v: Array
    P: Array

    def of(self, which: Any) -> "Lines":
        return Lines(*(x[which] for x in self))

    def side(self, x: Array, v: Array) -> Array:
        """0 on the line."""
        run, rise = self.x[:, 1] - self.x[:, 0], self.v[:, 1] - self.v[:, 0]
        return ((x - self.x[:, 0]) * rise - (v - self.v[:, 0]) * run) / self.v[:, 1]

    def holds(self, x: Array, v: Array) -> Any:
        run, rise = self.x[:, 1] - self.x[:, 0], self.v[:, 1] / self.v[:, 0] - 1
        along = ((x - self.x[:, 0]) * run + (v / self.v[:, 0] - 1) * rise) / (run**2 + rise**2)
        return abs(along - 0.5) <= 0.5 + 1e-9

    def at(self, share: Array) -> tuple[Array, Array]:
        x, v = (ends[:, 0] + share * (ends[:, 1] - ends[:, 0]) for ends in (self.x, self.v))
        return np.column_stack([1 - x, x]), v


def tie_lines(model: Carbonic, seen: Seen) -> Lines:
    """The edge of the triangle of solid, liquid and gas on which a binary inclusion then lies."""
    ties, owners = loci.three_phase_curve(model).at_temperatures(seen.T)
    ties, owners = ties[ties.gap > 0], owners[ties.gap > 0]
    x, v = ties.x[:, :, 1], ties.v
    if seen.kind == "Tm":
        return Lines(owners, x, v, ties.P)
    wanted = seen.to[owners, None]
    which, phase = np.nonzero((wanted == EITHER) | (wanted == [TO_LIQUID, TO_VAPOR]))
    x = np.column_stack([np.zeros(len(which)), x[which, phase]])
    v = np.column_stack([np.full(len(which), model.v_solid), v[which, phase]])
    return Lines(owners[which], x, v, ties.P[which])


def volume_lines(ends: Array) -> Lines:
    """For measured volumes or densities, from what they would be in each pure component."""
    count = len(ends)
    return Lines(np.arange(count), np.tile([0.0, 1.0], (count, 1)), ends, np.full(count, np.nan))


def on_lines(model: Carbonic, lines: Lines, seen: Seen) -> Found:
    """The binary inclusions on these lines that show a transition."""
    own = seen.of(lines.owners)
    if seen.kind == "Th":
        ties = loci.isotherms(model, own.T).where(
            lambda ties: lines.of(ties.owners).side(ties.x[:, 0, 1], ties.v[:, 0])
        )
        ties = _leaving(ties, own.to)
        ties = ties[lines.of(ties.owners).holds(ties.x[:, 0, 1], ties.v[:, 0])]
        return _first_phases(ties).owned_by(lines.owners)
    if seen.kind == "Ts":
        k, share = _scan(
            lambda share, k: model.supersaturation(own.T[k], *lines.of(k).at(share)[::-1])[0],
            len(own.T),
            1 - np.geomspace(1 - 1e-9, 1e-9, 400) ** 0.5,
        )
        z, v = lines.of(k).at(share)
        return _homogeneous(model, lines.owners[k], z, v, own.T[k])
    others = tie_lines(model, own)
    mine = lines.of(others.owners)
    start, end = (mine.side(others.x[:, k], others.v[:, k]) for k in (0, 1))
    z, v = others.at(start / (start - end))
    crossed = (start * end <= 0) & mine.holds(z[:, 1], v)
    return Found(mine.owners, z, v, others.P, np.zeros(len(v), bool)).of(crossed)


def _first_phases(ties: Ties) -> Found:
    """Where two liquids can form, an isotherm has loops whose points are no homogenisation."""
    found = Found(ties.owners, ties.x[:, 0], ties.v[:, 0], ties.P, ties.unsafe)
    cold = np.flatnonzero(ties.model.has_solid & (ties.T < HOTTEST_TWO_LIQUIDS))
    last = homogenization(ties.model, found.v[cold], found.z[cold])
    false = cold[last.owners[ties.T[cold[last.owners]] + 1.0e-2 < last.T]]
    return found.of(np.delete(np.arange(len(ties)), false))


def critical_mixtures(model: Carbonic, Th: Array) -> Found:
    """The binary inclusions that homogenise critically at `Th`."""
    return _first_phases(loci.isotherms(model, Th).critical_ties())


def dissolving_on_isotherms(model: Carbonic, Th: Seen, Ts: Seen) -> Found:
    """The binary inclusions with this metastable homogenisation and this dissolution."""
    ties = loci.isotherms(model, Th.T).where(
        lambda ties: model.supersaturation(Ts.T[ties.owners], ties.v[:, 0], ties.x[:, 0])[0]
    )
    return _first_phases(_leaving(ties, Th.to))
