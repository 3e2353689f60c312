"""A stable merge sort, generated for each comparison so that LLVM can inline it.

Every index is bounded by a length and never by what the comparison says, so a comparison that
contradicts itself loses no element.
"""

from __future__ import annotations

from doxac.codegen.arrays import HeldArray, move_elements
from doxac.codegen.collections import element_at
from doxac.codegen.layout import Word, Words, layout
from doxac.codegen.memory import Address
from doxac.codegen.storage import free_storage, new_storage
from doxac.codegen.symbols import function_symbol
from doxac.codegen.writer import Writer, generated, i64
from doxac.ir.nodes import Function
from doxac.types import Array

SHORT_RUN = 4


def sort(array: HeldArray, order: Function, extras: Words) -> None:
    writer = array.writer
    with writer.when(writer.compare("sgt", array.length, 1)):
        array.own()
        half = writer.binary("lshr", array.length, 1)
        spare = new_storage(writer, array.kind, half, array.site)
        merge_sort(writer, order, array.data, array.length, spare, extras)
        free_storage(writer, array.kind, spare)


class Sorter:
    def __init__(self, writer: Writer, order: Function, extras: Words) -> None:
        self.writer = writer
        self.order = order
        self.extras = extras
        self.element = order.parameters[0].type
        self.kind = Array(self.element)

    def at(self, data: Word, index: Word) -> Address:
        return element_at(self.writer, self.kind, data, index)

    def read(self, pointer: Word) -> Words:
        return Address(self.writer, pointer, self.kind).read(self.element)

    def before(self, a: Words, b: Words) -> Word:
        symbol = function_symbol(self.writer.module, self.order)
        (answer,) = self.writer.call(symbol, ["i8"], [*a, *b, *self.extras], " alwaysinline")
        return self.writer.cast("trunc", answer, "i1")

    def insertion_sort(self, data: Word, length: Word) -> None:
        writer = self.writer
        with writer.counting(length, start=i64(1)) as index:
            item = self.at(data, index).read(self.element)
            hole = writer.local(index)
            with writer.loop() as placed:
                writer.require(writer.compare("sgt", hole.word, 0), placed)
                previous = writer.binary("sub", hole.word, 1)
                neighbour = self.at(data, previous).read(self.element)
                writer.require(self.before(item, neighbour), placed)
                self.at(data, hole.word).write(self.element, neighbour)
                hole.set(previous)
            self.at(data, hole.word).write(self.element, item)

    def merge(self, data: Word, half: Word, length: Word, spare: Word) -> None:
        """Which side comes next is a coin toss for the processor, so no branch depends on it."""
        writer, size = self.writer, layout(self.element).size
        move_elements(writer, self.kind, spare, data, half)
        left_end, right_end = self.at(spare, half).pointer, self.at(data, length).pointer
        cursors = writer.local(spare, self.at(data, half).pointer, data)
        with writer.loop() as exhausted:
            left, right, target = cursors.words
            writer.require(writer.compare("ne", left, left_end), exhausted)
            writer.require(writer.compare("ne", right, right_end), exhausted)
            from_right = self.before(self.read(right), self.read(left))
            chosen = writer.value(
                "ptr", f"select {from_right}, {right}, {left}, !unpredictable !{{}}"
            )
            Address(writer, target, self.kind).write(self.element, self.read(chosen))
            step = writer.cast("zext", from_right, "i64")
            cursors.set(
                writer.index(left, writer.binary("xor", step, 1), size),
                writer.index(right, step, size),
                writer.offset(target, size),
            )
        left, _, target = cursors.words
        start, end = (writer.cast("ptrtoint", pointer, "i64") for pointer in (left, left_end))
        writer.move_bytes(target, left, writer.binary("sub", end, start), may_overlap=False)


@generated(attributes="noinline")
def merge_sort(
    writer: Writer, order: Function, data: Word, length: Word, spare: Word, extras: Words
) -> None:
    sorter = Sorter(writer, order, extras)
    with writer.when(writer.compare("sle", length, SHORT_RUN)):
        sorter.insertion_sort(data, length)
        writer.ret([])
    half = writer.binary("lshr", length, 1)
    middle = sorter.at(data, half).pointer
    merge_sort(writer, order, data, half, spare, extras)
    merge_sort(writer, order, middle, writer.binary("sub", length, half), spare, extras)
    last_on_left = sorter.at(middle, i64(-1)).pointer
    with writer.when(sorter.before(sorter.read(middle), sorter.read(last_on_left))):
        sorter.merge(data, half, length, spare)
