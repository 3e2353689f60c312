"""Type variables, and the types that hold them."""

from __future__ import annotations

from collections.abc import Iterator

from doxac.check.inference.solver import Signal, Solver
from doxac.types import NEVER, Array, Map, Tuple, Type, components, mapped

_CONTAINERS = (Array, Map, Tuple)  # in which a variable can stand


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
    if isinstance(type, _CONTAINERS):
        return mapped(type, lambda part: with_variables(part, solver))
    return TypeVariable(solver) if type is NEVER else type


def resolved(type: Type) -> Type:
    """`type` with each variable's link in its place, or a hole."""
    if isinstance(type := followed(type), _CONTAINERS):
        return mapped(type, resolved)
    return NEVER if isinstance(type, TypeVariable) else type


def unbound(type: Type) -> Iterator[TypeVariable]:
    match type := followed(type):
        case TypeVariable():
            yield type
        case Array() | Map() | Tuple():
            for part in components(type):
                yield from unbound(part)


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
        case Tuple(parts), Tuple(found_parts):
            return sum(map(unify, parts, found_parts)) > 0
    return False
