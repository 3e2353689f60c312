"""The types of Doxa.

Structs and enums are equal only to themselves; every other type is equal by shape. A union is a
set of *atoms*, and an enum is the union of its variants:

    atoms(int | Color) == (INT, Color.Red, Color.Green)

A union remembers the order it was written in, for defaults and peeks, but order is no part of
its identity. Build one with `union`, never with `Union` itself.

Code that must know every kind of type matches on `kind_of(type)` and ends in `assert_never`, so
that mypy finds each such place when a kind is added.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Set
from functools import lru_cache
from typing import assert_never

from doxac.source import Span

MAX_INT = 2**63 - 1
MIN_INT = -(2**63)

# The four truth values. The low bit says whether a branch is taken.
FALSE, TRUE, NEITHER, BOTH = range(4)
TETRA_NAMES = ("false", "true", "neither", "both")


class Type:
    """`str` of a type is how a program would write it."""

    is_counted: bool | None = None  # remembered by `doxac.ir.walk.is_counted`

    def __repr__(self) -> str:
        return str(self)


class Primitive(Type):
    def __init__(self, name: str) -> None:
        self.name = name

    def __str__(self) -> str:
        return self.name


INT = Primitive("int")
FLOAT = Primitive("float")
BYTE = Primitive("byte")
TETRA = Primitive("tetra")
STRING = Primitive("string")
NOTHING = Primitive("nothing")
NEVER = Primitive("never")  # of `return`, `break`, `@panic`: there is no value, so it fits anywhere
INVALID = Primitive("invalid")  # of a mistake that has been reported; only the checker meets it


class Structural(Type):
    """A type that is equal to any other of its class with the same `shape`."""

    def __init__(self, shape: object) -> None:
        self._shape = shape
        self._hash = hash((type(self).__name__, shape))

    def __eq__(self, other: object) -> bool:
        return self is other or (type(other) is type(self) and self._shape == other._shape)

    def __hash__(self) -> int:
        return self._hash


class Array(Structural):
    __match_args__ = ("element",)

    def __init__(self, element: Type) -> None:
        super().__init__(element)
        self.element = element

    def __str__(self) -> str:
        grouped = isinstance(self.element, Union | Signature)
        return f"({self.element})[]" if grouped else f"{self.element}[]"


class Flat(Structural):
    """An array whose elements lie in the value itself. No program can write this type: the
    optimiser gives it to some arrays of constant length."""

    __match_args__ = ("element", "length")

    def __init__(self, element: Type, length: int) -> None:
        super().__init__((element, length))
        self.element = element
        self.length = length

    def __str__(self) -> str:
        return f"flat({self.length} of {self.element})"


class Map(Structural):
    __match_args__ = ("key", "value")

    def __init__(self, key: Type, value: Type) -> None:
        super().__init__((key, value))
        self.key = key
        self.value = value

    def __str__(self) -> str:
        return f"map[{self.key}, {self.value}]"


class Signature(Structural):
    """The type of a function value."""

    __match_args__ = ("parameters", "result")

    def __init__(self, parameters: tuple[Type, ...], result: Type) -> None:
        super().__init__((parameters, result))
        self.parameters = parameters
        self.result = result

    def __str__(self) -> str:
        head = f"function({', '.join(map(str, self.parameters))})"
        return head if self.result is NOTHING else f"{head} returns {self.result}"


class Record(Type):
    """A struct or a tuple. Once a program is checked, they differ only in how they print."""

    fields: dict[str, Type]


class Tuple(Structural, Record):
    """Its fields are named by their positions: "0", "1" and so on."""

    __match_args__ = ("parts",)

    def __init__(self, parts: tuple[Type, ...]) -> None:
        super().__init__(parts)
        self.parts = parts
        self.fields = {str(position): part for position, part in enumerate(parts)}

    def __str__(self) -> str:
        return f"({', '.join(map(str, self.parts))})"


class Struct(Record):
    """`fields` is filled in after the struct is named, since a field may mention it.

    A generic struct is one `Struct` for each set of type `arguments`.
    """

    def __init__(self, name: str, arguments: tuple[Type, ...] = ()) -> None:
        self.name = name
        self.arguments = arguments
        self.fields = {}

    def __str__(self) -> str:
        arguments = ", ".join(map(str, self.arguments))
        return f"{self.name}[{arguments}]" if arguments else self.name


class Enum(Type):
    def __init__(self, name: str, variants: Iterable[str]) -> None:
        self.name = name
        self.variants = {variant: Variant(self, variant) for variant in variants}

    def __str__(self) -> str:
        return self.name


class Variant(Type):
    """One variant of an enum: both a value, and the type that holds only that value."""

    def __init__(self, enum: Enum, name: str) -> None:
        self.enum = enum
        self.name = name
        self.span: Span | None = None  # where it is declared
        self.info = ""  # a predefined error's explanation
        self.code = 0  # a predefined error's number, which the C runtime shares

    def __str__(self) -> str:
        return f"{self.enum}.{self.name}"


class Union(Structural):
    """`members` are as written, flattened; `leading` is what was written first, unflattened."""

    __match_args__ = ("members",)

    def __init__(self, members: tuple[Type, ...], leading: Type) -> None:
        self.members = members
        self.leading = leading
        self.atoms = tuple(atom for member in members for atom in atoms(member))
        super().__init__(frozenset(self.atoms))

    def __str__(self) -> str:
        return " | ".join(
            f"({member})" if isinstance(member, Signature) else str(member)
            for member in self.members
        )


Kind = Primitive | Array | Flat | Map | Signature | Tuple | Struct | Enum | Variant | Union


def kind_of(whole: Type) -> Kind:
    """A stand-in that only the checker meets, such as a type variable, is viewed as INVALID."""
    return whole if isinstance(whole, Kind) else INVALID


def atoms(whole: Type) -> tuple[Type, ...]:
    """The smallest types that a value of `whole` can have."""
    if isinstance(whole, Union):
        return whole.atoms
    if isinstance(whole, Enum):
        return tuple(whole.variants.values())
    return () if whole is NEVER else (whole,)


def union(parts: Iterable[Type]) -> Type:
    """The type that holds any of `parts`: NEVER for none, and the part itself for one."""
    parts = [_whole_enum(part) for part in parts if part is not NEVER]
    if parts and all(part == parts[0] for part in parts):
        return parts[0]
    held = dict.fromkeys(atom for part in parts for atom in atoms(part))
    if INVALID in held:
        return INVALID
    enums = {atom.enum for atom in held if isinstance(atom, Variant)}
    complete = {enum for enum in enums if all(each in held for each in enum.variants.values())}
    members = tuple(
        dict.fromkeys(
            atom.enum if isinstance(atom, Variant) and atom.enum in complete else atom
            for atom in held
        )
    )
    if len(members) <= 1:
        return members[0] if members else NEVER
    return Union(members, parts[0])


def _whole_enum(part: Type) -> Type:
    """An enum's only variant holds all that the enum does, so the two are one type."""
    return part.enum if isinstance(part, Variant) and len(part.enum.variants) == 1 else part


