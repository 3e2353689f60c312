"""The program so far: the code of the entries in this process, and the memory of their globals."""

from __future__ import annotations

import ctypes

from doxac import backend
from doxac.check import typed
from doxac.check.entries import Entry
from doxac.codegen.layout import layout
from doxac.diagnostics import Diagnostic, has_errors
from doxac.driver.compilation import Refused, backend_options
from doxac.driver.guest import Guest, Outcome
from doxac.driver.inputs import Inputs
from doxac.driver.native import NativeProgram
from doxac.driver.settings import Settings
from doxac.ir.nodes import Constant, Value
from doxac.ir.walk import has_loop
from doxac.syntax import tree
from doxac.tools.repl.linking import OpenUnit, unit_of
from doxac.tools.repl.lowering import LoweredEntry, Milestone, Past
from doxac.types import BYTE, FLOAT, INT, TETRA, Type

_SCALARS: dict[Type, type[ctypes.c_int64 | ctypes.c_double | ctypes.c_uint8]] = {
    INT: ctypes.c_int64,
    FLOAT: ctypes.c_double,
    BYTE: ctypes.c_uint8,
    TETRA: ctypes.c_uint8,
}
_MAY_REPEAT = (tree.Loop, tree.Each, tree.Quantifier, tree.Range, tree.Call, tree.BuiltinCall)


class Image:
    def __init__(self, guest: Guest, settings: Settings) -> None:
        self._guest = guest
        self._settings = settings
        self._options = backend_options(settings, frozenset())
        self._options.is_guest = True
        self._machine = backend.machine_for(self._options)
        self._plain_machine = backend.machine_for(backend.Options(level=0))
        self._past = Past()
        self._tags: dict[Type, int] = {}
        self._addresses: dict[str, int] = {}  # of Doxa's functions
        self._c_functions: dict[str, int] = {}
        self._storage: dict[object, ctypes.Array[ctypes.c_int64]] = {}
        self._count = 0

    def load(self, entry: Entry, wanted: list[typed.Function]) -> OpenUnit:
        """Compiles the entry's top levels, with the `wanted` functions and all that they need."""
        if entry.foreign:
            self._load_foreign_code(entry)
        self._count += 1
        name, files = f"doxa:{self._count}", [block for _, block in entry.files]
        try:
            unit = unit_of(name, files, wanted, self._past, self._settings.overflow == "wrap")
        except backend.TooLarge as refusal:
            raise Refused([refusal.diagnostic]) from None
        owners: dict[Value, object] = {it.root: key for key, it in unit.entry.globals.items()}
        symbols = {each: f"doxa global {at}" for at, each in enumerate(unit.globals)}
        imports = {it.symbol: self._addresses[it.symbol] for it in unit.entry.imports}
        for variable, symbol in symbols.items():
            imports[symbol] = self._address_of(owners.get(variable, variable), variable.type)
        machine = self._plain_machine if _runs_once(unit.entry, entry) else self._machine
        code = backend.compile_unit(unit.encode(self._tags, symbols), self._options, machine).code
        exports = [name, *(each.symbol for each in unit.exports.values())]
        self._addresses |= self._guest.load(code, name, imports | self._c_functions, exports)
        return unit

    def run(self, unit: OpenUnit, entry: Entry) -> tuple[Outcome, set[Milestone]]:
        """Gives how it ended, and how far it came."""
        outcome = self._guest.call(self._addresses[unit.name])
        lowered, past = unit.entry, self._past
        passed = set(lowered.milestones[: self._storage[lowered.progress][0]])
        unset = set(entry.variables) - passed
        past.unset |= unset
        if not unset:  # or else a function may use one, and must be compiled again
            past.functions |= unit.exports
        for each in passed.intersection(entry.constants):
            if isinstance(each, typed.Variable) and (scalar := _SCALARS.get(each.type)):
                value = scalar.from_buffer(self._storage[each]).value
                past.constants[each] = Constant(each.type, value)
        return outcome, passed

    def _address_of(self, variable: object, kind: Type) -> int:
        if variable not in self._storage:
            self._storage[variable] = (ctypes.c_int64 * (layout(kind).size // 8 + 1))()
        return ctypes.addressof(self._storage[variable])

    def _load_foreign_code(self, entry: Entry) -> None:
        def report(diagnostics: list[Diagnostic]) -> None:
            if has_errors(diagnostics):
                raise Refused(diagnostics)

        native = NativeProgram(self._settings, Inputs(), lambda stage: None, report)
        native.find_foreign_code(entry.foreign)
        self._c_functions |= native.load_foreign_code()
        self._options.replaced_symbols |= native.replaced_symbols()


def _runs_once(lowered: LoweredEntry, entry: Entry) -> bool:
    """Such code is not worth optimising. A loop that only fills in a literal does not count."""
    if len(lowered.functions) > len(lowered.imports):
        return False
    statements = (each for module, _ in entry.files for each in module.file.statements)
    return not has_loop(lowered.top_level.body) or not any(
        isinstance(node, _MAY_REPEAT) for each in statements for node in tree.walk(each)
    )
