"""Changing maps. Probing is generated for each key type; growing is left to the runtime."""

from __future__ import annotations

from doxac.codegen.collections import (
    FIRST,
    LENGTH,
    LOOKALIKE,
    REMOVED,
    ROOM,
    STRAIN,
    USED,
    Entry,
    Search,
    entry_layout,
    map_field,
)
from doxac.codegen.hashing import hash_of
from doxac.codegen.layout import Word, Words, layout
from doxac.codegen.memory import Address, is_shared
from doxac.codegen.probing import probe
from doxac.codegen.refcount import release, retain, retainer
from doxac.codegen.writer import Writer, generated, i64
from doxac.types import INT, MIN_INT, Map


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


@generated(["i64"], "inlinehint")
def add_entry(writer: Writer, kind: Map, table: Word, key: Words, hashed: Word) -> Words:
    """Adds a key that is not there, and leaves its value unset."""
    (position,) = claim_slot(writer, None, table, hashed, i64(entry_layout(kind).size))
    entry = Entry(writer, kind, table, position)
    if kind.key is INT:
        with writer.when(writer.compare("eq", hashed, REMOVED), likely=False):
            map_field(writer, table, LOOKALIKE).store(position)
    else:
        entry.hash.store(writer.binary("or", hashed, MIN_INT))  # so that it is not REMOVED
    entry.key.write(kind.key, key)
    retain(writer, kind.key, key)
    return [position]


def occupy(writer: Writer, table: Word, search: Search, slot: Address) -> None:
    """Returns the position of a new entry, if the slot is free or vacated."""
    with writer.when(writer.compare("ult", writer.binary("add", slot.load("i32"), 1), 2)):
        position = map_field(writer, table, USED).load("i64")
        add_to_field(writer, table, USED, 1)
        add_to_field(writer, table, LENGTH, 1)
        slot.store(search.held_for(position))
        writer.ret([position])


def has_room(writer: Writer, table: Word) -> Word:
    used, room = (map_field(writer, table, field).load("i64") for field in (USED, ROOM))
    return writer.compare("slt", used, room)


@generated(["i64"], "inlinehint")
def claim_slot(writer: Writer, _: None, table: Word, hashed: Word, size: Word) -> Words:
    """Gives the position of a new entry, which is left unset. Most keys get their first slot, which
    the search that missed has just read."""
    with writer.when(has_room(writer, table), likely=True):
        search = Search(writer, table, hashed)
        occupy(writer, table, search, search.slot(search.cursor.word))
    return claim_any_slot(writer, None, table, hashed, size)


@generated(["i64"], "noinline")
def claim_any_slot(writer: Writer, _: None, table: Word, hashed: Word, size: Word) -> Words:
    used, strain = (map_field(writer, table, field).load("i64") for field in (USED, STRAIN))
    bearable = writer.binary("add", writer.binary("mul", used, 4), 64)
    is_fit = writer.binary("and", has_room(writer, table), writer.compare("sle", strain, bearable))
    with writer.when(writer.binary("xor", is_fit, 1), likely=False):
        writer.external("dx_map_make_room", [], table, size)
    search = Search(writer, table, hashed)
    for slot in search.each_slot():
        occupy(writer, table, search, slot)
        add_to_field(writer, table, STRAIN, 1)
    return []


@generated(["i64", "i1"], "inlinehint")
def find_or_add(writer: Writer, kind: Map, table: Word, key: Words) -> Words:
    """The key's position in a map that nothing else holds, and whether it is new."""
    hashed = hash_of(writer, kind.key, key)
    (position,) = probe(writer, kind, table, key, hashed)
    with writer.when(writer.compare("slt", position, 0)):
        writer.ret([*add_entry(writer, kind, table, key, hashed), "i1 true"])
    return [position, "i1 false"]


def skip_removed(writer: Writer, kind: Map, table: Word, start: Word) -> None:
    end = map_field(writer, table, USED).load("i64")
    with writer.block() as found, writer.counting(end, start) as position:
        is_live = Entry(writer, kind, table, position).is_live()
        writer.require(writer.binary("xor", is_live, 1), found)
        add_to_field(writer, table, FIRST, 1)


@generated(lambda kind: layout(kind.value).types)
def remove_entry(writer: Writer, kind: Map, table: Word, position: Word) -> Words:
    entry = Entry(writer, kind, table, position)
    hashed = entry.hash.load("i64")
    search = Search(writer, table, hashed)
    with writer.block() as vacated:
        for slot in search.each_slot():
            is_its_own = writer.compare("eq", slot.load("i32"), search.held_for(position))
            with writer.when(is_its_own, then_to=vacated):
                # At the end of a run no search needs to pass it, so it can be free again.
                is_in_run = writer.compare("ne", search.slot(search.following()).load("i32"), 0)
                slot.store(writer.cast("sext", is_in_run, "i32"))
    if kind.key is INT:
        with writer.when(writer.compare("eq", hashed, REMOVED), likely=False):
            map_field(writer, table, LOOKALIKE).store(i64(-1))
    entry.hash.store(i64(REMOVED))
    add_to_field(writer, table, LENGTH, -1)
    release(writer, kind.key, entry.key.read(kind.key))
    value = entry.value.read(kind.value)
    # Walking a map should take time by its length, however many entries it once had.
    with writer.when(writer.compare("eq", map_field(writer, table, FIRST).load("i64"), position)):
        skip_removed(writer, kind, table, position)
    length, used = (map_field(writer, table, field).load("i64") for field in (LENGTH, USED))
    limit = writer.binary("add", writer.binary("mul", length, 4), 32)
    with writer.when(writer.compare("sgt", used, limit), likely=False):
        make_room(writer, kind, table)
    return value
