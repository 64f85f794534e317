"""numba's compiler with only the passes that plain loops and arithmetic need.

It knows no closures, comprehensions, `raise` or array expressions.
"""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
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
        manager = PassManager("nopython")
        for step in _PASSES:
            # A kernel's variables have one type each, and SSA would take a third of the time.
            if not (identity.unique_id and step in _SSA):
                manager.add_pass(step, step.__name__)
        manager.finalize()
        return [manager]


@contextmanager
def lean_settings() -> Iterator[None]:
    """Loops over a few components lose by being vectorised; collecting garbage slows compiling."""
    vectorize, collecting = config.LOOP_VECTORIZE, gc.isenabled()
    config.LOOP_VECTORIZE = 0
    gc.disable()
    try:
        yield
    finally:
        config.LOOP_VECTORIZE = vectorize
        if collecting:
            gc.enable()
