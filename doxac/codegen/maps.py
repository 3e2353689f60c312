"""Changing maps. Probing is generated for each key type; growing is left to the runtime."""

from __future__ import annotations

from doxac.codegen.collections import LENGTH, ROOM, USED, Entry, entry_layout, map_field
from doxac.codegen.comparing import each_slot, hash_of, probe
from doxac.codegen.counting import release, retain, retainer
from doxac.codegen.layout import Word, Words, layout
from doxac.codegen.memory import Address, is_shared
from doxac.codegen.writer import Writer, generated, i64
from doxac.types import Map


def unshared_map(writer: Writer, kind: Map, holder: Address) -> Word:
    table = holder.load("ptr")
    with writer.when(is_shared(writer, table), likely=False):
        size = i64(entry_layout(kind).size)
        holder.store(
            *writer.external("dx_map_unshare", ["ptr"], table, size, retainer(writer, kind))
        )
    return holder.load("ptr")


def add_to_field(writer: Writer, table: Word, field: int, change: int) -> None:
    address = map_field(writer, table, field)
    address.store(writer.binary("add", address.load("i64"), change))


def make_room(writer: Writer, kind: Map, table: Word) -> None:
    writer.external("dx_map_make_room", [], table, i64(entry_layout(kind).size))


@generated(["i64"], "noinline")
def add_entry(writer: Writer, kind: Map, table: Word, key: Words, hashed: Word) -> Words:
    """Adds a key that is not there, and leaves its value unset."""
    used, room = (map_field(writer, table, field).load("i64") for field in (USED, ROOM))
    with writer.when(writer.compare("sge", used, room), likely=False):
        make_room(writer, kind, table)
    position = map_field(writer, table, USED).load("i64")
    entry = Entry(writer, kind, table, position)
    entry.hash.store(hashed)
    entry.key.write(kind.key, key)
    retain(writer, kind.key, key)
    add_to_field(writer, table, USED, 1)
    add_to_field(writer, table, LENGTH, 1)
    # A removed entry's slot is reused, or adding and removing one key would grow its chain.
    for slot, occupant in each_slot(writer, table, hashed):
        with writer.block() as is_taken:
            with writer.when(writer.compare("sge", occupant, 0)):
                other = Entry(writer, kind, table, occupant).hash.load("i64")
                writer.require(writer.compare("eq", other, 0), is_taken)
            slot.store(writer.cast("trunc", writer.binary("add", position, 1), "i32"))
            writer.give([position])
    return []


@generated(["i64", "i1"], "inlinehint")
def find_or_add(writer: Writer, kind: Map, table: Word, key: Words) -> Words:
    """The key's position in a map that nothing else holds, and whether it is new."""
    (hashed,) = hash_of(writer, kind.key, key)
    (position,) = probe(writer, kind, table, key, hashed)
    with writer.when(writer.compare("slt", position, 0)):
        writer.give([*add_entry(writer, kind, table, key, hashed), "i1 true"])
    return [position, "i1 false"]


@generated(lambda kind: layout(kind.value).types)
def remove_entry(writer: Writer, kind: Map, table: Word, position: Word) -> Words:
    entry = Entry(writer, kind, table, position)
    entry.hash.store(i64(0))
    add_to_field(writer, table, LENGTH, -1)
    release(writer, kind.key, entry.key.read(kind.key))
    value = entry.value.read(kind.value)
    # Walking a map should take time by its length, however many entries it once had.
    length, used = (map_field(writer, table, field).load("i64") for field in (LENGTH, USED))
    limit = writer.binary("add", writer.binary("mul", length, 4), 32)
    with writer.when(writer.compare("sgt", used, limit), likely=False):
        make_room(writer, kind, table)
    return value
