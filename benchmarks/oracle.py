"""Peng-Robinson in closed form, sharing no code with symeos: the judge of the robustness sweep."""

from typing import Any

import numpy as np

import symeos

R = 8.31446261815324
OMEGA_A, OMEGA_B = 0.45723552892138218938, 0.07779607390388845597
_LOGITS = np.r_[np.linspace(-36, -8.1, 90), np.linspace(-8, 8, 901), np.linspace(8.1, 36, 90)]
SCAN = 1 / (1 + np.exp(np.stack([-_LOGITS, _LOGITS], axis=-1)))


class Oracle:
    """Arguments have a leading axis of states; compositions have one of trials, then components."""

    def __init__(self, fluid: symeos.Fluid) -> None:
        self.Tc, self.Pc, omega, self.kij = (
            fluid.parameters[x] for x in ("Tc", "Pc", "omega", "kij")
        )
        self.slope = 0.37464 + 1.54226 * omega - 0.26992 * omega**2

    def _reduced(self, T: Any, P: Any, x: Any) -> tuple[Any, Any, Any, Any]:
        """A and B of the cubic in Z, and their parts for each component."""
        Tr, Pr = T[:, None] / self.Tc, P[:, None] / self.Pc
        root = (np.abs(1 + self.slope * (1 - np.sqrt(Tr))) * np.sqrt(OMEGA_A * Pr) / Tr)[:, None]
        A_i, B_i = root * ((x * root) @ (1 - self.kij)), (OMEGA_B * Pr / Tr)[:, None]
        return (x * A_i).sum(-1), (x * B_i).sum(-1), A_i, B_i

    def ln_fugacity(self, T: Any, P: Any, x: Any, v: Any) -> Any:
        """ln(f/P) at a given molar volume; minus infinity for an absent component."""
        A, B, A_i, B_i = self._reduced(T, P, x)
        A, B, Z = A[..., None], B[..., None], (P[:, None] * v / (R * T[:, None]))[..., None]
        with np.errstate(divide="ignore"):
            attraction = (2 * A_i - A * B_i / B) * _integral(Z, B)
            return np.log(x) + B_i / B * (Z - 1) - np.log(Z - B) - attraction

    def gibbs(self, T: Any, P: Any, x: Any) -> Any:
        """G/RT of the stable root, relative to the pure ideal gases at P."""
        A, B, _, _ = self._reduced(T, P, x)
        with np.errstate(divide="ignore", invalid="ignore"):
            energies = [Z - 1 - np.log(Z - B) - A * _integral(Z, B) for Z in _outer_roots(A, B)]
            return np.fmin(*energies) + np.where(x > 0, x * np.log(x), 0).sum(-1)

    def lowest_distance(self, T: Any, P: Any, ln_fugacity: Any, trials: Any = SCAN) -> Any:
        """The least tangent-plane distance over the trial compositions."""
        pieces = [
            (
                self.gibbs(T[k : k + 50], P[k : k + 50], trials[None])
                - ln_fugacity[k : k + 50] @ trials.T
            ).min(-1)
            for k in range(0, len(T), 50)
        ]
        return np.concatenate(pieces or [[]])


def _integral(Z: Any, B: Any) -> Any:
    return np.log1p(np.sqrt(8) * B / (Z + (1 - np.sqrt(2)) * B)) / (np.sqrt(8) * B)


def _outer_roots(A: Any, B: Any) -> list[Any]:
    """Cardano's formula for the largest root, deflation for the smallest, then Newton's method."""
    c2, c1, c0 = B - 1, A - B * (3 * B + 2), B * (B * (B + 1) - A)
    p, q = c1 / 3 - c2 * c2 / 9, c2 * (c2 * c2 / 27 - c1 / 6) + c0 / 2
    discriminant = q * q + p * p * p
    u = np.cbrt(-q - np.copysign(np.sqrt(discriminant), q))
    three = 2 * np.sqrt(-p) * np.cos(np.arccos(np.clip(q / (p * np.sqrt(-p)), -1, 1)) / 3)

    def polished(Z: Any) -> Any:
        for _ in range(2):
            Z = Z - (((Z + c2) * Z + c1) * Z + c0) / ((3 * Z + 2 * c2) * Z + c1)
        return Z

    largest = polished(np.where(discriminant > 0, u - p / u, three) - c2 / 3)
    product = -c0 / largest
    half_sum = 0.5 * (c1 - product) / largest
    return [largest, polished(product / (half_sum + np.sqrt(half_sum * half_sum - product)))]
