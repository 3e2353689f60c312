"""Type variables, and the types that hold them."""

from __future__ import annotations

from collections.abc import Iterator

from doxac.check.inference.solver import Signal, Solver
from doxac.types import NEVER, Array, Map, Type


class TypeVariable(Type):
    """Unbound at first, and then linked for good. It stands only in an empty literal's type, as
    the element, key or value at some depth, and no rule ever sees it."""

    def __init__(self, solver: Solver) -> None:
        self.link: Type | None = None
        self.signal = Signal(solver)

    def __str__(self) -> str:
        return "?" if self.link is None else str(self.link)


def followed(type: Type) -> Type:
    return type.link if isinstance(type, TypeVariable) and type.link is not None else type


def with_variables(type: Type, solver: Solver) -> Type:
    """`type` with a new variable for each hole."""
    match type:
        case Array(element):
            return Array(with_variables(element, solver))
        case Map(key, value):
            return Map(with_variables(key, solver), with_variables(value, solver))
    return TypeVariable(solver) if type is NEVER else type


def resolved(type: Type) -> Type:
    """`type` with each variable's link in its place, or a hole."""
    match type := followed(type):
        case Array(element):
            return Array(resolved(element))
        case Map(key, value):
            return Map(resolved(key), resolved(value))
    return NEVER if isinstance(type, TypeVariable) else type


def unbound(type: Type) -> Iterator[TypeVariable]:
    match type := followed(type):
        case TypeVariable():
            yield type
        case Array(element):
            yield from unbound(element)
        case Map(key, value):
            yield from unbound(key)
            yield from unbound(value)


def unify(open: Type, found: Type) -> bool:
    """Links the variables of `open` to the same parts of `found`, and gives whether there were any.

    A hole in `found` says nothing. Where the two disagree, the rule that compares them reports it.
    """
    match followed(open), found:
        case TypeVariable() as variable, _ if found is not NEVER:
            variable.link = with_variables(found, variable.signal.solver)
            variable.signal.notify()
            return True
        case Array(element), Array(found_element):
            return unify(element, found_element)
        case Map(key, value), Map(found_key, found_value):
            return unify(key, found_key) | unify(value, found_value)
    return False
