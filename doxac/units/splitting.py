"""Makes a closed program of each group of functions, and settles what the units must agree on:
the symbols of the functions and globals that they share, and the tags of the values that cross."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Set

from doxac.analysis.recursion import CallGraph
from doxac.ir import ops
from doxac.ir.nodes import Function, Instruction, Linkage, Program, Value, Variable
from doxac.ir.sites import Hidden
from doxac.ir.walk import places
from doxac.types import (
    Enum,
    Primitive,
    Signature,
    Type,
    Union,
    Variant,
    atoms,
    components,
    constituents,
)
from doxac.units import models
from doxac.units.encoding import EncodedUnit, Encoder
from doxac.units.footprints import Footprints, Part
from doxac.units.partition import Partition, position
from doxac.units.ties import ties


class _Unit:
    """`own` are compiled only here, and `functions` are those with the copies that they use."""

    def __init__(self, own: list[Function], partition: Partition, footprints: Footprints) -> None:
        self.own = own
        self.functions = partition.with_copies(own)
        held = set(self.functions)
        callees = (callee for each in self.functions for callee in footprints.callees[each])
        self.imports = [each for each in dict.fromkeys(callees) if each not in held]
        named = (variable for each in self.functions for variable in footprints.globals[each])
        self.globals = {variable: at for at, variable in enumerate(dict.fromkeys(named))}
        self.exports: list[Function] = []
        self.shared_globals: list[Value] = []
        self.crossing_types: list[Type] = []


class Splitter:
    def __init__(self, program: Program, cold: Set[Function], largest: int) -> None:
        self._program = program
        self._footprints = footprints = Footprints(program)
        for function in CallGraph(footprints.bodies).recursive:
            function.is_recursive = True
        sizes = {function: len(body) for function, body in footprints.bodies.items()}
        partition = Partition(
            footprints.callees, sizes, ties(program, footprints.globals), cold, largest
        )
        self._units = [_Unit(group, partition, footprints) for group in partition.groups()]
        self._units.sort(key=lambda unit: program.main not in unit.own)
        self._symbols = self._name_what_is_shared()
        for unit in self._units:
            unit.exports = [each for each in unit.own if each in self._symbols]
            unit.shared_globals = [each for each in unit.globals if each in self._symbols]
            unit.crossing_types = types_within(_types_at_edge(unit))
        self._tags = _number_tags(each for unit in self._units for each in unit.crossing_types)

    def encode(self, keeps_lines: bool) -> list[EncodedUnit]:
        """The unit with the top level comes first."""
        return [self._encode(unit, keeps_lines) for unit in self._units]

    def _name_what_is_shared(self) -> dict[Function | Value, str]:
        """A symbol is made of the file and the name, which few edits change."""
        imported = dict.fromkeys(each for unit in self._units for each in unit.imports)
        named: list[tuple[Function | Value, str]] = [
            (each, f"{each.site.source.path}:{each.name}")
            for each in sorted(imported, key=position)
        ]
        users = Counter(variable for unit in self._units for variable in unit.globals)
        for each in self._footprints.bodies[self._program.main]:
            if each.op is ops.STORE and each.detail == "first":
                variable = places(each)[0].root
                if users.pop(variable, 0) > 1 and isinstance(variable, Variable):
                    named.append((variable, f"{each.site.source.path}:{variable.name}"))
        counts: Counter[str] = Counter()
        symbols = {}
        for shared, name in named:
            counts[name] += 1
            symbols[shared] = f"doxa:{name}:{counts[name]}"
        return symbols

    def _encode(self, unit: _Unit, keeps_lines: bool) -> EncodedUnit:
        main, footprints = self._program.main, self._footprints
        site = Hidden(unit.own[0].site)

        def effects(function: Function | None) -> tuple[list[Part], list[Part]]:
            lent = function.parameters if function else []
            reads, writes = footprints.reads[function], footprints.writes(function)
            return _seen_by(unit, [], reads), _seen_by(unit, lent, writes)

        imported = {
            each: models.model_of(each, self._symbols[each], *effects(each), site)
            for each in unit.imports
        }
        values = [
            (kind, models.model_of_values(kind, *effects(None), site))
            for kind in unit.crossing_types
            if isinstance(kind, Signature)
        ]
        entries = [models.entry_of(each, self._symbols[each]) for each in unit.exports]
        outside = models.model_of_outside(
            entries, values, unit.shared_globals, unit.crossing_types, site
        )
        linkage = Linkage(
            name=self._name_of(unit),
            globals={each: self._symbols[each] for each in unit.shared_globals},
            tags={each: self._tags[each] for each in tagged(unit.crossing_types)},
        )
        if main in unit.own:
            main.body.insert(0, Instruction(ops.EXPORT, None, [], site, detail=outside))
            linkage.others = [self._name_of(each) for each in self._units[1:]]
        start = main if main in unit.own else outside
        return Encoder(imported, keeps_lines).unit(start, self._program.shared, linkage)

    def _name_of(self, unit: _Unit) -> str:
        return "" if unit is self._units[0] else self._symbols[unit.exports[0]]


def _seen_by(unit: _Unit, lent: list[Variable], parts: Set[Part]) -> list[Part]:
    """Those that matter to the unit, in an order that depends on nothing else."""
    order: dict[Value, int] = {each: -1 - at for at, each in enumerate(lent)}
    order |= unit.globals
    seen = [part for part in parts if part[0] in order]
    return sorted(seen, key=lambda part: (order[part[0]], part[1]))


def _types_at_edge(unit: _Unit) -> list[Type]:
    functions = (*unit.imports, *unit.exports)
    parameters = [each.type for function in functions for each in function.parameters]
    results = [function.result for function in functions]
    return [*parameters, *results, *(each.type for each in unit.shared_globals)]


def types_within(types: list[Type]) -> list[Type]:
    """With all that their values can hold, and all that their functions can take or give."""
    found = dict.fromkeys(types)
    pending = list(found)
    while pending:
        kind = pending.pop()
        for part in components(kind) or constituents(kind):
            if part not in found:
                found[part] = None
                pending.append(part)
    return list(found)


def tagged(types: Iterable[Type]) -> list[Type]:
    """The atoms that values of these types tell apart by a tag, with the rest of their enums."""
    found = (
        atom for kind in types if isinstance(kind, Union | Enum | Variant) for atom in atoms(kind)
    )
    whole = (each.enum if isinstance(each, Variant) else each for each in found)
    return [atom for each in dict.fromkeys(whole) for atom in atoms(each)]


def _number_tags(types: Iterable[Type]) -> dict[Type, int]:
    """Predefined types come first, so that a program's new variant leaves their tags alone."""
    ordered = sorted(tagged(types), key=lambda atom: not _is_predefined(atom))
    return {atom: tag for tag, atom in enumerate(ordered, start=1)}


def _is_predefined(atom: Type) -> bool:
    return isinstance(atom, Primitive) or (isinstance(atom, Variant) and atom.code != 0)
