"""Moves each node into the earliest kernel that can compute it, and writes the kernels' bodies.

Terms of the parameters alone are computed once per fluid, terms of T once per temperature, and
terms of T and n once per volume search.
"""

from dataclasses import dataclass
from typing import Any

from symeos.symbolic._emission import Block, Function
from symeos.symbolic._graph import COMPONENT, Node, Ref, stage
from symeos.symbolic._kernels import Output, Program
from symeos.symbolic._memory import Memory, Place, extent, offset_lines
from symeos.symbolic._schedule import Target, is_input, walk

_CONSTANT, _THERMAL, _MIXING = range(3)
_ORDER = (
    "constants",
    "thermal",
    "thermal_slopes",
    "mixing",
    "pressure",
    "gradient",
    "hessian",
    "critical",
)
_USES_SLOPES = ("hessian", "critical")


@dataclass
class Body:
    """A function's statements, ready for the template."""

    name: str
    outputs: str
    operations: int
    prologue: list[str]
    lines: list[str]


@dataclass
class Code:
    """The functions of a module, and the lengths of the arrays that they need."""

    kernels: list[Body]
    energy: Body
    functions: set[str]
    extents: list[str]
    p_length: str
    work_length: str
    energy_work_length: str


def code_of(program: Program, variable: str) -> Code:
    p, work = Memory("p"), Memory("work")
    inputs = _place_parameters(program, p)
    tables = [parameter.name for parameter in program.parameters if parameter.columns]
    extents = [f"{extent(kind)} = shape[{at}]" for at, kind in enumerate([COMPONENT, *tables])]

    outputs = {name: program.kernels.get(name, []) for name in _ORDER}
    hoisted = _hoist({name: [x.value for x in values] for name, values in outputs.items()})
    places: dict[str, dict[Node, Place]] = {}
    kernels, functions = [], set()
    for name in _ORDER:
        if not outputs[name] and name not in ("thermal", "thermal_slopes"):
            continue
        memory = p if name == "constants" else work
        places[name] = {
            node: memory.allocate(f"at_{name}{number}_{node.label}".rstrip("_"), node.kinds)
            for number, node in enumerate(hoisted.get(name, {}), 1)
        }
        known = {node: at for other in _earlier(name) for node, at in places[other].items()}
        targets = [Target(place, node.ref) for node, place in places[name].items()]
        function = Function(work, known, inputs, variable)
        kernels.append(_body(name, function, targets, outputs[name], extents))
        functions |= function.functions

    traced = Function(Memory("work"), {}, inputs, variable, traced=True)
    energy = _body("energy", traced, [], [Output("energy", program.energy)], extents)
    return Code(kernels, energy, functions, extents, p.length, work.length, traced.work.length)


def _place_parameters(program: Program, p: Memory) -> dict[tuple[str, str], Place]:
    """In order of name; a table is its row counts, then each column padded to the most rows."""
    inputs = {}
    for parameter in program.parameters:
        name, owners = parameter.name, (COMPONENT,) * parameter.rank
        inputs[name, ""] = p.allocate(f"p_{name}", owners)
        for column in parameter.columns:
            inputs[name, column] = p.allocate(f"p_{name}__{column}", (*owners, name))
    return inputs


def _earlier(name: str) -> tuple[str, ...]:
    """The kernels whose stored terms `name` may read."""
    if name in _USES_SLOPES:
        return _ORDER[:3]
    if name == "pressure":
        return ("constants", "thermal", "mixing")
    return _ORDER[: min(_ORDER.index(name), 2)]


class _Staged:
    """The nodes of stage `last` or earlier."""

    def __init__(self, last: int) -> None:
        self._last = last

    def __contains__(self, node: Any) -> bool:
        return stage(node.depends) <= self._last and not is_input(node)


def _frontier(roots: list[Ref], last: int) -> dict[Node, None]:
    early = _Staged(last)
    return {node: None for node in walk(roots, early) if node in early}


def _refs(nodes: dict[Node, None]) -> list[Ref]:
    return [node.ref for node in nodes]


def _hoist(roots: dict[str, list[Ref]]) -> dict[str, dict[Node, None]]:
    """The nodes that each early kernel stores for later ones."""

    def thermal_only(refs: list[Ref]) -> dict[Node, None]:
        return {node: None for node in _frontier(refs, _THERMAL) if node.depends}

    volume_free = _frontier(roots["pressure"], _MIXING)
    mixing = {node: None for node in volume_free if stage(node.depends) == _MIXING}
    thermal = thermal_only(roots["mixing"] + roots["pressure"] + roots["gradient"])
    computed = {node for node in walk(_refs(thermal)) if node.depends and not is_input(node)}
    wanted = thermal_only([ref for name in _USES_SLOPES for ref in roots[name]])
    thermal |= {node: None for node in walk(_refs(wanted), computed) if node in computed}
    slopes = {node: None for node in wanted if node not in computed}
    later = [ref for name, refs in roots.items() if name != "constants" for ref in refs]
    constants = _frontier(later, _CONSTANT)
    return {"constants": constants, "thermal": thermal, "thermal_slopes": slopes, "mixing": mixing}


def _body(
    name: str, function: Function, targets: list[Target], outputs: list[Output], extents: list[str]
) -> Body:
    out = Memory("out")
    for output in outputs:
        place = out.allocate(f"at_{output.name}", (COMPONENT,) * output.rank)
        targets.append(Target(place, output.value, symmetric=output.rank == 2))
    lines = Block(function, targets).lines()
    offsets = offset_lines(function.offsets.values())
    text = "\n".join(offsets + lines)
    prologue = [line for line in extents if line.split()[0] in text] + offsets
    listing = ", ".join(output.name for output in outputs)
    return Body(name, listing, function.operations, prologue, lines)
