"""Equality by content and order, and with them the search for a map's key."""

from __future__ import annotations

from doxac.codegen import strings, unions
from doxac.codegen.collections import (
    LENGTH,
    Entry,
    Search,
    each_entry,
    element_at,
    map_field,
    opened,
)
from doxac.codegen.layout import Word, Words, split
from doxac.codegen.writer import Writer, generated, i64
from doxac.types import BYTE, FLOAT, NOTHING, STRING, Array, Map, Struct, Type, Union

FALSE, TRUE = "i1 false", "i1 true"


def equal(writer: Writer, kind: Type, a: Words, b: Words) -> Word:
    if kind is STRING:
        return strings.strings_equal(writer, None, a, b)[0]
    if isinstance(kind, Array | Map | Struct | Union):
        return contents_equal(writer, kind, a, b)[0]
    return writer.compare("oeq" if kind is FLOAT else "eq", a[0], b[0]) if a else TRUE


@generated(["i1"], "inlinehint")
def contents_equal(writer: Writer, kind: Type, a: Words, b: Words) -> Words:
    a, b = opened(writer, kind, a), opened(writer, kind, b)
    with writer.block() as differ:

        def require_equal(part: Type, first: Words, second: Words) -> None:
            writer.require(equal(writer, part, first, second), differ)

        if isinstance(kind, Array):
            writer.require(writer.compare("eq", a[1], b[1]), differ)
            with writer.counting(a[1]) as index:
                pair = (element_at(writer, kind, each[0], index) for each in (a, b))
                require_equal(kind.element, *(item.read(kind.element) for item in pair))
        elif isinstance(kind, Map):
            first, second = (map_field(writer, each[0], LENGTH).load("i64") for each in (a, b))
            writer.require(writer.compare("eq", first, second), differ)
            for entry in each_entry(writer, kind, a[0]):
                position = find(writer, kind, b[0], entry.key.read(kind.key))
                writer.require(writer.compare("sge", position, 0), differ)
                twin = Entry(writer, kind, b[0], position)
                require_equal(kind.value, entry.value.read(kind.value), twin.value.read(kind.value))
        elif isinstance(kind, Struct):
            fields = kind.fields.values()
            for parts in zip(fields, split(a, *fields), split(b, *fields), strict=True):
                require_equal(*parts)
        elif isinstance(kind, Union):
            first, second = (unions.tag_of(writer, kind, each) for each in (a, b))
            writer.require(writer.compare("eq", first, second), differ)
            members = [m for m in kind.members if m is not NOTHING and not unions.has_tag(m)]
            for member in unions.each_member(writer, kind, a, members):
                require_equal(member, *(unions.member_of(writer, kind, v, member) for v in (a, b)))
        writer.give([TRUE])
    return [FALSE]


def ordered(writer: Writer, kind: Type, predicate: str, a: Words, b: Words) -> Word:
    """`predicate` is "lt" or "le"."""
    if kind is STRING:
        return strings.strings_ordered(writer, predicate, a, b)[0]
    sign = "o" if kind is FLOAT else "u" if kind is BYTE else "s"
    return writer.compare(sign + predicate, a[0], b[0])


def order(writer: Writer, kind: Type, a: Words, b: Words) -> Word:
    """-1, 0 or 1. A nan comes after every number."""
    if kind is STRING:
        return strings.strings_order(writer, None, a, b)[0]

    def before(first: Words, second: Words) -> Word:
        if kind is FLOAT:
            is_number = writer.compare("ord", first[0], first[0])
            less = writer.binary("and", writer.compare("ult", first[0], second[0]), is_number)
        else:
            less = ordered(writer, kind, "lt", first, second)
        return writer.cast("zext", less, "i64")

    return writer.binary("sub", before(b, a), before(a, b))


@generated(["i64"], "alwaysinline")
def hash_of(writer: Writer, kind: Type, key: Words) -> Words:
    """A key of one word is its own hash. The top bit is set, since 0 marks a removed entry."""
    top = -(2**63)
    if kind is STRING:
        with writer.when(strings.is_long(writer, key)):
            (long_hash,) = writer.external("dx_string_hash", ["i64"], *key)
            writer.give([writer.binary("or", long_hash, top)])
    return [writer.binary("or", writer.cast("zext", key[0], "i64"), top)]


@generated(["i64"], "alwaysinline")
def probe(writer: Writer, kind: Map, table: Word, key: Words, hashed: Word) -> Words:
    """The key's position, or -1."""
    search = Search(writer, table, hashed)
    for slot in search.each_slot():
        held = slot.load("i32")
        with writer.when(writer.compare("eq", held, 0)):
            writer.give([i64(-1)])
        number = writer.binary("xor", held, search.mark)
        with writer.when(writer.compare("ult", number, search.narrow_mask), likely=True):
            position = writer.binary("sub nuw", writer.cast("zext", number, "i64"), 1)
            found = Entry(writer, kind, table, position).key.read(kind.key)
            with writer.when(equal(writer, kind.key, found, key), likely=True):
                writer.give([position])
    return []


@generated(["i64"], "inlinehint")
def position_of(writer: Writer, kind: Map, table: Word, key: Words) -> Words:
    return probe(writer, kind, table, key, hash_of(writer, kind.key, key)[0])


def find(writer: Writer, kind: Map, table: Word, key: Words) -> Word:
    return position_of(writer, kind, table, key)[0]
