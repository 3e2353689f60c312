"""The search for a map's key."""

from __future__ import annotations

from doxac.codegen import comparing, strings
from doxac.codegen.collections import Entry, Search
from doxac.codegen.hashing import both_ends, hash_of
from doxac.codegen.layout import SHORT_STRING, Word, Words
from doxac.codegen.writer import Writer, generated, i64
from doxac.types import STRING, Map, Type


def keys_equal(writer: Writer, kind: Type, a: Words, b: Words) -> Word:
    """Keys are compared only where their hashes agree, so they are most likely equal."""
    if kind is STRING:
        return string_keys_equal(writer, None, a, b)[0]
    return comparing.equal(writer, kind, a, b)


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
def probe(writer: Writer, kind: Map, table: Word, key: Words, hashed: Word) -> Words:
    """The key's position, or -1."""
    search = Search(writer, table, hashed)
    first = writer.binary("add", search.mark, 1)
    # Neither a free slot nor a vacated one gives a position below this.
    limit = writer.binary("sub", search.narrow_mask, 1)
    for slot in search.each_slot():
        held = slot.load("i32")
        narrow = writer.binary("sub", held, first)
        with writer.when(writer.compare("ult", narrow, limit)):
            position = writer.cast("zext", narrow, "i64")
            found = Entry(writer, kind, table, position).key.read(kind.key)
            with writer.when(keys_equal(writer, kind.key, found, key), likely=True):
                writer.ret([position])
        with writer.when(writer.compare("eq", held, 0), likely=True):
            writer.ret([i64(-1)])
    return []


@generated(["i64"], "inlinehint")
def position_of(writer: Writer, kind: Map, table: Word, key: Words) -> Words:
    return probe(writer, kind, table, key, hash_of(writer, kind.key, key))


def find(writer: Writer, kind: Map, table: Word, key: Words) -> Word:
    return position_of(writer, kind, table, key)[0]
