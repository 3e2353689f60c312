"""Equality by content and order, and with them the search for a map's key."""

from __future__ import annotations

from collections.abc import Iterator

from doxac.codegen import strings, unions
from doxac.codegen.collections import (
    LENGTH,
    MASK,
    SLOTS,
    Entry,
    each_entry,
    element_at,
    map_field,
    opened,
)
from doxac.codegen.layout import Word, Words, split
from doxac.codegen.memory import Address
from doxac.codegen.writer import Writer, generated, i64
from doxac.types import BYTE, FLOAT, NOTHING, STRING, Array, Map, Struct, Type, Union

FALSE, TRUE = "i1 false", "i1 true"
MULTIPLIER = 0x9E3779B97F4A7C15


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


def mixed(writer: Writer, word: Word) -> Word:
    """Both halves of a full product, so that every bit of the word reaches the low bits."""
    product = writer.binary("mul", writer.cast("zext", word, "i128"), MULTIPLIER)
    high = writer.cast("trunc", writer.binary("lshr", product, 64), "i64")
    return writer.binary("xor", high, writer.cast("trunc", product, "i64"))


@generated(["i64"], "alwaysinline")
def hash_of(writer: Writer, kind: Type, key: Words) -> Words:
    """The top bit is set, since 0 marks a removed entry."""
    top = -(2**63)
    word = writer.cast("zext", key[0], "i64")
    if kind is STRING:
        with writer.when(strings.is_long(writer, key)):
            (long_hash,) = writer.external("dx_string_hash", ["i64"], *key)
            writer.give([writer.binary("or", long_hash, top)])
    return [writer.binary("or", mixed(writer, mixed(writer, word)), top)]


def each_slot(writer: Writer, table: Word, hashed: Word) -> Iterator[tuple[Address, Word]]:
    """Runs the caller's loop body, which must leave, on each slot where a hash may lie, with the
    position of the entry there, or -1."""
    mask = map_field(writer, table, MASK).load("i64")
    slots = map_field(writer, table, SLOTS).load("ptr")
    cursor = writer.local(hashed)
    with writer.loop():
        index = writer.binary("and", cursor.word, mask)
        slot = Address(writer, writer.index(slots, index, 4), "slots")
        yield slot, writer.binary("sub", writer.cast("zext", slot.load("i32"), "i64"), 1)
        cursor.set(writer.binary("add", index, 1))


@generated(["i64"], "alwaysinline")
def probe(writer: Writer, kind: Map, table: Word, key: Words, hashed: Word) -> Words:
    """The key's position, or -1."""
    for _, position in each_slot(writer, table, hashed):
        with writer.when(writer.compare("slt", position, 0)):
            writer.give([i64(-1)])
        entry = Entry(writer, kind, table, position)
        with (
            writer.when(writer.compare("eq", entry.hash.load("i64"), hashed)),
            writer.when(equal(writer, kind.key, entry.key.read(kind.key), key), likely=True),
        ):
            writer.give([position])
    return []


@generated(["i64"], "inlinehint")
def position_of(writer: Writer, kind: Map, table: Word, key: Words) -> Words:
    return probe(writer, kind, table, key, hash_of(writer, kind.key, key)[0])


def find(writer: Writer, kind: Map, table: Word, key: Words) -> Word:
    return position_of(writer, kind, table, key)[0]
