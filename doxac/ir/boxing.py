"""Which structs are boxed: held by a counted pointer, and copied at the first write if shared.

    struct Point { x, y }                   | x | y |
    struct Node { key, next: Node|nothing } | box | ---> | count | key | next |

A struct that contains itself has no finite size unless it is boxed, and a wide one would be slow to
pass around, and to compile, as so many scalars. The answer depends only on the type, so a struct
looks the same in a variable, a field and a union, and moves between them for nothing. A tuple
is treated as a struct.
"""

from __future__ import annotations

from functools import cache
from typing import assert_never

from doxac.ir.nodes import Into, Place, Step
from doxac.types import (
    NOTHING,
    STRING,
    Array,
    Enum,
    Flat,
    Map,
    Primitive,
    Record,
    Signature,
    Struct,
    Tuple,
    Type,
    Union,
    Variant,
    components,
    kind_of,
)

WIDEST = 64  # words of a struct that is not boxed


def holds_in_place(kind: Type) -> bool:
    """Whether its components lie in the value itself, unless it is boxed."""
    match kind := kind_of(kind):
        case Struct() | Tuple() | Union() | Flat():
            return True
        case Primitive() | Enum() | Variant() | Array() | Map() | Signature():
            return False
        case _:
            assert_never(kind)


@cache
def is_boxed(kind: Type) -> bool:
    return isinstance(kind, Record) and (contains_itself(kind) or fields_width(kind) > WIDEST)


def contains_itself(struct: Record) -> bool:
    """Whether it is a member of a union inside it, with no array or map in between. Every cycle of
    types passes through such a struct."""
    seen: set[Type] = set()
    pending = list(components(struct))
    while pending:
        part = pending.pop()
        if holds_in_place(part) and part not in seen:
            if isinstance(part, Union) and struct in part.members:
                return True
            seen.add(part)
            pending += components(part)
    return False


def fields_width(struct: Record) -> int:
    return sum(map(width, struct.fields.values()))


@cache
def width(kind: Type) -> int:
    """About how many words a value takes where it is held."""
    match kind := kind_of(kind):
        case Struct() | Tuple():
            return 1 if is_boxed(kind) else fields_width(kind)
        case Flat(element, length):
            return length * width(element)
        case Union(members):
            return 1 if nullable(kind) else 1 + max(map(width, members))
        case Array() | Signature():
            return 2
        case Map() | Enum() | Variant():
            return 1
        case Primitive():
            return 2 if kind is STRING else int(kind is not NOTHING)
        case _:
            assert_never(kind)


def nullable(kind: Type) -> Type | None:
    """The boxed struct, if `kind` is that or `nothing`. Such a union is just a pointer."""
    if isinstance(kind, Union) and len(kind.atoms) == 2 and NOTHING in kind.atoms:
        return next(filter(is_boxed, kind.atoms), None)
    return None


@cache
def holds_flat(kind: Type) -> bool:
    """Whether a flat array lies in the value itself. To be indexed, it must lie in memory."""
    if isinstance(kind, Record | Union):
        return not is_boxed(kind) and any(map(holds_flat, components(kind)))
    return isinstance(kind, Flat)


def enters_heap(whole: Type, step: Step) -> bool:
    if step.into is Into.ELEMENT:
        return not isinstance(whole, Flat)
    return is_boxed(whole) or step.into not in (Into.FIELD, Into.MEMBER)


def part_in_root(place: Place) -> Place:
    """As much of the place as lies in its variable itself, and not on the heap."""
    whole = place.root.type
    for depth, step in enumerate(place.steps):
        if enters_heap(whole, step):
            return Place(place.root, place.steps[:depth])
        whole = step.type
    return place
