"""A system of equations that Python evaluates, for the same Newton method and continuation."""

import ctypes
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from symeos.solvers.core import Core
from symeos.solvers.jit import jit
from symeos.solvers.memory import Matrix, Vector, address

CALLBACK = ctypes.CFUNCTYPE(None, *[ctypes.POINTER(ctypes.c_double)] * 3)
"""Takes the variables, and fills the equations and the Jacobian."""


@intrinsic
def _call(_: Any, function: Any, x: Any, f: Any, jacobian: Any) -> Any:
    def codegen(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        kind = ir.FunctionType(ir.VoidType(), [ir.IntType(64)] * 3)
        builder.call(builder.inttoptr(args[0], kind.as_pointer()), args[1:])
        return context.get_dummy_value()

    return types.none(*[types.int64] * 4), codegen


@jit
def callback_system(_core: Core, data: Vector, x: Vector, f: Vector, jacobian: Matrix) -> None:
    """`data` is the callback's address, in its upper and lower 32 bits."""
    _call((int(data[0]) << 32) + int(data[1]), address(x), address(f), address(jacobian))
