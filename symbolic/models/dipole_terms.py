"""The dipolar energy of hard spheres: the Pade approximant of Stell et al. (1974)."""

from sympy import Expr

from symeos.symbolic import R, T, V, define, i, j, k, n, sum_over
from symeos.symbolic.models.cubic_terms import Law, N


def dipoles(size: Law, strength: Law) -> Expr:
    """A - A_ideal in J, with the integrals of Anderko and Pitzer (1993).

    `size(i)**3` is b = (2/3) pi N_A sigma**3, and `strength(i)` is b mu**2/(sigma**3 k T).
    """

    def mean(first: object, second: object) -> Expr:
        return (size(first) + size(second)) / 2

    B = define("B", sum_over((i, j), n[i] * n[j] * mean(i, j) ** 3) / N)
    pairs = n[i] * n[j] * strength(i) * strength(j) / mean(i, j) ** 3
    triples = n[i] * n[j] * n[k] * strength(i) * strength(j) * strength(k)
    S2 = define("S_2", sum_over((i, j), pairs))
    S3 = define("S_3", sum_over((i, j, k), triples / (mean(i, j) * mean(i, k) * mean(j, k))))
    z = B / (4 * V)
    I2 = define("I_2", 1 + z * (1.6054 + z * (-4.4521 + z * 10.0368)))
    J = define("J", 1 + z * (0.35147 + z * (-1.83943 + z * 5.95676)))
    # With no dipoles the ratio of third to second order is 0/0. The offset makes it 0.
    ratio = 5 * S3 * J / (24 * V * (S2 + 1e-30 * N * B))
    return -R * T * S2 * I2 / (3 * V * (1 + ratio))
