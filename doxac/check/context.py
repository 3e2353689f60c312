"""The state of checking, and the dispatch from a syntax node to the rule that checks it.

A rule takes a node and what is *wanted* of it: a type, None for any value, or DROPPED.

    @rule(tree.Range)
    def check_range(context: Context, node: tree.Range, want: Want) -> typed.Expression: ...

A rule uses a wanted type to choose among readings, but it is the caller that converts the result.
A mistake is reported once, and gives an expression of type INVALID, which fits anywhere.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from doxac.check import typed
from doxac.check.flow.facts import Facts, Narrowing
from doxac.check.generics.instances import Instance
from doxac.check.ide_index import Index
from doxac.check.inference.solution import Solution
from doxac.check.inference.solver import Signal, Solver
from doxac.check.interface import CFunction, Loader, Parser, ZigUnit
from doxac.check.symbols import (
    DISCARD,
    Binding,
    Global,
    Layout,
    Module,
    Namespace,
    Routine,
    Symbol,
    Uses,
)
from doxac.diagnostics import Code, Diagnostic
from doxac.diagnostics import checker_codes as codes
from doxac.source import Source, Span
from doxac.syntax import tree
from doxac.types import INVALID, Primitive, Struct, Type

DROPPED = Primitive("dropped")
Want = Type | None

N = TypeVar("N", bound=tree.Statement)
Rule = Callable[["Context", N, Want], typed.Expression]
_RULES: dict[type[tree.Statement], Rule[Any]] = {}


def rule(*kinds: type[N]) -> Callable[[Rule[N]], Rule[N]]:
    def register(check: Rule[N]) -> Rule[N]:
        _RULES.update(dict.fromkeys(kinds, check))
        return check

    return register


def expected(want: Want) -> Type | None:
    """The wanted type, if there is one."""
    return None if want is DROPPED else want


def invalid(span: Span) -> typed.Expression:
    return typed.Expression(INVALID, span)


class InferredUnion:
    """A function whose `result` is a union in the order of its `return`s."""

    def __init__(self, function: typed.Function, reaches_end: bool) -> None:
        self.function = function
        self.result = function.result
        self.reaches_end = reaches_end


class Checker:
    """What is known of the whole program."""

    def __init__(self, loader: Loader, index: Index | None, parse: Parser) -> None:
        self.loader = loader
        self.parse = parse
        self.index = index
        self.modules: dict[Source, Module] = {}
        self.importing: list[Module] = []
        self.files: list[tuple[Module, typed.Block]] = []
        self.foreign: list[CFunction | ZigUnit] = []
        self.zig_files: dict[Source, Namespace] = {}
        self.layouts: dict[Struct, Layout] = {}
        self.bindings: dict[typed.Variable, Binding] = {}
        self.unchecked: list[Routine] = []  # instances and standard functions that are in use
        self.instance_routines: list[Routine] = []  # all that have been in use
        self.incomplete: list[Struct] | None = None  # whose fields wait for the end of an alias
        self.dropped_calls: list[typed.Call] = []  # whose result type may not be inferred yet
        self.inferred_unions: dict[int, InferredUnion] = {}  # by `id`, wherever the result goes
        self.solver = Solver()  # of the file whose code is being checked
        self.waiting_keys: list[tuple[Context, Type, Span]] = []  # for their structs' fields
        self.suggestions_left = 100  # each is a search through every name

    def is_main(self, module: Module) -> bool:
        """Whether it is the file that the program starts from, or an entry of a REPL."""
        return module.earlier is not None or module is next(iter(self.modules.values()))


class LoopExit:
    """A loop, as `break` and `continue` see it."""

    def __init__(self) -> None:
        self.label = typed.Label()
        self.at_breaks: list[Facts] = []
        self.at_continues: list[Facts] = []


class BlockExit:
    """A block whose value is used, as `lift` sees it."""

    def __init__(self, want: Type | None, at_start: Facts) -> None:
        self.label = typed.Label()
        self.at_start = at_start
        self.want = want
        self.lifts: list[typed.Leave] = []
        self.at_lifts: list[Facts] = []


class Barrier:
    """A `defer`, which nothing may jump out of."""


class FunctionContext:
    """A function's body, or code outside any function. An anonymous function's has a `parent`."""

    def __init__(self, uses: Uses, parent: FunctionContext | None = None) -> None:
        self.uses = uses
        self.parent = parent
        self.function: typed.Function | None = None
        self.result: Type | None = None  # None while it is being inferred
        self.refuses_nothing = False  # in a result that is being inferred, as that of a sort key
        self.returns: list[typed.Return] = []
        self.exits: list[LoopExit | BlockExit | Barrier] = []
        self.captures: dict[Binding, Binding] = {}  # from the parent's variable to the copy
        self.damaged = False  # a statement went wrong, and might have been meant to return


class Context:
    """One pass over a top level, a named function, or a default value."""

    def __init__(
        self,
        checker: Checker,
        module: Module,
        uses: Uses,
        solution: Solution | None = None,
        instance: Instance | None = None,
    ) -> None:
        self.checker = checker
        self.module = module
        self.instance = instance  # of generic code, which gives its type parameters their types
        self.instances: dict[Instance, Span] = {}  # those that this code uses
        self.index = checker.index
        self.frame = FunctionContext(uses)
        self.routine: Routine | None = None
        self.is_top_level = False
        self.diagnostics: list[Diagnostic] = []
        self.locals: dict[str, list[Binding]] = {}
        self.scopes: list[tuple[Span, set[str]]] = []
        self.narrowed = Narrowing()
        self.undeclared: set[str] = set()  # assigned without a declaration, and reported
        self.solution = solution or Solution()
        self.tested_calls: dict[tree.Call, tuple[tree.As | tree.Fallback, Want]] = {}
        self.lacking_types: dict[tree.Expression, list[Diagnostic]] = {}  # unless one is wanted
        self.changes_this = False
        self.calls_on_this: list[Routine] = []
        self.calls_on_captures: list[tuple[Span, Binding, Routine]] = []

    @property
    def is_specialised(self) -> bool:
        """Whether this is generic code whose type arguments are known."""
        return self.instance is not None and not self.instance.is_blank

    def type_parameter(self, name: str) -> Symbol | None:
        return self.instance.names.get(name) if self.instance else None

    def check(self, node: tree.Statement, want: Want = None) -> typed.Expression:
        checked = _RULES[type(node)](self, node, want)
        checked.written, checked.is_dropped = node.span, want is DROPPED
        if self.index is not None and want is not DROPPED:
            self.index.note_type(node.span, checked.type)
        return checked

    def check_loosely(self, nodes: list[tree.Expression]) -> None:
        """Finds the mistakes within operands whose use has already gone wrong."""
        for node in nodes:
            self.check(node, INVALID)

    def fail(
        self, code: Code, span: Span, message: str, help: str | None = None
    ) -> typed.Expression:
        self.diagnostics.append(code.at(span, message, help))
        return invalid(span)

    def note(self, span: Span, symbol: Symbol) -> None:
        """Tells the language server what the name at `span` stands for."""
        if self.index is not None:
            self.index.note_symbol(span, symbol)

    @contextmanager
    def scope(self, span: Span) -> Iterator[None]:
        self.scopes.append((span, set()))
        yield
        for name in self.scopes.pop()[1]:
            self.locals[name].pop()

    @contextmanager
    def leaving_by(self, exit: LoopExit | BlockExit | Barrier) -> Iterator[None]:
        self.frame.exits.append(exit)
        yield
        self.frame.exits.pop()

    def is_excused(self, name: str) -> bool:
        """Whether it has been reported already that `name` lacks its declaration."""
        return name in self.undeclared or name in self.module.undeclared

    def local(self, name: str) -> Binding | None:
        shadowed = self.locals.get(name)
        return shadowed[-1] if shadowed else None

    def new_binding(self, variable: typed.Variable, constant: bool = False) -> Binding:
        binding = self.checker.bindings[variable] = Binding(variable, self.frame, constant)
        return binding

    def declare_global(self, symbol: Global, type: Type, constant: bool) -> Binding:
        """It keeps its variable from pass to pass, for the functions that are checked once."""
        if symbol.retired is None:
            variable = typed.Variable(symbol.name, type, symbol.span, is_global=True)
            symbol.binding = self.new_binding(variable, constant)
            symbol.binding.signal = Signal(self.checker.solver)
        else:
            symbol.binding = symbol.retired
            symbol.binding.start_again(type)
        return symbol.binding

    def declare(self, variable: typed.Variable, constant: bool = False) -> Binding:
        """Makes `variable` visible for the rest of the innermost scope."""
        binding = self.new_binding(variable, constant)
        self.reveal(binding)
        return binding

    def reveal(self, binding: Binding) -> None:
        span, names = self.scopes[-1]
        shadowed = self.locals.setdefault(binding.name, [])
        if binding.name in names:
            first = shadowed.pop()
            if binding.name != DISCARD:
                self.report_duplicate(binding.variable.span, first)
        names.add(binding.name)
        shadowed.append(binding)
        if self.index is not None:
            self.index.note_local(binding, span)

    def report_duplicate(self, span: Span, first: Symbol) -> None:
        name = span.text
        where = f", on line {first.span.line}" if first.span else ""
        if first.span and first.span.source is not span.source:
            where = ", by an import"
        help = "give one of them another name"
        if isinstance(first, Binding | Global) and first.span and first.span.line != span.line:
            help = f"to change a variable write `{name} is …`; otherwise use another name"
        self.fail(codes.DUPLICATE_NAME, span, f"`{name}` is already declared{where}", help)
