"""What lowering knows about the program, and about the function that it is writing."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from doxac.check import typed
from doxac.ir import ops
from doxac.ir.builder import Builder
from doxac.ir.nodes import (
    NO_VALUE,
    Constant,
    Function,
    Into,
    Label,
    Place,
    Step,
    Storage,
    Value,
    Variable,
)
from doxac.lower.sizes import Sizes
from doxac.nodes import field, node
from doxac.types import NEVER, NOTHING, Type, Union, reachable

Rule = TypeVar("Rule", bound=Callable[..., Value])
RULES: dict[type[typed.Expression], Callable[[Lowerer, Any], Value]] = {}


def lowers(*kinds: type[typed.Expression]) -> Callable[[Rule], Rule]:
    """Registers the function that lowers these kinds of expression."""

    def register(rule: Rule) -> Rule:
        RULES.update(dict.fromkeys(kinds, rule))
        return rule

    return register


def held(declared: Type) -> Type:
    """No value has type NEVER, so any type will do for its slot."""
    return NOTHING if declared is NEVER else declared


class Unit:
    """The functions and globals met so far. Only what `main` can reach is ever lowered."""

    def __init__(self, wraps: bool, shared: frozenset[Type]) -> None:
        self.wraps = wraps
        self.is_guest = False
        self.shared = shared
        self.found_shared: set[Type] = set()
        self.functions: dict[typed.Function, Function] = {}
        self.pending: list[typed.Function] = []
        self.sizes = Sizes()
        self.globals: dict[typed.Variable, Place] = {}

    def function(self, source: typed.Function) -> Function:
        if source not in self.functions:
            parameters = [
                Variable(
                    each.name, held(each.type), Storage.LENT if each.by_reference else Storage.LOCAL
                )
                for each in source.parameters + source.captures
            ]
            self.functions[source] = Function(
                source.name, parameters, held(source.result), source.span
            )
            self.pending.append(source)
        return self.functions[source]

    def global_place(self, source: typed.Variable) -> Place:
        if source not in self.globals:
            self.globals[source] = Place(Variable(source.name, held(source.type), Storage.GLOBAL))
        return self.globals[source]


def result_variable(kind: Type) -> Variable | None:
    return None if held(kind) is NOTHING else Variable("", kind)


@node
class Exit:
    """Where a `break`, `continue` or `lift` goes; with no label, a `return`. `depth` counts the
    cleanups that are still to come there."""

    label: Label | None
    depth: int
    result: Variable | None = None


@node
class Cleanup:
    """The deferred statements of one block. `label` leads to the latest, and `route` holds the
    number of the exit that goes on after them, or 0."""

    route: Variable
    label: Label
    routes: dict[Exit, int] = field(default_factory=dict)


class Lowerer(Builder):
    def __init__(self, unit: Unit, function: Function) -> None:
        super().__init__(function.body, function.site)
        self.unit = unit
        self.locals: dict[typed.Variable, Place] = {}
        self.cleanups: list[Cleanup] = []
        self.returning = Exit(None, 0, result_variable(function.result))
        self.exits: dict[typed.Label, Exit] = {}
        self.next_turns: dict[typed.Label, Exit] = {}

    def value(self, expression: typed.Expression) -> Value:
        """Evaluates an expression into something that later code cannot change."""
        self.unit.sizes.count(expression.type, expression.span)
        outer, self.site = self.site, expression.span
        value = RULES[type(expression)](self, expression)
        if expression.type is NEVER:
            self.do(ops.PANIC, detail="dx_panic_unreachable")
        self.site = outer
        return NO_VALUE if expression.type is NOTHING else value

    def values(self, expressions: list[typed.Expression]) -> list[Value]:
        return [self.value(expression) for expression in expressions]

    @contextmanager
    def at(self, expression: typed.Expression) -> Iterator[None]:
        outer, self.site = self.site, expression.span
        yield
        self.site = outer

    def place_of(self, variable: typed.Variable) -> Place:
        return self.unit.global_place(variable) if variable.is_global else self.locals[variable]

    def declare(self, variable: typed.Variable, value: Value) -> None:
        if variable.is_global:
            self.do(ops.STORE, self.place_of(variable), value, detail="first")
        else:
            self.locals[variable] = Place(Variable(variable.name, held(variable.type)))
            self.store(self.locals[variable], value)

    def contents(self, collection: Place) -> Place:
        """Where the elements are, which is elsewhere once `@copy` has shared the collection."""
        if collection.type in self.unit.shared:
            return collection.then(Step(Into.CONTENTS, collection.type, self.site))
        return collection

    def snapshot(self, value: Value) -> Value:
        """The value as it is now, whatever is done later to a collection that it shares."""
        if value.type in self.unit.shared:
            return self.load(self.contents(Place(value)))
        return value

    def key(self, value: Value) -> Value:
        """A map's key is a deep copy, which no change to a shared row can reach."""
        if self.unit.shared and not self.unit.shared.isdisjoint(
            {value.type, *reachable(value.type)}
        ):
            return self.compute(ops.CLONE, value.type, value)
        return value

    def convert(self, value: Value, wanted: Type) -> Value:
        """`value` as a type that holds it, or as a part of its union that it is known to be."""
        if value.type == wanted:
            return value
        if isinstance(value, Constant):
            member = value.value if isinstance(value.type, Union) and value.value else value
            if isinstance(wanted, Union):
                return Constant(wanted, member)
        return self.compute(ops.CONVERT, wanted, value)
