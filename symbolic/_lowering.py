"""From SymPy expressions to the graph."""

import math
from dataclasses import dataclass, field, replace
from itertools import pairwise, permutations

import sympy
from sympy import Expr, Symbol

from symeos._errors import DeclarationError
from symeos.symbolic._functions import RECIPROCALS, SLOPES
from symeos.symbolic._graph import (
    COMPONENT,
    ONE,
    Dependence,
    Graph,
    Node,
    Ref,
    System,
    inherit,
    operands,
)
from symeos.symbolic._language import (
    AMOUNT,
    Definition,
    Entry,
    Index,
    Parameter,
    R,
    RowIndex,
    SumOver,
    T,
    Tagged,
    n,
)
from symeos.symbolic._unknowns import Solved, Unknown, base_of

_RELATIONS = {">": (">", 1), ">=": (">=", 1), "<": (">", -1), "<=": (">=", -1), "==": ("==", 1)}


@dataclass(frozen=True, eq=False)
class _Scope:
    """The indices and unknowns that are bound, and the systems whose equations we are in."""

    indices: dict[Symbol, int] = field(default_factory=dict)
    unknowns: dict[Symbol, Node] = field(default_factory=dict)
    solving: frozenset[System] = frozenset()
    lowered: dict[Expr, Ref] = field(default_factory=dict)

    def binding(self, indices: tuple[Symbol, ...]) -> "_Scope":
        first = max(self.indices.values(), default=-1) + 1
        names = {index: first + offset for offset, index in enumerate(indices)}
        return replace(self, indices=self.indices | names, lowered={})


