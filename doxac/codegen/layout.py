"""How values lie in registers and in memory.

In registers a value is a flat list of LLVM scalars, its *words*. In memory each has an offset.

    string       | word | length |        up to 8 bytes lie in the word; else it points at them
    array        | data | length |        the count, and more, lie before the data (see doxa.h)
    flat array   its elements, in order
    map          | map |
    function     | code | environment |
    struct       its fields, in order     or a pointer to them, if it is boxed (see ir/boxing.py)
    tuple        the same
    enum         | tag |                  also any union of variants and `nothing`
    union        | tag | payload ... |    a member lies in the payload as it would anywhere else
    Tree|nothing | box or null |          for a boxed struct

A tag names a variant or a member type throughout the program, so widening a union keeps it.
"""

from __future__ import annotations

from functools import cache
from typing import assert_never

from doxac.ir.boxing import holds_flat, is_boxed, nullable
from doxac.types import (
    BYTE,
    FLOAT,
    INT,
    NEVER,
    NOTHING,
    STRING,
    TETRA,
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
    kind_of,
)

Word = str  # an LLVM operand with its type, such as "i64 %5"
Words = list[Word]
Role = str | Enum  # "length", "tetra", or the enum whose tag a word is
Home = tuple[Type | None, int] | None

SIZES = {"i8": 1, "i32": 4, "i64": 8, "double": 8, "ptr": 8}
SHORT_STRING = 8
REFERENCES, CAPACITY, EXTRA = -8, -16, -24  # the header's offsets


class Leaf:
    """One word. Its `role` lets LLVM be told which values it can have.

    A word's alias class mostly depends on what it lies in. That of a flat array has a `home`: the
    region and the offset that it would have in an ordinary array, which a view takes it for.
    """

    def __init__(self, type: str, offset: int = 0, role: Role = "", home: Home = None) -> None:
        self.type = type
        self.offset = offset
        self.role = role
        self.home = home


class Layout:
    def __init__(self, leaves: list[Leaf]) -> None:
        self.leaves = leaves
        self.types = [leaf.type for leaf in leaves]
        self.alignment = max((SIZES[leaf.type] for leaf in leaves), default=1)
        end = max((leaf.offset + SIZES[leaf.type] for leaf in leaves), default=1)
        self.size = aligned(end, self.alignment)
        self.offsets: list[int] = []  # of a record's parts
        self.spans: list[slice] = []  # which words are each part's


def aligned(offset: int, alignment: int) -> int:
    return -(-offset // alignment) * alignment


@cache
def record(*parts: Type) -> Layout:
    """Values of these types, one after another."""
    leaves: list[Leaf] = []
    offsets, spans, end = [], [], 0
    for inner in map(layout, parts):
        start = aligned(end, inner.alignment)
        offsets.append(start)
        spans.append(slice(len(leaves), len(leaves) + len(inner.leaves)))
        leaves += [
            Leaf(leaf.type, start + leaf.offset, leaf.role, leaf.home) for leaf in inner.leaves
        ]
        end = start + inner.size * bool(inner.leaves)
    whole = Layout(leaves)
    whole.offsets, whole.spans = offsets, spans
    return whole


PRIMITIVES: dict[Type, list[Leaf]] = {
    INT: [Leaf("i64")],
    FLOAT: [Leaf("double")],
    BYTE: [Leaf("i8")],
    TETRA: [Leaf("i8", role="tetra")],
    NOTHING: [],
    NEVER: [Leaf("i32")],
    STRING: [Leaf("i64"), Leaf("i64", 8, "length")],
}


@cache
def layout(kind: Type) -> Layout:
    match kind := kind_of(kind):
        case Array():
            return Layout([Leaf("ptr"), Leaf("i64", 8, "length")])
        case Flat():
            return flat_layout(kind)
        case Map():
            return Layout([Leaf("ptr")])
        case Signature():
            return Layout([Leaf("ptr"), Leaf("ptr", 8)])
        case Enum():
            return Layout([Leaf("i32", role=kind)])
        case Struct() | Tuple():
            return Layout([Leaf("ptr")]) if is_boxed(kind) else fields_layout(kind)
        case Union() if nullable(kind):
            return Layout([Leaf("ptr")])
        case Union():
            count = max(map(payload_words, kind.atoms))
            home = (None, 0) if holds_flat(kind) else None  # its members' classes differ
            payload = (Leaf("i64", 8 + 8 * word, home=home) for word in range(count))
            return Layout([Leaf("i32"), *payload])
        case Variant():
            return Layout([Leaf("i32")])
        case Primitive():
            return Layout(PRIMITIVES[kind])
        case _:
            assert_never(kind)


def flat_layout(kind: Flat) -> Layout:
    item, region = layout(kind.element), Array(kind.element)
    leaves = [
        Leaf(leaf.type, start + leaf.offset, leaf.role, leaf.home or (region, leaf.offset))
        for start in range(0, kind.length * item.size, item.size)
        for leaf in item.leaves
    ]
    return Layout(leaves)


@cache
def fields_layout(kind: Record) -> Layout:
    return record(*kind.fields.values())


def payload_words(member: Type) -> int:
    if isinstance(member, Variant) or member is NOTHING:
        return 0
    return aligned(layout(member).size, 8) // 8


def split(words: Words, *parts: Type) -> list[Words]:
    return [words[span] for span in record(*parts).spans]
