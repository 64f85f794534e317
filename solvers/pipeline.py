"""numba's compiler with only the passes that plain loops and arithmetic need.

It knows no closures, comprehensions, `raise` or array expressions.
"""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import BuiltinFunctionType
from typing import Any

from numba.core import config, typed_passes, untyped_passes
from numba.core.compiler import CompilerBase
from numba.core.compiler_machinery import PassManager

_PASSES = (
    untyped_passes.TranslateByteCode,
    untyped_passes.FixupArgs,
    untyped_passes.IRProcessing,
    untyped_passes.GenericRewrites,
    untyped_passes.ReconstructSSA,
    typed_passes.NopythonTypeInference,
    typed_passes.PreLowerStripPhis,
    typed_passes.IRLegalization,
    typed_passes.AnnotateTypes,
    typed_passes.NativeLowering,
    typed_passes.NoPythonBackend,
)
_SSA = (untyped_passes.ReconstructSSA, typed_passes.PreLowerStripPhis)


class LeanCompiler(CompilerBase):
    def define_pipelines(self) -> list[Any]:
        # A symbol must be the same in every process, so that cached callers find it.
        identity = self.state.func_id
        identity.unique_id = getattr(identity.func, "symbol_tag", 0)
        # The arrays that a kernel writes never overlap those that it reads.
        self.state.flags.noalias = bool(identity.unique_id)
        manager = PassManager("nopython")
        for step in _PASSES:
            # A kernel's variables have one type each, and SSA would take a third of the time.
            if not (identity.unique_id and step in _SSA):
                manager.add_pass(step, step.__name__)
        manager.finalize()
        return [manager]


_resolved: dict[Any, Any] = {}


def _remembering(resolve: Callable[..., Any]) -> Callable[..., Any]:
    """numba searches all its templates anew for every `+` and `*`, in every pass of inference."""

    def remembered(function: Any, args: Any, keywords: Any) -> Any:
        target = getattr(function, "typing_key", function)
        if keywords or not isinstance(target, BuiltinFunctionType | type):
            return resolve(function, args, keywords)
        key = (function, *args)
        if _resolved.get(key) is None:
            _resolved[key] = resolve(function, args, keywords)
        return _resolved[key]

    return remembered


@contextmanager
def lean_settings(typing_context: Any) -> Iterator[None]:
    """Loops over a few components lose by being vectorised; collecting garbage slows compiling."""
    vectorize, collecting = config.LOOP_VECTORIZE, gc.isenabled()
    outermost = "resolve_function_type" not in vars(typing_context)
    if outermost:
        typing_context.resolve_function_type = _remembering(typing_context.resolve_function_type)
    config.LOOP_VECTORIZE = 0
    gc.disable()
    try:
        yield
    finally:
        config.LOOP_VECTORIZE = vectorize
        if outermost:
            del typing_context.resolve_function_type
        if collecting:
            gc.enable()
