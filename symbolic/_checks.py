"""Checks of a lowered declaration that need no parameter values."""

import operator
import random
from typing import Any

import mpmath

from symeos._errors import DeclarationError
from symeos.symbolic._graph import Dependence, Node, Ref

_SIZE = 2
_COMPARISONS = {">": operator.gt, ">=": operator.ge, "==": operator.eq}


def check_independent(value: Ref, forbidden: Dependence, what: str, variables: str) -> None:
    if value.depends & forbidden:
        raise DeclarationError(f"`{what}` must not depend on {variables}.")


def check_extensive(value: Ref, what: str) -> None:
    """Doubling V and every amount must double `value`, at a few arbitrary points."""
    for seed, temperature in enumerate((1.3, 300.0, 900.0)):
        with mpmath.workdps(40):
            try:
                single, double = (_Sample(seed, temperature, s).at(value, ()) for s in (1, 2))
            except (ZeroDivisionError, OverflowError):
                continue
            if abs(double - 2 * single) > 1e-9 * abs(single):
                raise DeclarationError(
                    f"The {what} is not extensive: doubling V and every n[i] must double it. "
                    "Write it for n[i] moles in the total volume V, not per mole."
                )


class _Sample:
    """Evaluates the graph in complex numbers, so that arbitrary parameters do no harm."""

    def __init__(self, seed: int, temperature: float, scale: float) -> None:
        self._seed, self._temperature, self._scale = seed, temperature, scale
        self._values: dict[tuple[Node, tuple[int, ...]], Any] = {}

    def at(self, ref: Ref, position: tuple[int, ...]) -> Any:
        if ref.node is None:
            return mpmath.mpf(ref.factor)
        key = (ref.node, tuple(position[axis] for axis in ref.indices))
        if key not in self._values:
            self._values[key] = self._evaluate(*key)
        return ref.factor * self._values[key]

    def _evaluate(self, node: Node, position: tuple[int, ...]) -> Any:
        if node.op == "sum":
            return sum(self.at(node.args[0], (*position, x)) for x in range(_SIZE))
        if node.op == "unknown":
            system, which = node.detail
            return self.at(system.starts[which], position)
        if node.op == "select":
            test = mpmath.re(self.at(node.args[0], position))
            return self.at(node.args[1 if _COMPARISONS[node.detail](test, 0) else 2], position)
        if not node.args:
            return self._leaf(node, position)
        if node.op == "exponential":
            return self.at(node.args[0], position)
        args = [self.at(arg, position) for arg in node.args]
        if node.op in ("add", "slot", "form", "solved"):
            return sum(args)
        if node.op in ("exp", "sinh", "cosh") and abs(args[0]) > 1e6:
            raise OverflowError
        special = {"mul": operator.mul, "pow": mpmath.power, "reciprocal": lambda x: 1 / x}
        return (special.get(node.op) or getattr(mpmath, node.op))(*args)

    def _leaf(self, node: Node, position: tuple[int, ...]) -> Any:
        fixed = {"T": self._temperature, "size": _SIZE, "nan": mpmath.nan}
        if node.op in fixed:
            return mpmath.mpf(fixed[node.op])
        value = random.Random(f"{self._seed} {node.serial} {position}").uniform(0.2, 0.8)
        return mpmath.mpf(value) * (self._scale if node.op in ("n", "V") else 1)
