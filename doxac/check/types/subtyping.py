"""Questions about types that only the checker asks."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import lru_cache

from doxac.types import (
    BYTE,
    FLOAT,
    INT,
    INVALID,
    NEVER,
    Array,
    Enum,
    Map,
    Signature,
    Struct,
    Tuple,
    Type,
    Union,
    Variant,
    atom_set,
    atoms,
    constituents,
    fits,
    reachable,
    remainder,
)

NUMBERS = (BYTE, INT, FLOAT)  # in the order in which they promote
INTEGERS = (BYTE, INT)
_LONGEST_SHOWN = 100


def overlaps(first: Type, second: Type) -> bool:
    return not atom_set(first).isdisjoint(atom_set(second))


def members(whole: Type) -> tuple[Type, ...]:
    return whole.members if isinstance(whole, Union) else (whole,)


def common(whole: Type, tested: Type) -> Type:
    """The part of `whole` that is also `tested`."""
    if fits(whole, tested):
        return whole
    if fits(tested, whole):
        return tested
    return remainder(whole, atom_set(whole) - atom_set(tested))


@lru_cache(maxsize=1024)
def enums_in(whole: Type) -> tuple[Enum, ...]:
    """The enums of which `whole` holds at least one variant."""
    return tuple(dict.fromkeys(atom.enum for atom in atoms(whole) if isinstance(atom, Variant)))


def is_variants(whole: Type) -> bool:
    return all(isinstance(member, Enum | Variant) for member in members(whole))


@lru_cache(maxsize=1024)
def holds_function(whole: Type) -> bool:
    return any(isinstance(part, Signature) for part in (whole, *reachable(whole)))


def widest(numbers: Iterable[Type]) -> Type:
    return max(numbers, key=NUMBERS.index)


def array_of(element: Type) -> Type:
    return INVALID if element is INVALID else Array(element)


def map_of(key: Type, value: Type) -> Type:
    return INVALID if key is INVALID or value is INVALID else Map(key, value)


def tuple_of(parts: Iterable[Type]) -> Type:
    made = Tuple(tuple(parts))
    return INVALID if INVALID in made.parts else made


@lru_cache(maxsize=1024)
def written_size(whole: Type) -> int:
    """How many types it takes to write `whole` out, with no aliases."""
    parts = whole.arguments if isinstance(whole, Struct) else constituents(whole)
    return 1 + sum(map(written_size, parts))


def signature_of(parameters: Iterable[Type], result: Type) -> Type:
    signature = Signature(tuple(parameters), result)
    return INVALID if INVALID in (*signature.parameters, result) else signature


def shown(type: Type) -> str:
    """A type as a message names it. What an empty literal still leaves open is shown as `…`."""
    text = re.sub(rf"\b{NEVER}\b", "…", str(type))
    return f"`{text if len(text) <= _LONGEST_SHOWN else text[:_LONGEST_SHOWN] + '…'}`"
