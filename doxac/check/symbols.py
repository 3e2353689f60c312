"""What a name can stand for: a variable, a function, a type or a module."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING

from doxac.builtins.record import Builtin
from doxac.check import typed
from doxac.check.generics.instances import Instance, Template
from doxac.check.inference.solution import EmptyLiteral, Solution
from doxac.check.inference.solver import Signal, Task
from doxac.diagnostics import Diagnostic
from doxac.source import Span
from doxac.syntax import tree
from doxac.types import Struct, Type, in_order

if TYPE_CHECKING:
    from doxac.check.context import Context, FunctionContext

Declaration = tree.VariableDeclaration | tree.MapDeclaration


class Symbol:
    """`span` is the name where it is declared; a predefined name has none."""

    def __init__(self, name: str, span: Span | None = None) -> None:
        self.name = name
        self.span = span


DISCARD = "_"  # a variable's name that may be declared again in the same block
UNKNOWN = Symbol("")  # a name whose declaration went wrong: it fits any use


class Uses:
    """What a piece of code mentions, from which `order` works out the globals it can reach."""

    def __init__(self, title: str = "") -> None:
        self.title = title  # what a message calls the code
        self.clear()

    def clear(self) -> None:
        self.globals: set[Global] = set()
        self.calls: dict[Uses, Span] = {}
        self.values: dict[Uses, Span] = {}
        self.calls_values = False


class Binding(Symbol):
    """A variable, with all that the checker knows of it besides its type."""

    def __init__(
        self, variable: typed.Variable, frame: FunctionContext, constant: bool = False
    ) -> None:
        super().__init__(variable.name, variable.span)
        self.variable = variable
        self.frame = frame
        self.constant = constant
        self.original = self  # of an anonymous function's copy, the variable that it was made from
        self.mentioned = False
        self.is_tested_copy = False  # `it`, or a field that a pattern binds
        self.is_map_value = False  # the variable of an `each` over a map
        self.part_of: tuple[Binding, int] | None = None  # `a` in `each (a, b) in ^xs`
        self.from_builtin = False  # a tested copy of what a built-in gave
        self.signal: Signal | None = None  # if its declaration may be checked again
        self.start_again(variable.type)

    def start_again(self, type: Type) -> None:
        """Leaves only the type, for the declaration to add the rest."""
        self.variable.type = type
        self.frozen = False  # a `const` of which no part can change
        self.fixed = False
        self.length: int | None = None  # of a fixed or frozen array, if it is known
        self.number: int | None = None  # of an `int` constant, if it is known
        self.default: Binding | None = None  # the hidden variable that holds a map's default
        self.empty_literal: EmptyLiteral | None = None  # declared from `[]` or `{}`, with no type
        self.fallible: typed.BuiltinCall | None = None  # the call that it was declared from
        self.declared_by: tuple[Declaration, Solution] | None = None  # if it is `fallible`
        self.is_provisional = False  # its declaration waits for a type

    def take_facts_of(self, redeclared: Binding) -> None:
        variable, signal = self.variable, self.signal
        vars(self).update(vars(redeclared), variable=variable, signal=signal, original=self)
        variable.type = redeclared.variable.type

    def facts(self) -> tuple[object, ...]:
        """All that the check of a use can depend on."""
        call = self.fallible and (self.fallible.form, self.fallible.success)
        type = in_order(self.variable.type)
        return type, self.frozen, self.length, self.number, self.default, self.empty_literal, call


class Global(Symbol):
    """A variable of a file's top level. It has a binding once its type is known."""

    span: Span

    def __init__(self, declaration: Declaration, module: Module, order: int) -> None:
        super().__init__(declaration.name.text, declaration.name.span)
        self.declaration = declaration
        self.module = module
        self.order = order  # the number of the statement that declares it
        self.binding: Binding | None = None
        self.retired: Binding | None = None  # the binding, until its declaration is checked again
        self.hides: Global | None = None  # of a `_`, the one that was declared before it

    def retire(self) -> None:
        self.retired, self.binding = self.binding or self.retired, None


class Routine(Symbol):
    """A named function or a method. A Zig function has a `function` but no `declaration`."""

    def __init__(
        self,
        name: tree.Name,
        declaration: tree.Function | None,
        home: Context,
        owner: Struct | None = None,
    ) -> None:
        super().__init__(f"{owner.name}.{name.text}" if owner else name.text, name.span)
        self.declaration = declaration
        self.home = home  # in which its signature is resolved
        self.module = home.module
        self.owner = owner
        self.template: Template | None = None  # if it has type parameters, and is their pattern
        self.function: typed.Function | None = None
        self.uses = Uses(f"`{self.name}`")
        self.mentioned = False
        self.task = Task(name.span.start)
        self.never_returns = False  # known only of a function whose result is inferred

    @property
    def is_method(self) -> bool:
        return self.declaration is not None and self.declaration.method

    @property
    def is_generic(self) -> bool:
        """Whether a use must first find its type arguments, or those of its struct."""
        instance = self.home.instance
        return instance is not None and instance.is_pattern

    @property
    def infers_result(self) -> bool:
        written = self.declaration
        return written is not None and written.result is None and written.body is not None

    @cached_property
    def mentions_this(self) -> bool:
        return self.declaration is not None and _mentions_this(self.declaration)

    @cached_property
    def returns_a_value(self) -> bool:
        return self.declaration is not None and _may_return_a_value(self.declaration)