class Lowering:
    """Lowers expressions of T, n and `variable` (V or P), and collects their parameters.

    With `unit_volume`, V is 1 m3, so that the amounts are densities.
    """

    def __init__(
        self, graph: Graph, variable: Symbol, gas_constant: Expr, unit_volume: bool = False
    ) -> None:
        self.graph = graph
        self.parameters: dict[str, Parameter] = {}
        self.systems: list[System] = []
        self._symbols = {
            T: graph.leaf("T", depends=Dependence.T).ref,
            variable: ONE if unit_volume else graph.leaf("V", depends=Dependence.V).ref,
        }
        self._symbols[R] = self.lower(gas_constant)

    def lower(self, expr: Expr, free: tuple[Symbol, ...] = ()) -> Ref:
        return self._lower(expr, _Scope().binding(free))

    def _lower(self, expr: Expr, scope: _Scope) -> Ref:
        if expr not in scope.lowered:
            scope.lowered[expr] = self._translate(expr, scope)
        return scope.lowered[expr]

    def _translate(self, expr: Expr, scope: _Scope) -> Ref:
        if isinstance(expr, SumOver):
            return self._sum(expr, scope)
        if isinstance(expr, Definition):
            return self._definition(expr, scope)
        if isinstance(expr, Solved):
            return self._solved(expr, scope)
        if isinstance(expr, Entry):
            return self._entry(expr.args[0], expr.args[1:], scope)
        if expr.is_Symbol:
            return self._entry(expr, (), scope)
        if expr.is_number:
            return _number(expr)
        if isinstance(expr, sympy.Piecewise):
            return self._piecewise(expr, scope)
        if expr.is_Add:
            return self.graph.add([self._lower(arg, scope) for arg in expr.args])
        if expr.is_Mul:
            return self._product([self._lower(arg, scope) for arg in expr.args])
        if expr.is_Pow:
            return self._power(self._lower(expr.base, scope), self._lower(expr.exp, scope))
        return self._function(expr, scope)

    def _product(self, factors: list[Ref]) -> Ref:
        """Exponentials are evaluated one by one, but differentiated together in their logarithm."""
        graph, logarithms = self.graph, [_logarithm(factor) for factor in factors]
        product, varying = graph.product(factors), sum(bool(x.depends) for x in factors)
        known = [x for x in logarithms if x is not None and x.depends]
        if len(known) < max(varying, 2):
            return product
        return graph.make("exponential", [product.unit, graph.add(known)]).scaled(product.factor)

    def _power(self, base: Ref, exponent: Ref) -> Ref:
        graph = self.graph
        if exponent.node is None:
            return graph.power(base, exponent.factor)
        if not exponent.depends and base.factor == 1 and (ln_base := _logarithm(base)):
            value = graph.make("pow", [base, exponent])
            return graph.make("exponential", [value, graph.mul(exponent, ln_base)])
        if not exponent.depends:
            return graph.make("pow", [base, exponent])
        return graph.make("exp", [graph.mul(exponent, graph.make("log", [base]))])

    def _function(self, expr: Expr, scope: _Scope) -> Ref:
        graph, name = self.graph, type(expr).__name__
        known = [*SLOPES, *RECIPROCALS, "Abs", "Min", "Max"]
        if name not in known or isinstance(expr, sympy.core.function.AppliedUndef):
            raise DeclarationError(
                f"The function {name} in {expr} is not supported. "
                f"Use sum_over, Piecewise, powers, or {', '.join(known)}."
            )
        if name == "log" and expr.args[0].as_coeff_Add()[0] == 1:
            return graph.make("log1p", [self._lower(expr.args[0] - 1, scope)])
        value, *others = (self._lower(arg, scope) for arg in expr.args)
        if name in SLOPES:
            return graph.make(name, [value])
        if name in RECIPROCALS:
            return graph.power(graph.make(RECIPROCALS[name], [value]), -1)
        if name == "Abs":
            return graph.select(">=", value, value, value.scaled(-1))
        for other in others:
            lead = graph.add([other, value.scaled(-1)]).scaled(1 if name == "Max" else -1)
            value = graph.select(">", lead, other, value)
        return value

    def _piecewise(self, expr: Expr, scope: _Scope) -> Ref:
        # Where no case applies the model is undefined, and solvers report that.
        result = self.graph.leaf("nan").ref
        for value, condition in reversed(expr.args):
            result = self._choose(condition, self._lower(value, scope), result, scope)
        return result

    def _choose(self, condition: Expr, then: Ref, otherwise: Ref, scope: _Scope) -> Ref:
        if condition is sympy.true:
            return then
        if isinstance(condition, sympy.And):
            for part in condition.args:
                then = self._choose(part, then, otherwise, scope)
            return then
        if isinstance(condition, sympy.Or):
            for part in condition.args:
                otherwise = self._choose(part, then, otherwise, scope)
            return otherwise
        if isinstance(condition, sympy.Not | sympy.Ne):
            return self._choose(~condition, otherwise, then, scope)
        if isinstance(condition, sympy.ITE):
            return self._choose(condition.to_nnf(), then, otherwise, scope)
        if not condition.is_Relational:
            raise DeclarationError(f"The condition {condition} is not a comparison.")
        relation, sign = _RELATIONS[condition.rel_op]
        test = self._lower(condition.lhs - condition.rhs, scope).scaled(sign)
        return self.graph.select(relation, test, then, otherwise)

    def _entry(self, base: Symbol, indices: tuple[Symbol, ...], scope: _Scope) -> Ref:
        for index in indices:
            if index not in scope.indices:
                what = f"A row of table {index}" if isinstance(index, RowIndex) else index
                raise DeclarationError(
                    f"{what} is an unbound index in {Entry(base, *indices)}: put it in a sum_over."
                )
        if base in self._symbols:
            return self._symbols[base]
        if base == AMOUNT and indices:
            node = self.graph.vector("n")
        elif isinstance(base, Tagged):
            node = self._parameter(base.parameter, base.column)
        elif base in scope.unknowns and len(scope.unknowns[base].kinds) == len(indices):
            node = scope.unknowns[base]
        else:
            raise DeclarationError(self._free_symbol_message(base))
        return Ref(1.0, node, tuple(scope.indices[index] for index in indices))

    def _free_symbol_message(self, symbol: Symbol) -> str:
        if isinstance(symbol, Index):
            return f"The index {symbol} is used as a number; it can only select a component."
        if isinstance(symbol, Unknown):
            return f"The unknown {symbol} is not defined, with these indices, by a solve_for."
        variables = ", ".join(str(variable) for variable in self._symbols)
        return (
            f"{symbol} is a free symbol. Use {variables} and n from symeos.symbolic, "
            f"or declare a parameter with Scalar, Pure or Pair."
        )

    def _parameter(self, parameter: Parameter, column: str) -> Node:
        if self.parameters.setdefault(parameter.name, parameter) != parameter:
            raise DeclarationError(f"Two different parameters are named {parameter.name}.")
        kinds = (COMPONENT,) * parameter.rank + ((parameter.name,) if column else ())
        return self.graph.leaf("parameter", (parameter.name, column), kinds)

    def _definition(self, expr: Definition, scope: _Scope) -> Ref:
        value = self._lower(expr.body, scope)
        if value.node and value.factor == 1 and not value.node.label:
            value.node.label = expr.name
        return self._as_slot(value, scope)

    def _as_slot(self, value: Ref, scope: _Scope) -> Ref:
        node = value.node
        if node is None or node.kinds or node.systems & scope.solving:
            return value
        return self.graph.slot(value) if node.depends & (Dependence.N | Dependence.V) else value

    def _sum(self, expr: SumOver, scope: _Scope) -> Ref:
        inner = scope.binding(expr.indices)
        outside: list[Expr] = []
        body: list[Expr] = []
        for factor in sympy.Mul.make_args(expr.body):
            (body if factor.free_symbols & set(expr.indices) else outside).append(factor)
        total = self._form(expr.indices, body, inner) or self._nested(expr.indices, body, inner)
        factors = [self._lower(factor, scope) for factor in outside]
        return self.graph.product([*factors, self._as_slot(total, scope)])

    def _nested(self, indices: tuple[Symbol, ...], body: list[Expr], scope: _Scope) -> Ref:
        factors = [self._lower(factor, scope) for factor in body]
        if len(indices) == 1:
            factors = [self._product(factors)]
        for index in sorted(indices, key=lambda x: isinstance(x, RowIndex))[::-1]:
            name = scope.indices[index]
            summand = self.graph.product(f for f in factors if name in f.indices)
            factors = [f for f in factors if name not in f.indices]
            if isinstance(index, RowIndex):
                count = self._row_count(index, body, scope)
                factors.append(self.graph.total(name, summand, count, index.parameter.name))
            else:
                factors.append(self.graph.total(name, summand, self.graph.size))
        return self.graph.product(factors)

    def _row_count(self, row: RowIndex, body: list[Expr], scope: _Scope) -> Ref:
        cells = sympy.Mul(*body).atoms(Entry)
        owners = {cell.args[1:-1] for cell in cells if cell.args[-1] == row}
        if len(owners) != 1:
            raise DeclarationError(f"A sum over table {row} must use the columns of one row.")
        return self._entry(Tagged(row.parameter), owners.pop(), scope)

    def _form(self, indices: tuple[Symbol, ...], body: list[Expr], scope: _Scope) -> Ref | None:
        """Recognise sum n_i n_j ... c_ij...(T), whose derivatives symmetry makes few."""
        if len(indices) < 2 or not all(isinstance(x, Index) and n[x] in body for x in indices):
            return None
        amounts = [n[index] for index in indices]
        weight = sympy.Mul(*(factor for factor in body if factor not in amounts))
        tensor = self._lower(weight, scope)
        names = [scope.indices[index] for index in indices]
        if tensor.node is None or tensor.depends & ~Dependence.T or tensor.node.systems:
            return None
        if set(tensor.indices) != set(names):
            return None
        if any(weight.xreplace({a: b, b: a}) != weight for a, b in pairwise(indices)):
            images = [tensor.renamed(dict(zip(names, p, strict=True))) for p in permutations(names)]
            tensor = self.graph.add(images).scaled(1 / math.factorial(len(names)))
        assert tensor.node is not None
        vectors = dict.fromkeys(reversed(range(len(names))), self.graph.vector("n"))
        value = self.graph.contract(tensor.node.ref, vectors)
        return self.graph.make("form", [value], tensor.node).scaled(tensor.factor)

    def _solved(self, expr: Solved, scope: _Scope) -> Ref:
        # The first pass finds what the unknowns depend on, which their nodes carry in the second.
        trial, _ = self._system(expr, scope, [])
        system, unknowns = self._system(expr, scope, trial.equations)
        for unknown in system.unknowns:
            unknown.systems -= {trial}
        self.systems.append(system)
        inside = replace(scope, unknowns=unknowns, solving=scope.solving | {system}, lowered={})
        body = self._lower(expr.body, inside)
        if body.node is None or body.indices:
            return body
        return self._as_slot(self.graph.make("solved", [body.unit]), scope).scaled(body.factor)

    def _system(
        self, expr: Solved, scope: _Scope, sources: list[Ref]
    ) -> tuple[System, dict[Symbol, Node]]:
        positive = all(base_of(unknown).is_positive for unknown, _, _ in expr.system)
        system = System(self.graph.leaf("system", object()).serial, positive)
        unknowns = dict(scope.unknowns)
        for position, (unknown, _, _) in enumerate(expr.system):
            kinds = (COMPONENT,) * len(unknown.args[1:])
            node = self.graph.leaf("unknown", (system, position), kinds)
            inherit(node, sources)
            node.systems |= {system}
            node.label = base_of(unknown).name
            system.unknowns.append(node)
            unknowns[base_of(unknown)] = node
        for unknown, equation, start in expr.system:
            indices = unknown.args[1:]
            inner = _Scope({}, unknowns, scope.solving | {system}).binding(indices)
            system.equations.append(self._lower(equation, inner))
            system.starts.append(self._lower(start, _Scope({}, scope.unknowns).binding(indices)))
        for node in system.unknowns:
            node.depends |= Dependence(sum({bit for s in system.starts for bit in s.depends}))
        return system, unknowns


def _logarithm(value: Ref) -> Ref | None:
    """The exponent of an exponential, less any constant; None for anything else."""
    is_exponential = value.node and value.node.op in ("exp", "exponential")
    return list(operands(value))[-1] if is_exponential else None


def _number(expr: Expr) -> Ref:
    if not (expr.is_real and expr.is_finite):
        raise DeclarationError(f"The constant {expr} is not a finite real number.")
    return Ref(float(expr))
