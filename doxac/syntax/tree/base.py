"""The kinds of node, and types as they are written."""

from __future__ import annotations

from doxac.nodes import field, node
from doxac.source import Span


@node
class Node:
    """Anything that stands somewhere in a file."""

    span: Span


@node
class Name(Node):
    """A word: a name where it is declared or used."""

    text: str


class Statement(Node):
    """What a block or a file is made of."""


class Expression(Statement):
    """Any expression can stand as a statement."""


class Type(Node):
    """A type as it is written."""


class Pattern(Node):
    """What an arm of a `match` tests for."""


# Types


@node
class NamedType(Type):
    """`int`, `nothing`, `Point`, `geo.Point`, `ValueError.Overflow`, `Stack[int]`"""

    path: list[Name]
    arguments: list[Type] = field(default_factory=list)


@node
class ArrayType(Type):
    """`T[]`, or `T[size]`. The first brackets are the outer array: `int[2][8]` has the size 2.

    `A[B]` is read as an array. If the brackets `follow_name`, the checker takes them for type
    arguments where `A` turns out to be generic.
    """

    element: Type
    size: Expression | None
    follow_name: bool = False


@node
class MapType(Type):
    """`map[K, V]`"""

    key: Type
    value: Type


@node
class TupleType(Type):
    """`(A, B)`"""

    parts: list[Type]


@node
class UnionType(Type):
    """`A | B`"""

    members: list[Type]


@node
class FunctionType(Type):
    """`function(A, B) returns R`"""

    parameters: list[Type]
    result: Type | None
