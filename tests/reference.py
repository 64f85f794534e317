"""Evaluates a declaration in mpmath, straight from its SymPy tree and without the generator."""

import operator
from itertools import product

import mpmath
import numpy as np
import sympy

from symeos.symbolic import P, R, T, V
from symeos.symbolic._language import AMOUNT, Definition, Entry, RowIndex, SumOver, Tagged
from symeos.symbolic._unknowns import Solved, base_of

COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
COMPARISONS |= {"==": operator.eq, "!=": operator.ne}
FUNCTIONS = {"Abs": abs, "Min": min, "Max": max, "And": lambda *x: all(x), "Or": lambda *x: any(x)}
FUNCTIONS |= {"Not": operator.not_}


class Reference:
    def __init__(self, declaration, parameters):
        self.expression = getattr(declaration, "residual", None) or declaration.gibbs
        self.gas_constant, self.parameters = declaration.gas_constant, parameters
        self.free, self.lasting, self.roots = {}, {}, {}

    def __call__(self, temperature, extent, amounts, expression=None):
        self.size, self.unknowns, self.passing = len(amounts), {}, {}
        self.variables = {T: temperature, V: extent, P: extent, AMOUNT: amounts}
        self.variables[R] = self.value(self.gas_constant, {})
        return self.value(self.expression if expression is None else expression, {})

    def value(self, expr, at):
        if expr not in self.free:
            symbols = expr.free_symbols
            thermal = all(x in (T, R) or isinstance(x, Tagged) or x in at for x in symbols)
            self.free[expr] = ([x for x in symbols if x in at], thermal, T in symbols)
        indices, thermal, has_T = self.free[expr]
        key = (expr, *(at[x] for x in indices), self.variables[T] if has_T else 0, mpmath.mp.prec)
        memory = self.lasting if thermal else self.passing
        if key not in memory:
            memory[key] = self.evaluate(expr, at)
        return memory[key]

    def evaluate(self, expr, at):
        if isinstance(expr, Definition):
            return self.value(expr.body, at)
        if isinstance(expr, SumOver):
            return self.total(list(expr.indices), expr.body, at)
        if isinstance(expr, Solved):
            return self.solved(expr, at)
        if isinstance(expr, Entry):
            return self.entry(expr.args[0], tuple(at[x] for x in expr.args[1:]))
        if expr.is_Symbol:
            return self.entry(expr, ())
        if expr in (sympy.true, sympy.false):
            return bool(expr)
        if isinstance(expr, sympy.Expr) and expr.is_number:
            return mpmath.mpf(expr.evalf(mpmath.mp.dps + 5))
        if isinstance(expr, sympy.Piecewise):
            return next(self.value(x, at) for x, test in expr.args if self.value(test, at))
        args = [self.value(x, at) for x in expr.args]
        if expr.is_Relational:
            return COMPARISONS[expr.rel_op](*args)
        if expr.is_Add or expr.is_Mul:
            return mpmath.fsum(args) if expr.is_Add else mpmath.fprod(args)
        name = "power" if expr.is_Pow else type(expr).__name__
        return (FUNCTIONS.get(name) or getattr(mpmath, name))(*args)

    def entry(self, base, position):
        if isinstance(base, Tagged):
            column = (base.parameter.columns.index(base.column),) if base.column else ()
            return mpmath.mpf(self.parameters[base.parameter.name][position + column])
        if base in self.variables:
            return self.variables[base][position[0]] if position else self.variables[base]
        return self.unknowns[base, position]

    def total(self, indices, body, at):
        if not indices:
            return self.value(body, at)
        index, *rest = sorted(indices, key=lambda x: isinstance(x, RowIndex))
        count = self.size
        if isinstance(index, RowIndex):
            cell = next(x for x in body.atoms(Entry) if x.args[-1] == index)
            rows = self.parameters[index.parameter.name][tuple(at[x] for x in cell.args[1:-1])]
            count = int(np.isfinite(rows[:, 0].astype(float)).sum())
        return mpmath.fsum(self.total(rest, body, at | {index: x}) for x in range(count))

    def solved(self, expr, at):
        slots = [
            (base_of(unknown), dict(zip(unknown.args[1:], where, strict=True)), equation, start)
            for unknown, equation, start in expr.system
            for where in product(range(self.size), repeat=len(unknown.args[1:]))
        ]

        def assign(values):
            self.passing = {}
            for (base, where, _, _), value in zip(slots, values, strict=True):
                self.unknowns[base, tuple(where.values())] = value

        def equations(*values):
            assign(values)
            return [self.value(equation, where) for _, where, equation, _ in slots]

        starts = self.roots.get(expr) or [self.value(start, where) for _, where, _, start in slots]
        self.roots[expr] = list(mpmath.findroot(equations, starts, maxsteps=80))
        assign(self.roots[expr])
        return self.value(expr.body, at)

    def derivative(self, point, directions):
        """Along each of `directions` in turn; a point or direction is (T, V or P, n1, n2, ...)."""
        distinct = list(dict.fromkeys(map(tuple, directions)))
        orders = [list(map(tuple, directions)).count(direction) for direction in distinct]

        def along(*steps):
            x = [
                mpmath.mpf(start)
                + mpmath.fsum(h * d[k] for h, d in zip(steps, distinct, strict=True))
                for k, start in enumerate(point)
            ]
            return self.reduce(self(x[0], x[1], x[2:]), x[0])

        if not directions:
            with mpmath.workprec(120):
                return float(along())
        # mpmath multiplies this precision by the order, and takes steps to match.
        with mpmath.workprec(60):
            return float(mpmath.diff(along, [0] * len(distinct), orders, addprec=0))

    def reduce(self, energy, temperature):
        return energy


class ReducedReference(Reference):
    """The energy over RT, as the kernels of an equation of state return it."""

    def reduce(self, energy, temperature):
        return energy / (self.variables[R] * temperature)
