"""Makes a unit of an entry, in which nothing is assumed that a later entry could break.

Every global that it names may be changed from outside, a function value may do anything, and the
tags of the types that cross its edge hold for good.
"""

from __future__ import annotations

from collections.abc import Iterable

from doxac.analysis.effects import Effects
from doxac.check import typed
from doxac.check.warnings.bodies import is_anonymous
from doxac.ir import ops
from doxac.ir.nodes import Function, Linkage, Place, Program, Storage, Value, Variable
from doxac.ir.sites import Hidden
from doxac.ir.walk import callees_first, instructions, referenced_functions, size
from doxac.passes.aliasing import has_no_aliases
from doxac.tools.repl.lowering import Compiled, LoweredEntry, Past
from doxac.types import INT, Array, Map, Signature, Type, can_be_deep
from doxac.units import models
from doxac.units.encoding import EncodedUnit, Encoder
from doxac.units.footprints import Part
from doxac.units.splitting import tagged, types_within


class OpenUnit:
    """`name` is also the symbol of its top level. `exports` are what later entries can import."""

    def __init__(self, name: str, entry: LoweredEntry) -> None:
        self.name = name
        self.entry = entry
        self.globals: list[Value] = [entry.progress, *(it.root for it in entry.globals.values())]
        # It stands for the globals that this unit does not name.
        self._elsewhere = Variable("other globals", INT, Storage.GLOBAL)
        self._offered = {
            source: function
            for source, function in entry.functions.items()
            if function.body and source not in entry.past.functions
            if not source.foreign and not is_anonymous(source)
        }
        self._symbols = {it: f"{name}:{at}" for at, it in enumerate(self._offered.values())}
        edge = [*entry.imports, *self._offered.values()]
        self._crossing = types_within(
            [
                *(each.type for each in self.globals),
                *(kind for it in edge for kind in _types_of(it)),
            ]
        )
        self.outside = self._write_models()
        self._functions = callees_first(self.outside)
        self._effects = Effects(Program(self.outside, self._functions, entry.shared))
        self.can_keep_functions = self._can_keep_functions()
        self._collectors = self._find_collectors()
        self.exports = {source: self._describe(it) for source, it in self._offered.items()}

    def _write_models(self) -> Function:
        top_level = self.entry.top_level
        site = Hidden(top_level.site)
        everything: list[Part] = [(each, ()) for each in (*self.globals, self._elsewhere)]
        for function, known in self.entry.imports.items():
            written = zip(function.parameters, known.writes_parameters, strict=True)
            lent: list[Part] = [(each, ()) for each, is_written in written if is_written]
            reads, writes = everything * known.reads_globals, everything * known.writes_globals
            models.turn_into_model(function, known.symbol, reads, [*lent, *writes])
        values = [
            (kind, models.model_of_values(kind, everything, everything, site))
            for kind in self._crossing
            if isinstance(kind, Signature)
        ]
        symbols = {top_level: self.name, **self._symbols}
        entries = [models.entry_of(function, symbol) for function, symbol in symbols.items()]
        return models.model_of_outside(entries, values, self.globals, self._crossing, site)

    def _describe(self, function: Function) -> Compiled:
        summary = self._effects.summaries[function]
        return Compiled(
            symbol=self._symbols[function],
            size=size(function.body),
            reads_globals=bool(summary.uses),
            writes_globals=bool(summary.global_writes),
            writes_parameters=[each in summary.lent_writes for each in function.parameters],
            has_collections=function in self._collectors,
            can_keep_functions=self.can_keep_functions,
        )

    def _find_collectors(self) -> set[Function]:
        """The functions that handle an array or a map, themselves or through a call."""
        found = {each for each, known in self.entry.imports.items() if known.has_collections}
        compiled = {it: referenced_functions(it) for it in self._functions if not it.is_model}
        found.update(each for each in compiled if _collections_in([each]))
        while more := [f for f in compiled if f not in found and found.intersection(compiled[f])]:
            found.update(more)
        return found

    def _can_keep_functions(self) -> bool:
        """Whether there is a way for a function value that it makes to outlive the entry."""
        ways = [each.type for each in self.globals]
        for function in self._offered.values():
            lent = (each.type for each in function.parameters if each.storage is Storage.LENT)
            ways += [function.result, *lent]
        for kind in self._crossing:
            ways += kind.parameters if isinstance(kind, Signature) else ()
        return any(isinstance(each, Signature) for each in types_within(ways)) or any(
            each.can_keep_functions for each in self.entry.imports.values()
        )

    def lends_an_alias(self) -> bool:
        """Whether an import may be lent a place that it can also reach in another way."""
        if not any(it.storage is Storage.LENT for f in self.entry.imports for it in f.parameters):
            return False
        compiled = (each for each in self._functions if not each.is_model)
        calls = (it for each in compiled for it in instructions(each.body) if it.op is ops.CALL)
        return not all(has_no_aliases(call, self._effects) for call in calls)

    def lasting_code(self) -> set[Function]:
        """What a later entry can run through a function value, and so cannot compile again."""
        compiled = (each for each in self._functions if not each.is_model)
        made = (it for each in compiled for it in instructions(each.body) if it.op is ops.CLOSURE)
        values = {each.callee for each in made} if self.can_keep_functions else ()
        return {function for value in values for function in callees_first(value)}

    def encode(self, tags: dict[Type, int], symbols: dict[Value, str]) -> EncodedUnit:
        """It adds to `tags`."""
        own = {atom: tags.setdefault(atom, len(tags) + 1) for atom in tagged(self._crossing)}
        linkage = Linkage(name=self.name, globals=symbols, tags=own)
        return Encoder({}, keeps_lines=True).unit(self.outside, self.entry.shared, linkage)


def unit_of(
    name: str, files: list[typed.Block], wanted: list[typed.Function], past: Past, wraps: bool
) -> OpenUnit:
    """Lowers the entry again until what it imports is fit for it. Most are lowered once.

    Code that has not been told that `@copy` shares a type would misread its values. So when a type
    is first shared, all that was compiled is dropped, and code that cannot be is ready for any.
    """
    copies_lenders = copies_collectors = False
    shared = past.shared

    def must_copy(function: typed.Function) -> bool:
        lends = any(each.by_reference for each in function.parameters)
        collects = past.functions[function].has_collections
        return (copies_lenders and lends) or (copies_collectors and collects)

    while True:
        entry = LoweredEntry(files, wanted, past, wraps, shared, must_copy)
        if not entry.found_shared <= past.shared:
            past.shared |= entry.found_shared
            past.functions.clear()
            shared |= past.shared
            continue
        unit = OpenUnit(name, entry)
        lasting = unit.lasting_code()
        if unit.lends_an_alias():
            copies_lenders = True
        elif any(known.has_collections for it, known in entry.imports.items() if it in lasting):
            copies_collectors = True
        elif not (collections := _collections_in(lasting)) <= shared:
            shared |= collections
        else:
            return unit


def _types_of(function: Function) -> list[Type]:
    return [*(each.type for each in function.parameters), function.result]


def _collections_in(functions: Iterable[Function]) -> set[Type]:
    """Those that a later `@copy` could share."""
    found: set[Type] = set()
    for function in (each for each in functions if not each.is_model):
        found.update(_types_of(function))
        for instruction in instructions(function.body):
            for each in filter(None, (instruction.target, *instruction.operands)):
                found.add(each.root.type if isinstance(each, Place) else each.type)
    within = types_within(list(found))
    return {each for each in within if isinstance(each, Array | Map) and not can_be_deep(each)}
