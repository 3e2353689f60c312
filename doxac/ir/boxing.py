"""Which structs are boxed: held by a counted pointer, and copied at the first write if shared.

    struct Point { x, y }                   | x | y |
    struct Node { key, next: Node|nothing } | box | ---> | count | key | next |

A struct that contains itself has no finite size unless it is boxed, and a wide one would be slow to
pass around, and to compile, as so many scalars. The answer depends only on the type, so a struct
looks the same in a variable, a field and a union, and moves between them for nothing.
"""

from __future__ import annotations

from functools import cache

from doxac.ir.nodes import Into, Place
from doxac.types import NOTHING, STRING, Array, Signature, Struct, Type, Union, components

WIDEST = 64  # words of a struct that is not boxed


@cache
def is_boxed(kind: Type) -> bool:
    return isinstance(kind, Struct) and (contains_itself(kind) or fields_width(kind) > WIDEST)


def contains_itself(struct: Struct) -> bool:
    """Whether it is a member of a union inside it, with no array or map in between. Every cycle of
    types passes through such a struct."""
    seen: set[Type] = set()
    pending = list(components(struct))
    while pending:
        part = pending.pop()
        if isinstance(part, Struct | Union) and part not in seen:
            if isinstance(part, Union) and struct in part.members:
                return True
            seen.add(part)
            pending += components(part)
    return False


def fields_width(struct: Struct) -> int:
    return sum(map(width, struct.fields.values()))


@cache
def width(kind: Type) -> int:
    """About how many words a value takes where it is held."""
    if isinstance(kind, Struct):
        return 1 if is_boxed(kind) else fields_width(kind)
    if isinstance(kind, Union):
        return 1 + max(map(width, kind.members))
    if kind is STRING or isinstance(kind, Array | Signature):
        return 2
    return int(kind is not NOTHING)


def is_inside_root(place: Place) -> bool:
    """Whether the place lies in its variable itself, and not on the heap."""
    whole = place.root.type
    for step in place.steps:
        if step.into is not Into.FIELD or is_boxed(whole):
            return False
        whole = step.type
    return True
