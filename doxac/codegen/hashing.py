"""The hash of a map's key. Keys that are equal have the same one.

It need not look random, since the table multiplies it and takes the top bits. A key of one word is
its own hash, and the hashes of a larger key's parts are mixed in order.
"""

from __future__ import annotations

from typing import assert_never

from doxac.codegen import strings, structs, unions
from doxac.codegen.collections import element_at
from doxac.codegen.layout import SHORT_STRING, Word, Words, split
from doxac.codegen.writer import Writer, generated, i64
from doxac.types import (
    BYTE,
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

GOLDEN_RATIO = 0x9E3779B97F4A7C15 - 2**64


def hash_of(writer: Writer, kind: Type, key: Words) -> Word:
    if not key:
        return i64(0)
    match kind := kind_of(kind):
        case Primitive() if kind is STRING:
            return string_hash(writer, None, key)[0]
        case Primitive() | Enum() | Variant():
            return writer.cast("zext", key[0], "i64")
        case Array() | Flat() | Struct() | Tuple() | Union():
            return contents_hash(writer, kind, key)[0]
        case Map() | Signature():
            raise AssertionError(f"{kind} is not a key")
        case _:
            assert_never(kind)


def mixed(writer: Writer, hashed: Word, word: Word) -> Word:
    """Small numbers are only multiplied and added, which spreads the cells of a grid more evenly
    than chance would. A word's high half is folded in, since no product can carry it down."""
    folded = writer.binary("xor", word, writer.binary("lshr", word, 32))
    return writer.binary("add", writer.binary("mul", hashed, GOLDEN_RATIO), folded)


def both_ends(writer: Writer, text: Words) -> Words:
    """The first and the last 8 bytes of a long string, which are all of it up to 16."""
    first, notes = strings.bytes_of(writer, text), writer.module.alias_class("text")
    last = writer.index(first, writer.binary("sub", text[1], SHORT_STRING), 1)
    return [writer.load("i64", pointer, notes, alignment=1) for pointer in (first, last)]


@generated(["i64"], "alwaysinline")
def string_hash(writer: Writer, _: None, text: Words) -> Words:
    with writer.when(strings.is_long(writer, text)):
        with writer.when(writer.compare("sgt", text[1], 2 * SHORT_STRING)):
            writer.ret(writer.external("dx_string_hash", ["i64"], *text))
        first, last = both_ends(writer, text)
        writer.ret([mixed(writer, writer.binary("add", first, text[1]), last)])
    return text[:1]


@generated(["i64"], "inlinehint")
def contents_hash(writer: Writer, kind: Type, key: Words) -> Words:
    """A key holds no cells, because lowering clones one that could."""
    total = writer.local(i64(0))

    def add(word: Word) -> None:
        total.set(mixed(writer, total.word, word))

    if isinstance(kind, Array):
        data, length = key
        add(length)
        rest = i64(0)
        if kind.element in (BYTE, TETRA):
            words = writer.binary("lshr", length, 3)
            with writer.counting(words) as index:
                add(writer.load("i64", writer.index(data, index, 8), alignment=1))
            rest = writer.binary("shl", words, 3)
        with writer.counting(length, rest) as index:
            item = element_at(writer, kind, data, index).read(kind.element)
            add(hash_of(writer, kind.element, item))
    elif isinstance(kind, Flat):
        for item in split(key, *[kind.element] * kind.length):
            add(hash_of(writer, kind.element, item))
    elif isinstance(kind, Record):
        for field, (words_of_field,) in structs.each_field(writer, kind, key):
            add(hash_of(writer, field, words_of_field))
    elif isinstance(kind, Union):
        # What a member leaves of the payload is not always zero, so only the member is read.
        add(writer.cast("zext", unions.tag_of(writer, kind, key), "i64"))
        members = [m for m in kind.members if m is not NOTHING and not unions.has_tag(m)]
        for member in unions.each_member(writer, kind, key, members):
            add(hash_of(writer, member, unions.member_of(writer, kind, key, member)))
    return total.words
