"""A declared function of (T, P, n), bound to its components and parameters."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from symeos._binding import Binding, checked_components
from symeos._derivatives import derivative
from symeos._engine import numbers
from symeos._errors import InputError, suggestion
from symeos._models import module_of
from symeos._parameters import Array, settable_in
from symeos._threads import in_pieces
from symeos.solvers.jit import fast_call
from symeos.solvers.potentials import potential_rows


class PotentialTerms(NamedTuple):
    """A potential and its derivatives; `i` and `j` are amounts, along the last axes."""

    G: Array
    G_T: Array
    G_P: Array
    G_TT: Array
    G_TP: Array
    G_PP: Array
    G_i: Array
    G_iT: Array
    G_iP: Array
    G_ij: Array


class Mixture:
    """A `Potential` for given components, as `Fluid` is a `Model` for given components."""

    def __init__(self, model: Any, components: Sequence[str], /, **parameters: Any) -> None:
        module = module_of(model, "gibbs")
        check_keywords(module.NAME, parameters, settable_in(module))
        self.components = checked_components(module, components)
        self._binding = Binding(module, self.components, parameters)

    def with_parameters(self, **parameters: Any) -> "Mixture":
        """The same mixture with these parameters changed. Nothing is compiled again."""
        return Mixture(self._binding.module, self.components, **self._binding.changed(parameters))

    def chemical_potentials(self, T: Any, P: Any, n: Any) -> Array:
        """dG/dn_i, along the last axis."""
        self._binding.require(("thermal", "gradient"))
        return self._rows(T, P, n, False, 1 + len(self.components))[..., 1:]

    def terms(self, T: Any, P: Any, n: Any) -> PotentialTerms:
        """G and all its first and second derivatives; `G_iP` are the partial volumes."""
        self._binding.require(("thermal", "thermal_slopes", "hessian"))
        size = len(self.components)
        cells = self._rows(T, P, n, True, 6 + size * (3 + size))
        vectors = cells[..., 6:].reshape(*cells.shape[:-1], 3 + size, size)
        scalars = [cells[..., k] for k in range(6)]
        return PotentialTerms(
            *scalars, *(vectors[..., k, :] for k in range(3)), vectors[..., 3:, :]
        )  # type: ignore

    def derivative(
        self,
        T: Any,
        P: Any,
        n: Any,
        dT: int = 0,
        dP: int = 0,
        dn: Sequence[int] = (),
        dp: Mapping[str, int] | None = None,
    ) -> Any:
        """Any mixed derivative of G; the orders are as for `Fluid.derivative`."""
        orders = {"T": dT, "V": dP, **amount_orders(dn, len(self.components)), **(dp or {})}
        return derivative(self._binding, *self._checked(T, P, n), orders)[()]

    def _checked(self, T: Any, P: Any, n: Any) -> tuple[Array, Array, Array]:
        amounts = numbers(n, "n")
        if amounts.shape[-1:] != (len(self.components),):
            raise InputError(f"n needs one amount for each of {', '.join(self.components)}.")
        return numbers(T, "T"), numbers(P, "P"), amounts

    def _rows(self, T: Any, P: Any, n: Any, second: bool, width: int) -> Array:
        T, P, n = self._checked(T, P, n)
        shape, size = np.broadcast(T, P, n[..., 0]).shape, n.shape[-1]
        T, P = (np.ascontiguousarray(np.broadcast_to(x, shape)).ravel() for x in (T, P))
        n = np.ascontiguousarray(np.broadcast_to(n, (*shape, size))).reshape(-1, size)
        out, run, address = (
            np.empty((len(T), width)),
            fast_call(potential_rows),
            self._binding.address,
        )
        in_pieces(len(T), lambda k: run(address, T[k], P[k], n[k], second, out[k]))
        return out.reshape(*shape, width)


def check_keywords(
    model: str, given: Mapping[str, Any], known: Sequence[str], unlisted: Sequence[str] = ()
) -> None:
    for name in given:
        if name not in known and name not in unlisted:
            raise InputError(f"{model} has no parameter {name!r}. {suggestion(name, known)}")


def amount_orders(dn: Any, size: int) -> dict[Any, Any]:
    orders = [dn] if size == 1 and np.ndim(dn) == 0 else dn
    if np.ndim(orders) != 1 or len(orders) not in (0, size):
        raise InputError(f"dn needs one order for each of the {size} components, not {dn!r}.")
    return dict(enumerate(orders))
