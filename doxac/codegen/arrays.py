"""Making and changing arrays.

Slow paths take and give the array's words, never the address of the variable that holds them, so
a local array stays in registers.
"""

from __future__ import annotations

from doxac.codegen.collections import element_at
from doxac.codegen.known import known_number
from doxac.codegen.layout import CAPACITY, EXTRA, REFERENCES, Word, Words, layout
from doxac.codegen.memory import Address, header, is_shared
from doxac.codegen.numbers import panic_if
from doxac.codegen.refcount import for_elements, release, retain, retain_elements, retainer
from doxac.codegen.runtime import SMALL_BLOCK, SPARE_BYTES
from doxac.codegen.storage import element_size, free_storage, new_storage
from doxac.codegen.writer import NULL, Writer, generated, i64
from doxac.ir.walk import is_counted
from doxac.types import Array

ZERO, ONE = i64(0), i64(1)
ZEROS = {"i64 0", "i32 0", "i8 0", "double 0x0000000000000000", NULL}


def try_reserve(writer: Writer, kind: Array, array: Words, extra: Word) -> Word:
    arguments = (*array, extra, element_size(kind), retainer(writer, kind))
    return writer.external("dx_array_reserve", ["ptr"], *arguments)[0]


@generated(["ptr"], "cold noinline")
def reserve(writer: Writer, kind: Array, array: Words, extra: Word, site: Word) -> Words:
    data = try_reserve(writer, kind, array, extra)
    with writer.when(writer.compare("eq", data, NULL)):
        failure = writer.load("i64", writer.module.runtime_variable("dx_failure"))
        writer.panic("dx_panic_error", site, failure)
    return [data]


@generated(["ptr"], "cold noinline")
def grow(writer: Writer, kind: Array, array: Words, extra: Word, site: Word) -> Words:
    """Pushes, one by one, would run out of memory before they made an array that is too long."""
    data = try_reserve(writer, kind, array, extra)
    panic_if(writer, writer.compare("eq", data, NULL), "OutOfMemory", site)
    return [data]


@generated(["ptr"], "cold noinline")
def shrink(writer: Writer, kind: Array, array: Words) -> Words:
    arguments = (*array, element_size(kind), retainer(writer, kind))
    return writer.external("dx_array_shrink", ["ptr"], *arguments)


def move_elements(writer: Writer, kind: Array, target: Word, source: Word, count: Word) -> None:
    size = writer.binary("mul", count, element_size(kind))
    writer.move_bytes(target, source, size, may_overlap=True)


@generated(attributes="inlinehint")
def fill_with(writer: Writer, kind: Array, data: Word, count: Word, item: Words) -> None:
    with writer.counting(count) as index:
        element_at(writer, kind, data, index).write(kind.element, item)
        retain(writer, kind.element, item)


def filled(writer: Writer, kind: Array, count: Word, item: Words, site: Word) -> Words:
    known = known_number(count)
    is_small = known is not None and known * layout(kind.element).size < SMALL_BLOCK
    if ZEROS.issuperset(item) and not is_small:
        size = element_size(kind)
        return [*writer.external("dx_array_new_zeroed", ["ptr"], count, size, site), count]
    data = new_storage(writer, kind, count, site)
    fill_with(writer, kind, data, count, item)
    return [data, count]


def literal(writer: Writer, kind: Array, items: list[Words], site: Word) -> Words:
    data = new_storage(writer, kind, i64(len(items)), site)
    for index, item in enumerate(items):
        element_at(writer, kind, data, i64(index)).write(kind.element, item)
    return [data, i64(len(items))]


@generated()
def copy_elements(writer: Writer, kind: Array, target: Word, source: Word, count: Word) -> None:
    move_elements(writer, kind, target, source, count)
    retain_elements(writer, kind, target, count)


def sliced(writer: Writer, kind: Array, data: Word, start: Word, count: Word, site: Word) -> Words:
    copy = new_storage(writer, kind, count, site)
    copy_elements(writer, kind, copy, element_at(writer, kind, data, start).pointer, count)
    return [copy, count]


