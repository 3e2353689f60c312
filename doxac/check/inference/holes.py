"""Types as the rules see them while a part is undecided. Such a part, a *hole*, is NEVER."""

from __future__ import annotations

from functools import lru_cache

from doxac.types import (
    NEVER,
    NOTHING,
    STRING,
    Array,
    Map,
    Signature,
    Structural,
    Tuple,
    Type,
    Union,
    components,
    mapped,
    union,
)

EMPTY_MAP = Map(STRING, NOTHING)  # the type of a `{}` that nothing says more about
HOLE_OR_NOTHING = Union((NEVER, NOTHING), NEVER)  # what a lookup in a `{}` gives meanwhile


@lru_cache(maxsize=1024)
def has_hole(type: Type) -> bool:
    if not isinstance(type, Structural):
        return False
    parts = (type.result,) if isinstance(type, Signature) else components(type)
    return any(part is NEVER or has_hole(part) for part in parts)


def or_nothing(element: Type) -> Type:
    """The type of an element that may be missing."""
    return HOLE_OR_NOTHING if element is NEVER else union([element, NOTHING])


def with_holes(type: Type) -> Type:
    """`type` with a hole wherever it is that of an empty literal."""
    match type:
        case Array(element):
            return Array(NEVER if element is NOTHING else with_holes(element))
        case Map(key, value):
            is_empty = type == EMPTY_MAP
            return Map(NEVER, NEVER) if is_empty else Map(with_holes(key), with_holes(value))
        case Tuple():
            return mapped(type, with_holes)
    return type


def without_holes(type: Type) -> Type:
    match type:
        case Array(element) if has_hole(type):
            return Array(without_holes(element))
        case Map(key, value) if has_hole(type):
            return Map(EMPTY_MAP.key if key is NEVER else without_holes(key), without_holes(value))
        case Tuple() if has_hole(type):
            return mapped(type, without_holes)
    return NOTHING if type is NEVER else type
