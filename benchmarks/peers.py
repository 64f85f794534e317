"""The peer libraries, each set up with the constants of one of our Peng-Robinson fluids."""

import os
from typing import Any

import numpy as np

import symeos

# Fortran's chatter can be silenced only if it is not held back until the process ends.
os.environ.setdefault("GFORTRAN_UNBUFFERED_PRECONNECTED", "y")


def _constants(fluid: symeos.Fluid) -> list[Any]:
    return [np.array(fluid.parameters[name]) for name in ("Tc", "Pc", "omega", "kij")]


def teqp_model(fluid: symeos.Fluid) -> Any:
    import teqp

    return teqp.canonical_PR(*_constants(fluid))


def feos_model(fluid: symeos.Fluid) -> Any:
    import feos

    Tc, Pc, omega, kij = _constants(fluid)
    names = [feos.Identifier(name=f"c{k}") for k in range(len(Tc))]
    pure = [
        feos.PureRecord(name, 30.0, tc=Tc[k], pc=Pc[k], acentric_factor=omega[k])
        for k, name in enumerate(names)
    ]
    if not kij.any():
        return feos.EquationOfState.peng_robinson(feos.Parameters.from_records(pure))
    pairs = [
        feos.BinaryRecord(names[i], names[j], k_ij=kij[i, j]) for i, j in np.argwhere(np.triu(kij))
    ]
    return feos.EquationOfState.peng_robinson(feos.Parameters.from_records(pure, pairs))


def thermopack_model(fluid: symeos.Fluid) -> Any:
    from thermopack.cubic import cubic

    Tc, Pc, omega, kij = _constants(fluid)
    model = cubic(",".join(["PSEUDO"] * len(Tc)), "PR")
    model.init_pseudo(
        ",".join(f"P{k}" for k in range(len(Tc))), Tc, Pc, omega, np.full(len(Tc), 0.03)
    )
    for i, j in np.argwhere(np.triu(kij)):
        model.set_kij(i + 1, j + 1, kij[i, j])
    model.set_tmin(2.0)
    return model


def yaeos_model(fluid: symeos.Fluid) -> Any:
    import yaeos

    Tc, Pc, omega, kij = _constants(fluid)
    return yaeos.PengRobinson76(Tc, Pc / 1e5, omega, yaeos.QMR(kij, np.zeros_like(kij)))