class HeldArray:
    """An array in a variable, field or element, about to be changed."""

    def __init__(self, writer: Writer, kind: Array, holder: Address, site: Word) -> None:
        self.writer = writer
        self.kind = kind
        self.holder = holder
        self.site = site
        self.data, self.length = holder.read(kind)

    def at(self, index: Word) -> Address:
        return element_at(self.writer, self.kind, self.data, index)

    def set_data(self, data: Word) -> None:
        self.data = data
        self.holder.store(data)

    def resize(self, change: Word) -> None:
        self.length = self.writer.binary("add nsw", self.length, change)
        self.holder.plus(8).store(self.length)

    def own(self, extra: Word = ZERO, is_for_pushes: bool = False) -> None:
        """Makes sure that nothing else holds the storage, and that it has room for `extra`."""
        writer = self.writer
        with writer.block() as owned:
            with writer.block() as must_copy:
                writer.leave_if(is_shared(writer, self.data), must_copy)
                if extra != ZERO:
                    capacity = header(writer, self.data, CAPACITY)
                    if extra == ONE:
                        is_full = writer.compare("sge", self.length, capacity)
                    else:
                        room = writer.binary("sub nsw", capacity, self.length)
                        is_full = writer.compare("slt", room, extra)
                    writer.leave_if(is_full, must_copy)
                writer.jump(owned)
            array = [self.data, self.length]
            slowly = grow if is_for_pushes and extra != ONE else reserve
            self.holder.store(*slowly(writer, self.kind, array, extra, self.site))
        self.data = self.holder.load("ptr")

    def own_elements(self) -> None:
        """For dropping elements at the end. The length is not in the storage, so others can go on
        sharing that unless the elements are counted."""
        if is_counted(self.kind.element):
            self.own()

    def give_back_room(self, at_front: bool = False) -> None:
        """Moves an array that has been cut down to under a quarter of its storage."""
        writer, size = self.writer, layout(self.kind.element).size
        room = header(writer, self.data, CAPACITY)
        if at_front:
            before = writer.binary("udiv", header(writer, self.data, EXTRA), size)
            room = writer.binary("add", room, before)
        # New storage has a few spare elements, and padding, however large they are.
        limit = writer.binary("add", writer.binary("shl", self.length, 2), SPARE_BYTES // size + 4)
        with writer.when(writer.compare("sgt", room, limit), likely=False):
            self.holder.store(*shrink(writer, self.kind, [self.data, self.length]))

    def try_reserve(self, extra: Word) -> None:
        data = try_reserve(self.writer, self.kind, [self.data, self.length], extra)
        self.set_data(self.writer.select(self.writer.compare("eq", data, NULL), self.data, data))

    def put(self, item: Words, step: Word = ONE) -> None:
        self.at(self.length).write(self.kind.element, item)
        self.resize(step)

    def push(self, item: Words) -> None:
        self.own(ONE)
        self.put(item)

    def pop(self) -> Words:
        self.own_elements()
        self.resize(i64(-1))
        item = self.at(self.length).read(self.kind.element)
        self.give_back_room()
        return item

    def shift(self) -> Words:
        """The header moves up over the first element, so the others stay where they are."""
        writer = self.writer
        self.own()
        item = self.at(ZERO).read(self.kind.element)
        fields = {
            EXTRA: writer.binary("add", header(writer, self.data, EXTRA), element_size(self.kind)),
            CAPACITY: writer.binary("sub", header(writer, self.data, CAPACITY), 1),
            REFERENCES: ONE,
        }
        self.set_data(self.at(ONE).pointer)
        for field, value in fields.items():
            # Volatile, as these bytes change from one alias class to another.
            writer.line(f"store volatile {value}, {writer.offset(self.data, field)}, align 1")
        self.resize(i64(-1))
        self.give_back_room(at_front=True)
        return item

    def unshift(self, item: Words) -> None:
        writer, kind = self.writer, self.kind
        arguments = (self.data, self.length, element_size(kind), retainer(writer, kind), self.site)
        self.set_data(*writer.external("dx_array_open_front", ["ptr"], *arguments))
        self.at(ZERO).write(kind.element, item)
        self.resize(ONE)

    def move_tail(self, start: Word, to: Word) -> None:
        count = self.writer.binary("sub", self.length, start)
        move_elements(self.writer, self.kind, self.at(to).pointer, self.at(start).pointer, count)

    def insert(self, index: Word, item: Words) -> None:
        self.own(ONE)
        self.move_tail(index, self.writer.binary("add", index, 1))
        self.at(index).write(self.kind.element, item)
        self.resize(ONE)

    def remove(self, index: Word) -> Words:
        writer = self.writer
        self.own()
        item = self.at(index).read(self.kind.element)
        with writer.block() as removed:
            with writer.when(writer.compare("eq", index, 0), then_to=removed):
                HeldArray(writer, self.kind, self.holder, self.site).shift()
            self.move_tail(writer.binary("add", index, 1), index)
            self.resize(i64(-1))
            self.give_back_room()
        return item

    def append(self, other: Words) -> None:
        with self.writer.when(self.writer.compare("ne", other[1], 0)):
            self.own(other[1])
            copy_elements(self.writer, self.kind, self.at(self.length).pointer, *other)
            self.resize(other[1])

    def fill(self, count: Word, item: Words) -> None:
        self.own(count)
        fill_with(self.writer, self.kind, self.at(self.length).pointer, count, item)
        self.resize(count)

    def truncate(self, length: Word, keeps_room: bool) -> None:
        writer = self.writer
        dropped = writer.binary("sub", self.length, length)
        with writer.when(writer.compare("ne", dropped, 0)):
            self.own_elements()
            tail = self.at(length).pointer
            for_elements(writer, self.kind, tail, dropped, lambda *item: release(writer, *item))
            self.resize(writer.binary("sub", ZERO, dropped))
            if not keeps_room:
                self.give_back_room(at_front=True)

    def trim(self) -> None:
        self.set_data(*trimmed(self.writer, self.kind, self.data, self.length, self.site))

    def reverse(self) -> None:
        writer, element = self.writer, self.kind.element
        self.own()
        last = writer.binary("sub", self.length, 1)
        with writer.counting(writer.binary("lshr", self.length, 1)) as index:
            low, high = self.at(index), self.at(writer.binary("sub", last, index))
            first, second = low.read(element), high.read(element)
            low.write(element, second)
            high.write(element, first)


@generated(["ptr"], "noinline")
def trimmed(writer: Writer, kind: Array, data: Word, length: Word, site: Word) -> Words:
    limit = writer.binary("add", writer.binary("mul", length, 4), 16)
    with writer.when(writer.compare("sle", header(writer, data, CAPACITY), limit)):
        writer.ret([data])
    smaller = new_storage(writer, kind, length, site)
    move_elements(writer, kind, smaller, data, length)
    free_storage(writer, kind, data)
    return [smaller]
