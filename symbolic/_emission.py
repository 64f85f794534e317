"""Writes the statements of one function."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from symeos.symbolic._differentiation import FIRST
from symeos.symbolic._graph import COMPONENT, Node, Ref, System
from symeos.symbolic._memory import Kinds, Memory, NewtonMemory, Place, extent
from symeos.symbolic._schedule import IMPLICIT, Loop, Schedule, Target, plain

_LOOP_VARIABLES = "ijklmuvwxyz"
_LONGEST_INLINED = 48
WHOLE_POWERS = 16
_SUM, _PRODUCT, _ATOM = range(3)


class _Text(NamedTuple):
    code: str
    precedence: int = _ATOM

    def within(self, precedence: int) -> str:
        return self.code if self.precedence >= precedence else f"({self.code})"


@dataclass
class Function:
    """What the blocks of one function share. A `traced` one calls `ops` for all but arithmetic."""

    work: Memory
    places: dict[Node, Place]
    inputs: dict[tuple[str, str], Place]
    variable: str
    traced: bool = False
    offsets: dict[str, Place] = field(default_factory=dict)
    functions: set[str] = field(default_factory=set)
    operations: int = 0
    newton: dict[System, NewtonMemory] = field(default_factory=dict)
    _names: Counter[str] = field(default_factory=Counter)

    def fresh(self, label: str) -> str:
        stem = f"{label}_" if label else "t"
        self._names[stem] += 1
        return f"{stem}{self._names[stem]}"

    def call(self, name: str, *args: str) -> str:
        if not self.traced:
            self.functions.add(name)
        return f"{'ops.' if self.traced else ''}{name}({', '.join(args)})"

    def offset(self, place: Place) -> str:
        if place.offset.isdigit() and not place.name.startswith("p_"):
            return place.offset
        self.offsets[place.name] = place
        return place.name


def _columns(node: Node) -> set[Node]:
    """The columns of tables that a node of a loop over rows reads."""
    if set(node.kinds) <= {COMPONENT}:
        return set()
    return {node} if not node.args else {c for x in node.args if x.node for c in _columns(x.node)}


def _is_tabulated(power: Node) -> bool:
    """A scalar of the state, raised to a column of a table."""
    base, exponent = power.args
    return bool(base.depends and not base.indices and exponent.node and _columns(exponent.node))


class Block:
    """Statements that compute `targets` from the inputs and from what `outer` has computed."""

    def __init__(
        self,
        function: Function,
        targets: list[Target],
        outer: "Block | None" = None,
        solving: System | None = None,
    ) -> None:
        self._function, self._targets = function, targets
        places = outer._places if outer else function.places
        self._places: dict[Node, Place] = {
            node: place for node, place in places.items() if solving not in node.systems
        }
        scalars = outer._scalars if outer else {}
        self._scalars: dict[Node, _Text] = {
            node: text for node, text in scalars.items() if solving not in node.systems
        }
        self._solved: set[System] = set(outer._solved) if outer else set()
        self._implicit: set[Node] = set(outer._implicit) if outer else set()
        self._schedule = Schedule(targets, {*self._places, *self._scalars, *self._implicit})
        self._in_loop: dict[object, _Text] = {}
        self._lines: list[str] = []
        self._indent = ""
        self._loop_start = 0
        self._tabulated: dict[str, str] = {}

    def lines(self) -> list[str]:
        schedule = self._schedule
        scalars: dict[int, list[Node]] = defaultdict(list)
        loops: dict[Loop, list[Node | Target]] = defaultdict(list)
        for node in schedule.nodes:
            if node in schedule.stored:
                loops[schedule.loop_of(node)].append(node)
            elif not node.kinds or node.op in IMPLICIT:
                scalars[schedule.level[node]].append(node)
        for target, level in zip(self._targets, schedule.target_levels, strict=True):
            if target.place.kinds:
                loops[Loop(level, target.place.kinds, None, target.symmetric)].append(target)
        for level in sorted({*scalars, *(loop.level for loop in loops)}):
            for node in scalars[level]:
                self._scalar(node)
            for loop in (loop for loop in loops if loop.level == level):
                self._loop(loop, loops[loop])
        for target in self._targets:
            if not target.place.kinds:
                self._write(f"{self._cell(target.place, '')} = {self._ref(target.value, '').code}")
        return self._lines

    def _write(self, line: str) -> None:
        self._lines.append(self._indent + line)

    def _scalar(self, node: Node) -> None:
        if node.op in IMPLICIT:
            if node.detail[0] not in self._solved:
                self._newton(node.detail[0])
            self._implicit.add(node)
        if not node.kinds:
            self._scalars[node] = self._named(node, self._operation(node, ""))

    def _named(self, node: Node, text: _Text) -> _Text:
        single_use = self._schedule.uses[node] < 2 and node not in self._schedule.stored
        if single_use and not node.label and len(text.code) <= _LONGEST_INLINED:
            return text
        name = self._function.fresh(node.label)
        self._write(f"{name} = {text.code}")
        return _Text(name)

    def _loop(self, loop: Loop, members: list[Node | Target]) -> None:
        function, at = self._function, _LOOP_VARIABLES[: len(loop.kinds)]
        self._loop_start = len(self._lines)
        sums = {
            x: function.fresh(x.label) for x in members if isinstance(x, Node) and x.op == "sum"
        }
        for depth, kind in enumerate(loop.kinds):
            bound = extent(kind)
            if depth == len(at) - 1:
                for name in sums.values():
                    self._write(f"{name} = 0.0")
                if loop.rows:
                    bound = f"int({self._ref(loop.rows, at).code})"
                elif loop.triangular:
                    bound = "i + 1"
            self._write(f"for {at[depth]} in range({bound}):")
            self._indent += "    "
        places = {}
        for member in members:
            if isinstance(member, Target):
                cells = [self._cell(member.place, x) for x in [at, "ji"][: 1 + member.symmetric]]
                self._write(f"{' = '.join(cells)} = {self._ref(member.value, at).code}")
            elif member in sums:
                self._write(f"{sums[member]} += {self._ref(member.args[0], at).code}")
                function.operations += 1
            else:
                places[member] = self._store(member, at, self._ref(member.ref, at).code)
        self._in_loop.clear()
        self._indent = self._indent[4:]
        for node, name in sums.items():
            if node.kinds:
                places[node] = self._store(node, at[:-1], name)
            else:
                self._scalars[node] = _Text(name)
        self._in_loop.clear()
        self._indent = ""
        self._places.update(places)

    def _store(self, node: Node, at: str, code: str) -> Place:
        place = self._function.work.allocate(f"at_{self._function.fresh(node.label)}", node.kinds)
        self._write(f"{self._cell(place, at)} = {code}")
        return place

    def _cell(self, place: Place, at: str) -> str:
        offset = self._function.offset(place)
        if place.stride:
            index = " + ".join([f"{at[0]} * ({place.stride})", *at[1:]])
        else:
            index = self._flat_index(place.kinds, at)
        parts = [part for part in (offset, index) if part.strip("0")]
        return f"{place.array}[{' + '.join(parts) or 0}]"

    def _flat_index(self, kinds: Kinds, at: str) -> str:
        if len(at) < 2:
            return at
        if (kinds, at) not in self._in_loop:
            leading = self._flat_index(kinds[:-1], at[:-1])
            name = at if set(kinds) == {COMPONENT} else self._function.fresh(at)
            self._write(f"{name} = {leading} * {extent(kinds[-1])} + {at[-1]}")
            self._in_loop[kinds, at] = _Text(name)
        return self._in_loop[kinds, at].code

    def _ref(self, ref: Ref, at: str) -> _Text:
        """The text of `ref`, where axis k of the enclosing node is the loop variable `at[k]`."""
        ref = plain(ref)
        if ref.node is None:
            return _Text(repr(ref.factor), _ATOM if ref.factor >= 0 else _PRODUCT)
        text = self._node(ref.node, "".join(at[axis] for axis in ref.indices))
        if ref.factor == 1:
            return text
        self._function.operations += 1
        factor = "-" if ref.factor == -1 else f"{ref.factor!r} * "
        return _Text(factor + text.within(_ATOM), _PRODUCT)

    def _node(self, node: Node, at: str) -> _Text:
        if node in self._scalars:
            return self._scalars[node]
        if node in self._places:
            return self._read(node, self._places[node], at)
        if node.op == "parameter":
            return self._read(node, self._function.inputs[node.detail], at)
        if node.op in IMPLICIT:
            return self._operation(node, at)
        if not node.args:
            return _Text(self._input(node, at))
        if (node, at) not in self._in_loop:
            self._in_loop[node, at] = self._named(node, self._operation(node, at))
        return self._in_loop[node, at]

    def _read(self, node: Node, place: Place, at: str) -> _Text:
        """Read a cell once if it is used often; the compiler cannot tell that it stays the same."""
        text = _Text(self._cell(place, at))
        if at and (node, at) not in self._in_loop:
            self._in_loop[node, at] = text
        elif at and self._in_loop[node, at] == text:
            name = self._function.fresh(node.label)
            self._write(f"{name} = {text.code}")
            self._in_loop[node, at] = _Text(name)
        return self._in_loop.get((node, at), text)

    def _input(self, node: Node, at: str) -> str:
        if node.op == "delta":
            return f"(1.0 if {at[0]} == {at[1]} else 0.0)"
        fixed = {"V": self._function.variable, "size": "float(size)", "nan": 'float("nan")'}
        return f"{node.op}[{at}]" if at else fixed.get(node.op, node.op)

    def _operation(self, node: Node, at: str) -> _Text:
        function = self._function
        if node.op in IMPLICIT:
            return _Text(self._implicit_cell(node, at))
        function.operations += max(len(node.args) - 1, 1)
        if node.op == "add":
            return self._addition(node, at)
        args = [self._ref(arg, at) for arg in node.args]
        codes = [arg.code for arg in args]
        if node.op == "mul":
            return _Text(f"{args[0].within(_PRODUCT)} * {args[1].within(_ATOM)}", _PRODUCT)
        if node.op == "reciprocal":
            return _Text(f"1.0 / {args[0].within(_ATOM)}", _PRODUCT)
        if node.op == "select":
            relation = {">": "if_positive", ">=": "if_not_negative", "==": "if_zero"}[node.detail]
            return _Text(function.call(relation, *codes))
        if node.op == "pow" and not function.traced and _is_tabulated(node):
            return _Text(function.call("whole_pow", "work", self._powers(codes[0]), codes[1]))
        if node.op == "exp" and node.depends and len(_columns(node)) == 1 and not function.traced:
            return self._remembered_exp(codes[0])
        return _Text(function.call(node.op, *codes))

    def _powers(self, base: str) -> str:
        """Where the first whole powers of a scalar are; they are filled in ahead of the loop."""
        if base not in self._tabulated:
            self._tabulated[base] = self._scratch("powers", WHOLE_POWERS)
            fill = self._function.call("fill_powers", "work", self._tabulated[base], base)
            self._lines.insert(self._loop_start, fill)
        return self._tabulated[base]

    def _remembered_exp(self, argument: str) -> _Text:
        """Neighbouring rows often agree in a column, and then share its exponential."""
        at = self._scratch("last_exp", 2)
        self._lines.insert(self._loop_start, f"work[{at}], work[{at} + 1] = 0.0, 1.0")
        return _Text(self._function.call("remembered_exp", "work", at, argument))

    def _scratch(self, label: str, length: int) -> str:
        function = self._function
        place = function.work.allocate(f"at_{function.fresh(label)}", ())
        function.work.skip((), length - 1)
        return function.offset(place)

    def _addition(self, node: Node, at: str) -> _Text:
        code = ""
        for term in sorted(map(plain, node.args), key=lambda term: term.factor < 0):
            if not code:
                code = self._ref(term, at).within(_SUM)
                continue
            if len(code) > _LONGEST_INLINED:
                name = self._function.fresh("")
                self._write(f"{name} = {code}")
                code = name
            sign = -1 if term.factor < 0 else 1
            code += (
                f" {'+' if sign > 0 else '-'} {self._ref(term.scaled(sign), at).within(_PRODUCT)}"
            )
        return _Text(code, _SUM)

    def _newton(self, system: System) -> None:
        """The loop that finds the unknowns. It leaves the inverse Jacobian beside them."""
        function = self._function
        kinds = [unknown.kinds for unknown in system.unknowns]
        memory = NewtonMemory(function.work, f"at_{function.fresh('newton')}", kinds)
        function.newton[system] = memory
        self._solved.add(system)
        starts, equations = [], []
        for row, unknown in enumerate(system.unknowns):
            starts.append(Target(memory.vector("unknown", row), system.starts[row]))
            equations.append(Target(memory.vector("equation", row), system.equations[row]))
            for column, entry in enumerate(system.jacobian[row]):
                value = entry.renamed({FIRST: len(unknown.kinds)})
                equations.append(Target(memory.matrix("jacobian", row, column), value))
        self._lines += Block(function, starts, self).lines()
        self._implicit.update(system.unknowns)
        body = Block(function, equations, self, solving=system).lines()
        arguments = ["work", function.offset(memory.start), memory.count]
        if function.traced:
            self._write(function.call("begin_newton", *arguments))
            self._lines += body
            self._write(function.call("end_newton", *arguments, str(system.positive)))
            return
        step = function.call("newton_step", *arguments, str(system.positive), "iteration")
        self._write("for iteration in range(NEWTON_ITERATIONS):")
        self._lines += [f"    {line}" for line in [*body, f"if {step}:", "    break"]]

    def _implicit_cell(self, node: Node, at: str) -> str:
        system, *position = node.detail
        memory = self._function.newton[system]
        locate = memory.vector if node.op == "unknown" else memory.matrix
        return self._cell(locate(node.op, *position), at)
