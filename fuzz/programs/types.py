"""The types of generated programs. `str` of a type is its spelling in Doxa."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Scalar:
    """A type without parts: a number, a string, a tetra, an enum or `nothing`."""

    name: str

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True)
class Array:
    """`element[]`."""

    element: Type

    def __str__(self) -> str:
        loose = isinstance(self.element, Union | Callback)
        return f"({self.element})[]" if loose else f"{self.element}[]"


@dataclass(frozen=True)
class Map:
    """`map[key, value]`."""

    key: Type
    value: Type

    def __str__(self) -> str:
        return f"map[{self.key}, {self.value}]"


@dataclass(frozen=True, eq=False)
class Struct:
    """A declared struct. Its fields are added afterwards, so that they can mention it.

    Some fields have a value in `defaults`, and some arrays are fixed at one of the `lengths`.
    """

    name: str
    fields: dict[str, Type] = field(default_factory=dict, repr=False)
    defaults: dict[str, object] = field(default_factory=dict, repr=False)
    lengths: dict[str, int] = field(default_factory=dict, repr=False)

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True)
class Union:
    """Two or more members. At most one is a collection, so a value shows which it is."""

    members: tuple[Type, ...]

    def __str__(self) -> str:
        return " | ".join(map(str, self.members))


@dataclass(frozen=True)
class Callback:
    """The type of a function value."""

    parameters: tuple[Type, ...]
    result: Type

    def __str__(self) -> str:
        return f"function({', '.join(map(str, self.parameters))}) returns {self.result}"


Type = Scalar | Array | Map | Struct | Union | Callback

INT = Scalar("int")
FLOAT = Scalar("float")
BYTE = Scalar("byte")
TETRA = Scalar("tetra")
STRING = Scalar("string")
NOTHING = Scalar("nothing")
HUE = Scalar("Hue")
HUES = ("Red", "Green", "Blue")
INTS = Array(INT)
NUMBERS = (BYTE, INT, FLOAT)


def members(of: Type) -> tuple[Type, ...]:
    return of.members if isinstance(of, Union) else (of,)


def union(of: list[Type]) -> Type:
    return Union(tuple(of)) if len(of) > 1 else of[0]


def parts(of: Type) -> tuple[Type, ...]:
    """The types of what a value holds directly."""
    match of:
        case Array(element) | Map(_, element):
            return (element,)
        case Struct(_, fields):
            return tuple(fields.values())
        case Union(inner):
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


def holds_function(of: Type) -> bool:
    return any(isinstance(inner, Callback) for inner in (of, *contents(of)))


def holds_recursion(of: Type) -> bool:
    return any(inner in contents(inner) for inner in (of, *contents(of)))