def _mentions_this(node: tree.Node) -> bool:
    return isinstance(node, tree.This) or any(map(_mentions_this, tree.children(node)))


def _may_return_a_value(node: tree.Node) -> bool:
    if isinstance(node, tree.Return):
        return node.value is not None
    if isinstance(node, tree.AnonymousFunction) or not node.span.mentions("return"):
        return False
    return any(map(_may_return_a_value, tree.children(node)))


class TypeName(Symbol):
    """A struct, an enum or a variant, or a group or alias, whose `type` is found on first use."""

    def __init__(
        self,
        name: str,
        span: Span | None,
        type: Type | None,
        written: tuple[tree.Group | tree.Alias, Module] | None = None,
    ) -> None:
        super().__init__(name, span)
        self.type = type
        self.written = written
        self.template: Template | None = None  # of a generic one, whose `type` is the pattern
        self.resolving = False
        self.sizes: list[tuple[tree.Expression, Module | None]] | None = None  # of an alias


class TypeParameterName(TypeName):
    """The `T` of generic code, with the type that it has in one instance."""


class Limit(Symbol):
    """`MaxInt` or `MinInt`."""

    def __init__(self, name: str, value: int) -> None:
        super().__init__(name)
        self.value = value


class PlainFunction(Symbol):
    """A built-in that is called without `@`, such as `print`."""

    def __init__(self, name: str, builtin: Builtin) -> None:
        super().__init__(name)
        self.builtin = builtin


class Namespace(Symbol):
    """A file or a Zig unit. If it is `damaged`, a name that it lacks is no further mistake."""

    def __init__(self, name: str, span: Span | None) -> None:
        super().__init__(name, span)
        self.names: dict[str, Symbol] = {}
        self.public: set[str] = set()
        self.damaged = False
        self.withheld: dict[str, Diagnostic] = {}  # why a Zig function is not among the names


class Module(Namespace):
    """A Doxa file."""

    declarations: Context  # where mistakes outside any body are reported

    def __init__(self, file: tree.File, is_standard: bool) -> None:
        super().__init__(file.source.path, Span(file.source, 0, 0))
        self.file = file
        self.is_standard = is_standard
        self.earlier: Mapping[str, Symbol] | None = None  # of a REPL entry, the names before it
        self.routines: list[Routine] = []
        self.structs: list[Struct] = []
        self.templates: list[Template] = []  # which are not among the routines and structs
        self.type_parameters: dict[str, list[Span]] = {}  # the declarations that have each
        self.globals: dict[tree.Node, Global] = {}
        self.undeclared: set[str] = set()  # assigned by the top level as if that declared them
        self.statement = 0  # the number of the top-level statement that is being checked
        # The last check of the top level, of each function, and of each default or size.
        self.contexts: dict[object, Context] = {}
        self.detached: dict[tuple[tree.Expression, Instance | None], Detached] = {}

    def can_see_into(self, other: Module) -> bool:
        """The entries of a REPL keep nothing private from each other."""
        return other is self or (self.earlier is not None and other.earlier is not None)

    def diagnostics(self) -> list[Diagnostic]:
        contexts = (self.declarations, *self.contexts.values())
        return [diagnostic for context in contexts for diagnostic in context.diagnostics]


class Detached:
    """A default value or a size, which is checked once and stands wherever it is needed."""

    def __init__(self, node: tree.Expression) -> None:
        self.value: typed.Expression | None = None
        self.uses = Uses(f"the expression on line {node.span.line}")
        self.task = Task(node.span.start)


class LazyModule(Symbol):
    """A file of the standard library, which is not read until one of its names is used."""

    def __init__(self, name: tree.Name, load: Callable[[], Symbol]) -> None:
        super().__init__(name.text, name.span)
        self.load = load


class Layout:
    """A struct's members as they are declared."""

    def __init__(self, home: Context) -> None:
        self.home = home  # in which its fields are resolved
        self.module = home.module
        self.template = home.instance.template if home.instance else None
        self.is_complete = False  # whether its fields have been given their types, or are about to
        self.fields: dict[str, tree.Field] = {}
        self.declared: list[Routine] = []
        self.routines: dict[str, Routine] = {}
