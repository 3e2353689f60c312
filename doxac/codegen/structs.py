"""Making structs and getting at their fields, whether they lie in registers or in a box."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator

from doxac.codegen.layout import Word, Words, fields_layout, layout
from doxac.codegen.memory import BOX, Address, new_box
from doxac.codegen.writer import Writer
from doxac.ir.boxing import WIDEST, fields_width, is_boxed
from doxac.types import Record, Type

FEW_ALIKE = 2


def is_wide(kind: Record) -> bool:
    return fields_width(kind) > WIDEST


def make(writer: Writer, kind: Record, fields: Iterator[Words]) -> Words:
    """Takes the fields. Each is stored before the next is asked for."""
    if not is_boxed(kind):
        return [word for field in fields for word in field]
    shape = fields_layout(kind)
    box = new_box(writer, shape)
    for field, offset, words in zip(kind.fields.values(), shape.offsets, fields, strict=True):
        box.plus(offset).write(field, words)
    return [box.pointer]


def fields_of(writer: Writer, kind: Record, value: Words) -> Iterator[Words]:
    """The fields in order, borrowed. Each is read only when it is asked for."""
    shape = fields_layout(kind)
    for field, offset, span in zip(kind.fields.values(), shape.offsets, shape.spans, strict=True):
        yield Address(writer, value[0], BOX, offset).read(field) if is_boxed(kind) else value[span]


def each_field(
    writer: Writer, kind: Record, *values: Words, wanted: Callable[[Type], bool] = lambda _: True
) -> Iterator[tuple[Type, list[Words]]]:
    """Runs the caller's loop body on each wanted field of all the values, in no fixed order.

    A wide struct's fields of one type share a loop, so its code is no longer than a narrow one's.
    """
    if not is_wide(kind):
        parts = (fields_of(writer, kind, value) for value in values)
        for field, *words in zip(kind.fields.values(), *parts, strict=True):
            if wanted(field):
                yield field, words
        return
    alike: dict[Type, list[int]] = defaultdict(list)
    for field, offset in zip(kind.fields.values(), fields_layout(kind).offsets, strict=True):
        if wanted(field) and layout(field).leaves:
            alike[field].append(offset)
    for field, offsets in alike.items():
        for distance in each_offset(writer, offsets):
            starts = (writer.index(value[0], distance, 1) for value in values)
            yield field, [Address(writer, start).read(field) for start in starts]


def each_offset(writer: Writer, offsets: list[int]) -> Iterator[Word]:
    words = [f"i64 {offset}" for offset in offsets]
    if len(words) <= FEW_ALIKE:
        yield from words
        return
    text = f"private unnamed_addr constant [{len(words)} x i64] [{', '.join(words)}]"
    table = writer.module.static(text, "offsets", lambda: text)
    # LLVM would write the loop out again if it could see the count.
    count = writer.value(
        "i64", f"load volatile i64, {writer.local(f'i64 {len(words)}').slots[0][1]}"
    )
    with writer.counting(count) as index:
        yield writer.load("i64", writer.index(table, index, 8))
