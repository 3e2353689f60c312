"""Following the steps of a place. On the way to a write, whatever is shared is copied."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from doxac.codegen import structs, unions
from doxac.codegen.arrays import HeldArray
from doxac.codegen.collections import LENGTH, Entry, element_at, is_cell, map_field, opened
from doxac.codegen.layout import Word, Words, fields_layout
from doxac.codegen.maps import find_or_add, unshared_map
from doxac.codegen.memory import BOX, Address, add_references, is_shared, new_box, spill
from doxac.codegen.numbers import panic_if
from doxac.codegen.probing import find
from doxac.codegen.refcount import retain
from doxac.codegen.writer import Writer, generated, i64
from doxac.ir.boxing import is_boxed, nullable
from doxac.ir.nodes import Into, Step, Value
from doxac.ir.walk import is_counted
from doxac.types import Array, Flat, Map, Record, Type

# A value in registers has no address, but its parts can be read all the same.
Location = Address | Words


def read(location: Location, kind: Type) -> Words:
    return location.read(kind) if isinstance(location, Address) else location


def address_of(writer: Writer, location: Location, kind: Type) -> Address:
    return location if isinstance(location, Address) else spill(writer, kind, location)


def as_array(writer: Writer, location: Location, kind: Array | Flat) -> Words:
    if isinstance(kind, Flat):
        return [address_of(writer, location, kind).pointer, i64(kind.length)]
    return read(location, kind)


class Walker:
    """`operand` gives the words of an index or key. `site` may stand in for each step's own."""

    def __init__(
        self, writer: Writer, operand: Callable[[Value], Words], to_write: bool, site: Word = ""
    ) -> None:
        self.writer = writer
        self.operand = operand
        self.to_write = to_write
        self.fixed_site = site
        self.is_way_unique = False

    def site(self, step: Step) -> Word:
        return self.fixed_site or self.writer.module.site(step.site)

    def follow(self, location: Location, kind: Type, steps: Sequence[Step]) -> Location:
        for position, step in enumerate(steps):
            # Whatever leads to an array that is known to be unique is so too.
            self.is_way_unique = any(later.unique for later in steps[position:])
            with self.writer.at(step.site):
                location = STEPS[step.into](self, location, kind, step)
            kind = step.type
        return location

    def field(self, whole: Location, kind: Record, step: Step) -> Location:
        position = list(kind.fields).index(step.name)
        if is_boxed(kind):
            whole = self.box(whole, kind)
        if isinstance(whole, Address):
            return whole.plus(fields_layout(kind).offsets[position])
        return whole[fields_layout(kind).spans[position]]

    def box(self, holder: Location, kind: Record) -> Address:
        writer = self.writer
        if self.to_write and not self.is_way_unique:
            assert isinstance(holder, Address)
            box = holder.load("ptr")
            with writer.when(is_shared(writer, box), likely=False):
                holder.store(*unshare_box(writer, kind, box))
        return Address(writer, read(holder, kind)[0], BOX)

    def length(self, whole: Location, kind: Type, step: Step) -> Words:
        if isinstance(kind, Flat):
            return [i64(kind.length)]
        if isinstance(kind, Map):
            return [map_field(self.writer, read(whole, kind)[0], LENGTH).load("i64", "length")]
        return [whole.plus(8).load("i64", "length")] if isinstance(whole, Address) else whole[1:]

    def element(self, whole: Location, kind: Array | Flat, step: Step) -> Location:
        writer = self.writer
        data, length = as_array(writer, whole, kind)
        if step.length is not None:
            length = i64(step.length)
        (index,) = self.operand(step.operands[0])
        if step.checked:
            with writer.when(writer.compare("uge", index, length), likely=False):
                writer.panic("dx_panic_index", self.site(step), index, length)
        if isinstance(kind, Flat):
            return element_at(writer, Array(kind.element), data, index)
        if self.to_write and not step.unique:
            assert isinstance(whole, Address)
            array = HeldArray(writer, kind, whole, self.site(step))
            array.own()
            data = array.data
        return element_at(writer, kind, data, index)

    def member(self, whole: Location, kind: Type, step: Step) -> Location:
        writer, member = self.writer, step.type
        value = read(whole, kind)
        if step.checked:
            holds = unions.holds(writer, kind, value, member)
            with writer.when(writer.binary("xor", holds, "i1 true"), likely=False):
                writer.panic("dx_panic_wrong_type", self.site(step))
        if isinstance(whole, Address):
            return whole if nullable(kind) else whole.plus(8)
        return unions.member_of(writer, kind, value, member)

    def entry(self, whole: Location, kind: Map, step: Step) -> Location:
        writer = self.writer
        key, *default = map(self.operand, step.operands)
        if self.to_write:
            assert isinstance(whole, Address)
            table = unshared_map(writer, kind, whole)
        else:
            (table,) = read(whole, kind)
        if self.to_write and default:
            position, is_new = find_or_add(writer, kind, table, key)
            value = Entry(writer, kind, table, position).value
            with writer.when(is_new):
                retain(writer, kind.value, default[0])
                value.write(kind.value, default[0])
            return value
        position = find(writer, kind, table, key)
        is_missing = writer.compare("slt", position, 0)
        if not default:
            panic_if(writer, is_missing, "KeyNotFound", self.site(step))
            return Entry(writer, kind, table, position).value
        found = writer.local(spill(writer, kind.value, default[0]).pointer)
        with writer.when(writer.compare("sge", position, 0)):
            found.set(Entry(writer, kind, table, position).value.pointer)
        return Address(writer, found.word)

    def found(self, whole: Location, kind: Map, step: Step) -> Location:
        """A copy of a map has its entries in the same positions."""
        writer = self.writer
        (position,) = self.operand(step.operands[0])
        panic_if(writer, writer.compare("slt", position, 0), "KeyNotFound", self.site(step))
        if self.to_write:
            assert isinstance(whole, Address)
            return Entry(writer, kind, unshared_map(writer, kind, whole), position).value
        return Entry(writer, kind, read(whole, kind)[0], position).value

    def at_position(self, whole: Location, kind: Map, step: Step) -> Location:
        entry = Entry(self.writer, kind, read(whole, kind)[0], *self.operand(step.operands[0]))
        return entry.key if step.into is Into.KEY_AT else entry.value

    def contents(self, whole: Location, kind: Type, step: Step) -> Location:
        writer = self.writer
        if not isinstance(whole, Address):
            return opened(writer, kind, whole)
        value = whole.read(kind)
        inside = writer.value("ptr", f"getelementptr i8, {value[0]}, i64 8")
        return Address(writer, writer.select(is_cell(writer, kind, value), inside, whole.pointer))


STEPS: dict[Into, Callable[..., Location]] = {
    Into.FIELD: Walker.field,
    Into.LENGTH: Walker.length,
    Into.ELEMENT: Walker.element,
    Into.MEMBER: Walker.member,
    Into.ENTRY: Walker.entry,
    Into.FOUND: Walker.found,
    Into.KEY_AT: Walker.at_position,
    Into.VALUE_AT: Walker.at_position,
    Into.CONTENTS: Walker.contents,
}


@generated(["ptr"], "cold noinline")
def unshare_box(writer: Writer, kind: Record, box: Word) -> Words:
    shape = fields_layout(kind)
    copy = new_box(writer, shape).pointer
    writer.move_bytes(copy, box, i64(shape.size), may_overlap=False)
    for field, (words,) in structs.each_field(writer, kind, [box], wanted=is_counted):
        retain(writer, field, words)
    add_references(writer, box, -1)
    return [copy]
