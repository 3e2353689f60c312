"""Structs lie flat, so one that holds two of another at each level doubles at each level."""

from __future__ import annotations

from doxac.source import Span
from doxac.types import Signature, Struct, Type, Union, components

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
            parts = (
                (*kind.parameters, kind.result) if isinstance(kind, Signature) else components(kind)
            )
            counts = [self.count(part, use) for part in parts]
            if isinstance(kind, Struct | Union):
                combine = sum if isinstance(kind, Struct) else max
                self.counts[kind] = combine(counts)
            if self.counts[kind] > MOST_VALUES:
                raise TooLarge(kind, use)
        return self.counts[kind]