@lru_cache(maxsize=1024)
def atom_set(whole: Type) -> frozenset[Type]:
    """Kept, because a match asks about its subject once for every arm."""
    return frozenset(atoms(whole))


def fits(part: Type, whole: Type) -> bool:
    """Whether every value of `part` is also one of `whole`."""
    return part == whole or atom_set(part) <= atom_set(whole)


def is_one_member(narrowed: Type) -> bool:
    """Whether a union narrowed to this type has a payload that is a place in its own right."""
    return not isinstance(narrowed, Union | Enum | Variant)


def remainder(whole: Type, removed: Set[Type]) -> Type:
    """`whole` without the atoms in `removed`. What was written first still leads, if it is left."""
    kept = [atom for atom in atoms(whole) if atom not in removed]
    if len(kept) == len(atom_set(whole)):
        return whole
    left = union(kept)
    if isinstance(left, Union) and isinstance(whole, Union):
        leading = remainder(whole.leading, removed)
        return Union(left.members, left.members[0] if leading is NEVER else leading)
    return left


def is_ordered(whole: Type) -> bool:
    """Whether `<`, `@compare` and `.sort()` take it. NEVER has no values to be out of order."""
    if isinstance(whole, Tuple):
        return all(map(is_ordered, whole.parts))
    return whole in (BYTE, INT, FLOAT, STRING, NEVER)


def constituents(whole: Type) -> tuple[Type, ...]:
    """The types that `whole` is written with: none for a struct. A function's result is last."""
    match kind := kind_of(whole):
        case Array(element) | Flat(element):
            return (element,)
        case Map(key, value):
            return (key, value)
        case Signature(parameters, result):
            return (*parameters, result)
        case Tuple(parts) | Union(parts):
            return parts
        case Primitive() | Struct() | Enum() | Variant():
            return ()
        case _:
            assert_never(kind)


def mapped(whole: Type, change: Callable[[Type], Type]) -> Type:
    """`whole` with each of its `constituents` changed. A union is flattened anew."""
    match kind := kind_of(whole):
        case Array(element):
            return Array(change(element))
        case Flat(element, length):
            return Flat(change(element), length)
        case Map(key, value):
            return Map(change(key), change(value))
        case Signature(parameters, result):
            return Signature(tuple(map(change, parameters)), change(result))
        case Tuple(parts):
            return Tuple(tuple(map(change, parts)))
        case Union(members):
            changed = union(map(change, members))
            if isinstance(changed, Union) and (leading := change(kind.leading)) is not NEVER:
                return Union(changed.members, leading)
            return changed
        case Primitive() | Struct() | Enum() | Variant():
            return whole
        case _:
            assert_never(kind)


def components(whole: Type) -> tuple[Type, ...]:
    """The types of the values that lie directly inside a value of `whole`."""
    if isinstance(whole, Struct):
        return tuple(whole.fields.values())
    return () if isinstance(whole, Signature) else constituents(whole)


def in_order(whole: Type) -> object:
    """What is equal for two types only if their unions are also in the same order."""
    if isinstance(whole, Union):
        return (whole.members, whole.leading)
    parts = constituents(whole)
    return (whole, *map(in_order, parts)) if parts else whole


def reachable(whole: Type) -> set[Type]:
    """Every type inside `whole`, at any depth. It holds `whole` only if that contains itself."""
    found: set[Type] = set()
    pending = list(components(whole))
    while pending:
        if (part := pending.pop()) not in found:
            found.add(part)
            pending.extend(components(part))
    return found


def can_be_deep(whole: Type) -> bool:
    """Whether there is no limit to how deeply a value of `whole` can be nested."""
    return any(
        isinstance(part, Signature) or (isinstance(part, Struct) and part in reachable(part))
        for part in reachable(whole)
    )
