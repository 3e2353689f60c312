"""The entries of a REPL, each checked as a file that also sees the names of those before it.

entry = entries.check(source, parsed)
entries.keep(entry, …)    # or `entries.discard(entry)`, and then it has changed nothing
"""

from __future__ import annotations

from collections.abc import Callable, Container

from doxac.check import typed
from doxac.check.context import Checker, Context, Want, rule
from doxac.check.declarations.functions import function_of
from doxac.check.declarations.modules import check_module, check_those_in_use
from doxac.check.expressions.mutability import check_captured_receivers
from doxac.check.generics.reporting import Reach
from doxac.check.ide_index import Index
from doxac.check.inference.holes import has_hole, with_holes
from doxac.check.inference.solver import Solver
from doxac.check.interface import CFunction, Loader, ZigUnit
from doxac.check.program import user_code
from doxac.check.symbols import Binding, Global, Module, Symbol
from doxac.check.types.keys import check_waiting_keys
from doxac.check.warnings import find_warnings
from doxac.diagnostics import Diagnostic, has_errors, in_reading_order
from doxac.diagnostics import checker_codes as codes
from doxac.nodes import field, node
from doxac.source import Source
from doxac.syntax import note_division, parse, tree
from doxac.types import INVALID, NEVER, NOTHING, Map, Type

Parsed = tuple[tree.File, list[Diagnostic]]
_CHOICES = (tree.If, tree.Match, tree.As, tree.Fallback, tree.Block)


@node
class Echo(tree.Statement):
    """An expression that stands at the top of an entry, and whose value is shown."""

    value: tree.Expression


@rule(Echo)
def check_echo(context: Context, node: Echo, want: Want) -> typed.Expression:
    value = context.check(node.value)
    return value if value.type in (NEVER, INVALID) else typed.Echo(NOTHING, node.span, value)


@node
class Entry:
    """`files` are the top levels that have yet to run, with its own last."""

    module: Module
    diagnostics: list[Diagnostic]
    files: list[tuple[Module, typed.Block]] = field(default_factory=list)
    foreign: list[CFunction | ZigUnit] = field(default_factory=list)

    @property
    def functions(self) -> list[typed.Function]:
        """Those that it declares, and that are not generic."""
        return [function_of(each) for each in self.module.routines]

    @property
    def variables(self) -> list[typed.Variable]:
        """The globals that it declares, with the defaults of maps."""
        return [it.variable for each in self._bindings() for it in (each, each.default) if it]

    @property
    def constants(self) -> list[typed.Variable]:
        return [each.variable for each in self._bindings() if each.constant]

    def _bindings(self) -> list[Binding]:
        """Not those of a standard file, whose top level is run again if it has not finished."""
        own = (module for module, _ in self.files if not module.is_standard)
        return [it.binding for module in own for it in module.globals.values() if it.binding]

    @property
    def last_type(self) -> Type:
        """Of its last statement, which is an expression."""
        last = self.files[-1][1].statements[-1]
        return last.value.type if isinstance(last, typed.Echo) else last.type


