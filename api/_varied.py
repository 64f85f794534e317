"""Array calls in which some parameters, or a system's data, change from row to row."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from symeos._binding import kernel_address
from symeos._engine import Engine, Job
from symeos._parameters import Array
from symeos._threads import in_pieces
from symeos.solvers.jit import address_of, fast_call
from symeos.solvers.variables import Problem
from symeos.solvers.varied import Variation, job_rows, newton_rows


class Varied:
    """A fluid whose parameters at `addresses`, such as "kij[0,1]", take a value per row.

    `values` has one column per address. Pure components must not depend on these parameters.
    """

    def __init__(self, engine: Engine, addresses: Sequence[str] = ()) -> None:
        self.engine = engine
        cells = [engine.parameters.offsets(address) for address in addresses]
        self._offsets = np.array([offset for x in cells for offset in x], np.int64)
        self._columns = np.array([k for k, x in enumerate(cells) for _ in x], np.intp)

    def newton(
        self, problem: Problem, data: Array, normals: Array, guesses: Array, values: Array
    ) -> Array:
        """The solution near each guess, at right angles to its normal; NaN where none is found."""
        self.engine.prepare()
        points, run = np.array(guesses, float, order="C"), fast_call(newton_rows)
        data, normals = np.ascontiguousarray(data), np.ascontiguousarray(normals)

        def run_piece(variation: Variation, k: slice) -> None:
            own = problem._replace(data=problem.data.copy())
            run(variation, own, data[k], normals[k], points[k])

        self._in_pieces(values, run_piece)
        return points

    def job(
        self, job: Job, a: Any, b: Any, z: Array, option: int, width: int, values: Array
    ) -> Array:
        """The cells of `Engine.run`, NaN where the job fails."""
        self.engine.prepare(job.kernels)
        a, b, z = a + np.zeros(len(z)), b + np.zeros(len(z)), np.ascontiguousarray(z)
        out, run, at = np.empty((len(z), width)), fast_call(job_rows), address_of(job.function)
        self._in_pieces(values, lambda own, k: run(own, at, a[k], b[k], z[k], option, out[k]))
        return out

    def _in_pieces(self, values: Array, run: Callable[[Variation, slice], None]) -> None:
        engine, cells = self.engine, np.ascontiguousarray(values[:, self._columns])
        flat, constants = engine.parameters.flat, kernel_address(engine.module.constants)
        length = engine.module.lengths(engine.parameters.shape)[0] + 1

        def run_piece(piece: slice) -> None:
            fluid = engine.address
            if len(self._offsets):
                record, p = np.array([engine.record]), np.zeros(length)
                p[: len(flat)], record["p"], fluid = flat, p.ctypes.data, record.ctypes.data
            run(Variation(fluid, constants, self._offsets, cells[piece]), piece)

        in_pieces(len(values), run_piece)
