"""The types of generated programs."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from fuzz.programs.tree import Expression


@dataclass(frozen=True)
class Scalar:
    """A type without parts: a number, a string, a tetra, an enum, one variant, or `nothing`."""

    name: str

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True)
class Array:
    """`element[]`."""

    element: Type


@dataclass(frozen=True)
class Map:
    """`map[key, value]`."""

    key: Type
    value: Type


@dataclass(frozen=True)
class Tuple:
    """`(A, B)`. Its parts are reached like fields that are named by their positions."""

    parts: tuple[Type, ...]

    @property
    def fields(self) -> dict[str, Type]:
        return {str(position): part for position, part in enumerate(self.parts)}


@dataclass(frozen=True, eq=False)
class TypeParameter:
    """`T`. Doxa has no bounds, so the flags only keep a body and its calls in agreement."""

    name: str
    is_ordered: bool = False
    may_be_nothing: bool = False


@dataclass(frozen=True, eq=False)
class Struct:
    """A declared struct. Its fields are added afterwards, so that they can mention it.

    Some fields have an expression in `defaults`, and some arrays are fixed at their `lengths`.
    A map that is declared with `else` has that value in `map_defaults`.
    A generic struct has its own parameters as `arguments`, and is the `origin` of its instances.
    """

    name: str
    fields: dict[str, Type] = field(default_factory=dict, repr=False)
    defaults: dict[str, Expression] = field(default_factory=dict, repr=False)
    lengths: dict[str, tuple[int, ...]] = field(default_factory=dict, repr=False)
    map_defaults: dict[str, Any] = field(default_factory=dict, repr=False)
    arguments: tuple[Type, ...] = ()
    origin: Struct | None = field(default=None, repr=False)
    instances: dict[tuple[Type, ...], Struct] = field(default_factory=dict, repr=False)

    @property
    def declaration(self) -> Struct:
        return self.origin or self

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True)
class Union:
    """Two or more members. At most one is a collection, and one a tuple.

    So a value shows which it is.
    Its declaration writes the first `lead` members as one alias or group.
    """

    members: tuple[Type, ...]
    lead: int = 1


@dataclass(frozen=True)
class Callback:
    """The type of a function value."""

    parameters: tuple[Type, ...]
    result: Type


Type = Scalar | Array | Map | Tuple | Struct | Union | Callback | TypeParameter

INT = Scalar("int")
FLOAT = Scalar("float")
BYTE = Scalar("byte")
TETRA = Scalar("tetra")
STRING = Scalar("string")
NOTHING = Scalar("nothing")
HUE = Scalar("Hue")
SNAG = Scalar("Snag")
OWN_ENUMS = (HUE, SNAG)
ERROR = Scalar("ValueError")
VARIANTS: dict[Type, tuple[str, ...]] = {
    HUE: ("Red", "Green", "Blue"),
    SNAG: ("Jam", "Leak"),
    ERROR: (
        *("IndexOutOfRange", "EmptyCollection", "InvalidRange", "Overflow", "Underflow"),
        *("DivideByZero", "ParseFailed", "KeyNotFound", "InvalidEncoding"),
    ),
}
PARSE_ERRORS = Union(
    tuple(Scalar(f"{ERROR}.{it}") for it in ("ParseFailed", "Overflow", "Underflow"))
)
INTS = Array(INT)
NUMBERS = (BYTE, INT, FLOAT)


def members(of: Type) -> tuple[Type, ...]:
    return of.members if isinstance(of, Union) else (of,)


def union(of: list[Type]) -> Type:
    return Union(tuple(of)) if len(of) > 1 else of[0]


def nested(element: Type, depth: int) -> Type:
    """`element[][]`, with so many pairs of brackets."""
    return Array(nested(element, depth - 1)) if depth else element


def innermost(of: Type, depth: int) -> Type:
    """The opposite of `nested`."""
    return innermost(parts(of)[0], depth - 1) if depth else of


def success(of: Union) -> Type:
    """What `x else …` tests for."""
    return union(list(of.members[: of.lead]))


def is_declared(of: Type) -> bool:
    """Whether it is a plain struct or an enum, and so can be in a group."""
    return (isinstance(of, Struct) and not of.arguments) or of in VARIANTS


def is_ordered(of: Type) -> bool:
    if isinstance(of, Tuple):
        return all(map(is_ordered, of.parts))
    return of.is_ordered if isinstance(of, TypeParameter) else of in (*NUMBERS, STRING)


def parts(of: Type) -> tuple[Type, ...]:
    """The types of what a value holds directly."""
    match of:
        case Array(element) | Map(_, element):
            return (element,)
        case Struct(_, fields):
            return tuple(fields.values())
        case Union(inner) | Tuple(inner):
            return inner
    return ()


def contents(of: Type) -> Iterator[Type]:
    """The types of what a value can hold at any depth, each once."""
    seen: set[Type] = set()
    waiting = list(parts(of))
    while waiting:
        inner = waiting.pop()
        if inner not in seen:
            seen.add(inner)
            waiting += parts(inner)
            yield inner


def structs_of(of: Type) -> Iterator[Struct]:
    """The structs that a type relies on, also through keys and the signatures of functions."""
    for inner in (of, *contents(of)):
        if isinstance(inner, Struct):
            yield inner
        elif isinstance(inner, Map):
            yield from structs_of(inner.key)
        elif isinstance(inner, Callback):
            for part in (*inner.parameters, inner.result):
                yield from structs_of(part)


def holds_function(of: Type) -> bool:
    return any(isinstance(inner, Callback) for inner in (of, *contents(of)))


def holds_recursion(of: Type) -> bool:
    return any(inner in contents(inner) for inner in (of, *contents(of)))


def may_be_nothing(of: Type) -> bool:
    return any(
        it == NOTHING or (isinstance(it, TypeParameter) and it.may_be_nothing) for it in members(of)
    )
