"""Structs lie flat, so one that holds two of another at each level doubles at each level."""

from __future__ import annotations

from typing import assert_never

from doxac.source import Span
from doxac.types import (
    Array,
    Enum,
    Flat,
    Map,
    Primitive,
    Signature,
    Struct,
    Tuple,
    Type,
    Union,
    Variant,
    components,
    constituents,
    kind_of,
)

MOST_VALUES = 2**22


class TooLarge(Exception):
    def __init__(self, struct: Type, use: Span) -> None:
        from doxac.diagnostics.driver_codes import STRUCT_TOO_LARGE

        self.diagnostic = STRUCT_TOO_LARGE.at(
            use,
            f"`{struct}` holds over {MOST_VALUES:,} values, counting those of the structs in it",
            "keep large data in an array or a map, which a struct holds as one value",
        )


class Sizes:
    """Counts the values that lie flat in each type, before anything writes them all out."""

    def __init__(self) -> None:
        self.counts: dict[Type, int] = {}

    def count(self, kind: Type, use: Span) -> int:
        if kind not in self.counts:
            self.counts[kind] = 1  # if it turns out to contain itself, it is boxed there
            self.counts[kind] = self.measure(kind, use)
            if self.counts[kind] > MOST_VALUES:
                raise TooLarge(kind, use)
        return self.counts[kind]

    def measure(self, kind: Type, use: Span) -> int:
        counts = [self.count(part, use) for part in components(kind) or constituents(kind)]
        match kind := kind_of(kind):
            case Struct() | Tuple():
                return sum(counts)
            case Union():
                return max(counts)
            case Flat(_, length):
                return length * counts[0]
            case Primitive() | Enum() | Variant() | Array() | Map() | Signature():
                return 1
            case _:
                assert_never(kind)
