"""Where the elements of arrays and the entries of maps lie.

An array or map that `@copy` has shared is a *cell*: a box whose first word is -1, followed by the
real value. An array's length is then -1 as well. Only types that a program shares are ever tested.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from doxac.codegen.layout import Layout, Word, Words, layout, record
from doxac.codegen.memory import BOX, Address
from doxac.codegen.writer import Writer
from doxac.types import INT, MAX_INT, Array, Map, Type

# The fields of dx_map.
LENGTH, USED, ROOM, MASK, ENTRIES, SLOTS, MULTIPLIER, SHIFT, STRAIN, FIRST = range(0, 80, 8)
LOOKALIKE = 80
REMOVED = MAX_INT  # in place of an entry's hash


def element_at(writer: Writer, kind: Array, data: Word, index: Word) -> Address:
    return Address(writer, writer.index(data, index, layout(kind.element).size), kind)


def map_field(writer: Writer, table: Word, field: int) -> Address:
    return Address(writer, table, "map", field)


def entry_layout(kind: Map) -> Layout:
    """The hash, the key and the value. An `int` is its own hash."""
    return record(kind.key, kind.value) if kind.key is INT else record(INT, kind.key, kind.value)


class Entry:
    def __init__(self, writer: Writer, kind: Map, table: Word, position: Word) -> None:
        self.writer, self.kind, self.table, self.position = writer, kind, table, position
        shape = entry_layout(kind)
        entries = map_field(writer, table, ENTRIES).load("ptr")
        self.hash = Address(writer, writer.index(entries, position, shape.size), kind)
        self.key, self.value = map(self.hash.plus, shape.offsets[-2:])

    def is_live(self) -> Word:
        writer = self.writer
        is_unmarked = writer.compare("ne", self.hash.load("i64"), REMOVED)
        if self.kind.key is not INT:
            return is_unmarked
        lookalike = map_field(writer, self.table, LOOKALIKE).load("i64")
        return writer.binary("or", is_unmarked, writer.compare("eq", self.position, lookalike))


def each_entry(writer: Writer, kind: Map, table: Word) -> Iterator[Entry]:
    """Runs the caller's loop body on each live entry."""
    with writer.counting(map_field(writer, table, USED).load("i64")) as position:
        entry = Entry(writer, kind, table, position)
        with writer.when(entry.is_live()):
            yield entry


class Search:
    """The slots where a hash may lie. doxa.h draws them."""

    def __init__(self, writer: Writer, table: Word, hashed: Word) -> None:
        self.writer = writer
        self.mask, multiplier, shift = (
            map_field(writer, table, field).load("i64") for field in (MASK, MULTIPLIER, SHIFT)
        )
        self.slots = map_field(writer, table, SLOTS).load("ptr")
        product = writer.binary("mul", hashed, multiplier)
        spread = writer.binary("lshr", product, shift)
        self.cursor = writer.local(writer.binary("lshr", product, writer.binary("add", shift, 32)))
        self.narrow_mask = writer.cast("trunc", self.mask, "i32")
        outside = writer.binary("xor", self.narrow_mask, -1)
        self.mark = writer.binary("and", writer.cast("trunc", spread, "i32"), outside)

    def slot(self, index: Word) -> Address:
        return Address(self.writer, self.writer.index(self.slots, index, 4), "slots")

    def following(self) -> Word:
        return self.writer.binary("and", self.writer.binary("add", self.cursor.word, 1), self.mask)

    def each_slot(self) -> Iterator[Address]:
        """Runs the caller's loop body, which must leave, on one slot after another."""
        with self.writer.loop():
            yield self.slot(self.cursor.word)
            self.cursor.set(self.following())

    def held_for(self, position: Word) -> Word:
        """What the slot of the entry at `position` holds."""
        number = self.writer.cast("trunc", self.writer.binary("add", position, 1), "i32")
        return self.writer.binary("or", self.mark, number)


def is_cell(writer: Writer, kind: Type, value: Words) -> Word:
    mark = value[1] if isinstance(kind, Array) else writer.load("i64", value[0])
    return writer.compare("slt", mark, 0)


@contextmanager
def cell_contents(writer: Writer, kind: Type, value: Words) -> Iterator[Address]:
    """A branch that is taken if `value` is a cell."""
    with writer.when(is_cell(writer, kind, value)):
        yield Address(writer, value[0], BOX, 8)


def opened(writer: Writer, kind: Type, value: Words) -> Words:
    """The array or map itself, borrowed, whether or not `value` is a cell."""
    if kind not in writer.module.shared:
        return value
    result = writer.local(*value)
    with cell_contents(writer, kind, value) as contents:
        result.set(*contents.read(kind))
    return result.words
