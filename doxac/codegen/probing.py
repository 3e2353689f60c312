"""The search for a map's key."""

from __future__ import annotations

from doxac.codegen import strings
from doxac.codegen.collections import Entry, Search
from doxac.codegen.layout import SHORT_STRING, Word, Words
from doxac.codegen.writer import Writer, generated, i64
from doxac.types import STRING, Map, Type


def keys_equal(writer: Writer, kind: Type, a: Words, b: Words) -> Word:
    """A key is a string or one integer."""
    if kind is STRING:
        return string_keys_equal(writer, None, a, b)[0]
    return writer.compare("eq", a[0], b[0])


def both_ends(writer: Writer, text: Words) -> Words:
    """The first and the last 8 bytes of a long string, which are all of it up to 16."""
    first, notes = strings.bytes_of(writer, text), writer.module.alias_class("text")
    last = writer.index(first, writer.binary("sub", text[1], SHORT_STRING), 1)
    return [writer.load("i64", pointer, notes, alignment=1) for pointer in (first, last)]


@generated(["i1"], "alwaysinline")
def string_keys_equal(writer: Writer, _: None, a: Words, b: Words) -> Words:
    with writer.when(writer.compare("ne", a[1], b[1]), likely=False):
        writer.ret(["i1 false"])
    with writer.when(writer.compare("sle", b[1], SHORT_STRING)):
        writer.ret([writer.compare("eq", a[0], b[0])])
    with writer.when(writer.compare("sle", b[1], 2 * SHORT_STRING)):
        ends = zip(both_ends(writer, a), both_ends(writer, b), strict=True)
        first, last = (writer.compare("eq", *pair) for pair in ends)
        writer.ret([writer.binary("and", first, last)])
    pointers = (strings.bytes_of(writer, text) for text in (a, b))
    return [writer.compare("eq", writer.external("memcmp", ["i32"], *pointers, b[1])[0], 0)]


@generated(["i64"], "alwaysinline")
def hash_of(writer: Writer, kind: Type, key: Words) -> Words:
    """A key of one word is its own hash."""
    if kind is STRING:
        with writer.when(strings.is_long(writer, key)):
            writer.ret(writer.external("dx_string_hash", ["i64"], *key))
    return [writer.cast("zext", key[0], "i64")]


@generated(["i64"], "alwaysinline")
def probe(writer: Writer, kind: Map, table: Word, key: Words, hashed: Word) -> Words:
    """The key's position, or -1."""
    search = Search(writer, table, hashed)
    for slot in search.each_slot():
        held = slot.load("i32")
        with writer.when(writer.compare("eq", held, 0)):
            writer.ret([i64(-1)])
        number = writer.binary("xor", held, search.mark)
        with writer.when(writer.compare("ult", number, search.narrow_mask), likely=True):
            position = writer.binary("sub nuw", writer.cast("zext", number, "i64"), 1)
            writer.external("llvm.assume", [], writer.compare("sge", position, 0))
            found = Entry(writer, kind, table, position).key.read(kind.key)
            with writer.when(keys_equal(writer, kind.key, found, key), likely=True):
                writer.ret([position])
    return []


@generated(["i64"], "inlinehint")
def position_of(writer: Writer, kind: Map, table: Word, key: Words) -> Words:
    return probe(writer, kind, table, key, hash_of(writer, kind.key, key)[0])


def find(writer: Writer, kind: Map, table: Word, key: Words) -> Word:
    return position_of(writer, kind, table, key)[0]
