"""Array types, scratch arrays on the stack, and calls through a function's address."""

from typing import Annotated, Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing import signature as signature_of
from numba.extending import intrinsic
from numba.np.arrayobj import populate_array
from numpy.typing import NDArray

from symeos.solvers.jit import numba_type

Vector = Annotated[NDArray[np.float64], types.float64[::1]]
Matrix = Annotated[NDArray[np.float64], types.float64[:, ::1]]
Integers = Annotated[NDArray[np.int64], types.int64[::1]]
IntegerMatrix = Annotated[NDArray[np.int64], types.int64[:, ::1]]
Pointer = Annotated[Any, types.CPointer(types.float64)]
IntegerPointer = Annotated[Any, types.CPointer(types.int64)]

_INT = ir.IntType(64)


def _array(context: Any, builder: Any, kind: Any, data: Any, shape: list[Any]) -> Any:
    array = context.make_array(kind)(context, builder)
    strides = [builder.mul(length, _INT(8)) for length in shape[1:]] + [_INT(8)]
    populate_array(array, data=data, shape=shape, strides=strides, itemsize=_INT(8), meminfo=None)
    return array._getvalue()


def _on_stack(kind: Any) -> Any:
    def codegen(context: Any, builder: Any, signature: Any, shape: Any) -> Any:
        count = shape[0] if len(shape) == 1 else builder.mul(*shape)
        data = builder.alloca(context.get_data_type(kind.dtype), size=count)
        return _array(context, builder, kind, data, list(shape))

    return kind(*[types.int64] * kind.ndim), codegen


@intrinsic
def vector(_: Any, length: Any) -> Any:
    """An uninitialised vector that lives until the function returns. Never make one in a loop."""
    return _on_stack(numba_type(Vector))


@intrinsic
def matrix(_: Any, rows: Any, columns: Any) -> Any:
    """As `vector`, with two axes."""
    return _on_stack(numba_type(Matrix))


@intrinsic
def integers(_: Any, length: Any) -> Any:
    """As `vector`, of integers."""
    return _on_stack(numba_type(Integers))


@intrinsic
def part(_: Any, array: Any, start: Any, length: Any) -> Any:
    """`array.flat[start : start + length]` as a vector; far quicker to compile than a slice."""
    kind = types.Array(array.dtype, 1, "C")

    def codegen(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = context.make_array(array)(context, builder, args[0]).data
        return _array(context, builder, kind, builder.gep(data, [args[1]]), [args[2]])

    return kind(array, types.int64, types.int64), codegen


@intrinsic
def row(_: Any, array: Any, index: Any) -> Any:
    """`array[index]` of a matrix; far quicker to compile."""
    kind = types.Array(array.dtype, 1, "C")

    def codegen(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        source = context.make_array(array)(context, builder, args[0])
        width = builder.extract_value(source.shape, 1)
        data = builder.gep(source.data, [builder.mul(args[1], width)])
        return _array(context, builder, kind, data, [width])

    return kind(array, types.int64), codegen


@intrinsic
def leading_rows(_: Any, array: Any, count: Any) -> Any:
    """`array[:count]` of a matrix."""

    def codegen(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        source = context.make_array(array)(context, builder, args[0])
        shape = [args[1], builder.extract_value(source.shape, 1)]
        return _array(context, builder, array, source.data, shape)

    return signature_of(array, array, types.int64), codegen


@intrinsic
def address(_: Any, array: Any) -> Any:
    """Where an array's data start."""

    def codegen(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.ptrtoint(context.make_array(array)(context, builder, args[0]).data, _INT)

    return types.int64(array), codegen


def _keyed(function: Any, *kinds: Any) -> Any:
    """Let the cache see the types that an intrinsic was made for."""
    function.types_key = str(kinds)
    return function


def view_as(annotation: Any) -> Any:
    """An intrinsic that reads an address as a pointer or a record."""
    kind = numba_type(annotation)

    def view(_: Any, location: Any) -> Any:
        def codegen(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return builder.inttoptr(args[0], context.get_value_type(kind))

        return kind(types.int64), codegen

    return _keyed(intrinsic(view), kind)


pointer, integer_pointer = view_as(Pointer), view_as(IntegerPointer)


def indirect(returns: Any, *annotations: Any) -> Any:
    """An intrinsic `call(address, (arguments...))` for compiled functions of one signature."""
    result = types.none if returns is None else numba_type(returns)
    parameters = [numba_type(annotation) for annotation in annotations]

    def call(_: Any, location: Any, arguments: Any) -> Any:
        def codegen(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            given = zip(cgutils.unpack_tuple(builder, args[1]), arguments, parameters, strict=True)
            values = [context.cast(builder, *triple) for triple in given]
            kind = context.call_conv.get_function_type(result, parameters)
            function = builder.inttoptr(args[0], kind.as_pointer())
            status, value = context.call_conv.call_function(
                builder, function, result, parameters, values
            )
            with cgutils.if_unlikely(builder, status.is_error):
                context.call_conv.return_status_propagate(builder, status)
            return value

        return result(types.int64, arguments), codegen

    return _keyed(intrinsic(call), result, *parameters)


@intrinsic
def location_of(_: Any, function: Any) -> Any:
    """The address of a `@jit` function, from compiled code."""

    def codegen(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        description = function.dispatcher.result.fndesc
        return builder.ptrtoint(context.declare_function(builder.module, description), _INT)

    return types.int64(function), codegen
