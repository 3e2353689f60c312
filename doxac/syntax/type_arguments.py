"""Type arguments, which stand in the same brackets as an array's size.

    Stack[int]   Pair[A, B]   Box[A[]]     only types are written so
    Point[3]     Point[n + 1]              only sizes are
    Box[Point]   Point[n]                  it depends on whether the name is generic

The token filter finds the first kind. The last is parsed as a size, and the checker has it read
again as a type where it finds a generic name.
"""

from __future__ import annotations

from doxac.syntax import tree
from doxac.syntax.tokens import Token

_ONLY_IN_TYPES = frozenset(("PRIMITIVE", "map", "function", "returns", "|"))
_TYPE_ENDS = frozenset(("NAME", "PRIMITIVE", "nothing", "map", ")", "]"))
_IN_TYPES = _ONLY_IN_TYPES | _TYPE_ENDS | {".", "(", ","}
_LONGEST = 2000  # tokens; it keeps a file of unclosed brackets linear


def holds_only_types(tokens: list[Token], opener: int) -> bool:
    """Whether what stands in the brackets at `opener` can be types, and cannot be a size."""
    levels = [_Brackets()]
    last = "["
    for index in range(opener + 1, min(len(tokens), opener + _LONGEST)):
        kind, level = tokens[index].kind, levels[-1]
        if kind == "NEWLINE":
            continue
        if kind == "[":
            level.may_be_types &= last in _TYPE_ENDS
            levels.append(_Brackets())
        elif kind == "]":
            only_types = levels.pop().may_be_types and level.shows_types
            if not levels:
                return only_types
            levels[-1].shows_types |= only_types or last == "["
        else:
            level.add(kind, last)
        if not levels[0].may_be_types:
            return False
        last = kind
    return levels[0].shows_types


class _Brackets:
    """What has been seen directly inside one pair of square brackets."""

    def __init__(self) -> None:
        self.may_be_types = True
        self.shows_types = False
        self._parentheses = 0

    def add(self, kind: str, last: str) -> None:
        is_call = kind == "(" and last in _TYPE_ENDS
        is_member = kind == "." and last != "NAME"
        self.may_be_types &= kind in _IN_TYPES and not is_call and not is_member
        self.shows_types |= kind in _ONLY_IN_TYPES or (kind == "," and not self._parentheses)
        self._parentheses += (kind == "(") - (kind == ")")


def as_type(size: tree.Expression | None) -> tree.Type | None:
    """What was parsed as a size, read as a type."""
    sizes = []
    while isinstance(size, tree.Index):
        sizes.append(size)
        size = size.value
    type = _element_type(size)
    for index in sizes:
        follow_name = index is sizes[-1] and isinstance(type, tree.NamedType)
        type = type and tree.ArrayType(sizes[0].span, type, index.index, follow_name)
    return type


def _element_type(size: tree.Expression | None) -> tree.Type | None:
    match size:
        case tree.Variable():
            return tree.NamedType(size.span, [size.name])
        case tree.NothingLiteral():
            return tree.NamedType(size.span, [tree.Name(size.span, "nothing")])
        case tree.TupleLiteral():
            parts = [type for part in size.parts if (type := as_type(part))]
            return tree.TupleType(size.span, parts) if len(parts) == len(size.parts) else None
        case tree.Member() if isinstance(owner := _element_type(size.value), tree.NamedType):
            return tree.NamedType(size.span, [*owner.path, size.name])
    return None


def with_arguments(array: tree.ArrayType) -> tree.Type:
    """`array`, with its first brackets read as the type arguments of the name before them."""
    argument = as_type(array.size)
    inner, name = [], array.element
    while isinstance(name, tree.ArrayType):
        inner.append(name)
        name = name.element
    if argument is None or not isinstance(name, tree.NamedType):
        return array
    type: tree.Type = tree.NamedType(array.span, name.path, [argument])
    for each in reversed(inner):
        type = tree.ArrayType(array.span, type, each.size)
    return type