class Entries:
    """`forget` makes the loader read a file again."""

    def __init__(self, loader: Loader, forget: Callable[[Source], None]) -> None:
        self._checker = Checker(loader, None, parse)
        self._forget = forget
        self._names: dict[str, Symbol] = {}
        self._finished: set[Module] = set()
        self._zig_files: set[Source] = set()

    def check(self, parsed: Parsed) -> Entry:
        """The value of each statement that has one is printed."""
        file, found = parsed
        entry = self._check((_with_echoes(file, _gives_value), found))
        has_choices = any(isinstance(each, _CHOICES) for each in file.statements)
        if has_choices and has_errors(entry.diagnostics):
            # As a statement, an `if` or a `match` need not have a value in every case.
            self.discard()
            plain = _with_echoes(file, lambda it: _gives_value(it) and not isinstance(it, _CHOICES))
            return self._check((plain, found))
        return entry

    def check_expression(self, parsed: Parsed) -> Entry:
        return self._check((_with_echoes(parsed[0], lambda _: True), parsed[1]))

    def check_file(self, parsed: Parsed, index: Index | None = None) -> Entry:
        """It prints no values, and may leave an empty literal without a type."""
        return self._check(parsed, index, is_file=True)

    def _check(self, parsed: Parsed, index: Index | None = None, is_file: bool = False) -> Entry:
        checker, source = self._checker, parsed[0].source
        checker.index, checker.suggestions_left = index, 100
        checker.parse = lambda each: parsed if each is source else parse(each)
        if index is not None:
            index.modules, index.layouts = checker.modules, checker.layouts
        known = len(checker.foreign)
        module = check_module(checker, source, self._names)
        check_those_in_use(checker)
        for call in checker.dropped_calls:
            call.type = call.function.result
        files = [each for each in checker.files if each[0] not in self._finished]
        files.sort(key=lambda file: (not file[0].is_standard, file[0] is module))
        check_captured_receivers(checker)
        check_waiting_keys(checker)
        if not is_file and not has_errors(module.diagnostics()):
            _require_types(module)
        reach = Reach(checker)
        new = {each.file.source for each, _ in files}
        found = _errors_or_within(new, reach.diagnostics())
        if not has_errors(found):
            code = user_code(checker, reach, files)
            found += _errors_or_within(new, find_warnings(code))
        for each, _ in files:
            note_division(each.file, found)
        return Entry(module, in_reading_order(found), files, checker.foreign[known:])

    def keep(self, entry: Entry, has_run: Container[typed.Variable | typed.Block]) -> None:
        """`has_run` holds the globals that got their values, and the top levels that ended."""
        *imported, (module, _) = entry.files
        self._finished.update(each for each, block in imported if block in has_run)
        self._zig_files.update(self._checker.zig_files)
        if self._finished.issuperset(each for each, _ in imported):
            self._finished.add(module)
            unset = {each for each in module.globals.values() if not _is_set(each, has_run)}
            declared = {name: each for name, each in module.names.items() if each not in unset}
            self._names = self._names | declared
        self.discard()

    def discard(self) -> None:
        """Forgets the files that have not run. A standard one waits for the next entry instead,
        since others of its kind may hold on to it."""
        checker = self._checker
        for source, module in list(checker.modules.items()):
            if module not in self._finished and not module.is_standard:
                del checker.modules[source]
                self._forget(source)
        for source in checker.zig_files.keys() - self._zig_files:
            del checker.zig_files[source]
            self._forget(source)
        checker.files = [each for each in checker.files if each[0].file.source in checker.modules]
        checker.importing, checker.dropped_calls, checker.waiting_keys = [], [], []
        checker.index, checker.incomplete, checker.solver = None, None, Solver()


def _errors_or_within(sources: set[Source], found: list[Diagnostic]) -> list[Diagnostic]:
    """A warning about earlier code has been given already."""
    return [each for each in found if each.is_error or (each.span and each.span.source in sources)]


def _is_set(symbol: Global, has_run: Container[typed.Variable | typed.Block]) -> bool:
    binding = symbol.binding
    return binding is not None and (binding.default or binding).variable in has_run


def _with_echoes(file: tree.File, is_shown: Callable[[tree.Expression], bool]) -> tree.File:
    statements = [
        Echo(each.span, each) if isinstance(each, tree.Expression) and is_shown(each) else each
        for each in file.statements
    ]
    return tree.File(file.source, statements, file.doubtful_divisions, file.divisor_comments)


def _gives_value(node: tree.Statement | None) -> bool:
    """Whether it is an expression that does not end in an assignment."""
    match node:
        case tree.Assign() | tree.Increment():
            return False
        case tree.Block():
            return bool(node.statements) and _gives_value(node.statements[-1])
        case tree.If():
            return all(map(_gives_value, [node.otherwise, *(it.body for it in node.branches)]))
        case tree.Match():
            return all(_gives_value(arm.body) for arm in node.arms)
        case tree.As():
            return all(map(_gives_value, filter(None, (node.then, node.otherwise))))
        case tree.Fallback():
            return _gives_value(node.otherwise)
    return isinstance(node, tree.Expression)


def _require_types(module: Module) -> None:
    """In a file, a later use may give an empty literal its type. Here none can."""
    for written, symbol in module.globals.items():
        declaration = symbol.declaration
        if symbol.binding is None or not isinstance(declaration, tree.VariableDeclaration):
            continue
        whole = module.file.statements[symbol.order]
        kind = symbol.binding.variable.type
        if (
            getattr(whole, "type", None) is None
            and has_hole(with_holes(kind))
            and _has_empty(whole)
        ):
            example = "map[string, int] is {}" if isinstance(kind, Map) else "int[] is []"
            message = f"nothing in this entry shows what `{symbol.name}` will hold"
            help = f"write its type, as in `var {symbol.name} :: {example}`"
            module.declarations.fail(codes.NEEDS_TYPE, written.span, message, help)


def _has_empty(node: tree.Node) -> bool:
    return any(
        (isinstance(each, tree.ArrayLiteral) and not each.items)
        or (isinstance(each, tree.MapLiteral) and not each.entries)
        for each in tree.walk(node)
    )
