"""`@contains` on an array.

A constant array of numbers or short strings becomes a perfect hash table: a multiplier is found
that sends each element to a slot of its own, so a search is one multiplication and one comparison.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce

from doxac.codegen import strings
from doxac.codegen.collections import element_at
from doxac.codegen.comparing import FALSE, TRUE, equal
from doxac.codegen.constants import table
from doxac.codegen.frame import Frame, emits, tetra
from doxac.codegen.known import known_number
from doxac.codegen.layout import Word, Words, layout
from doxac.codegen.memory import Address
from doxac.codegen.writer import Writer, generated
from doxac.ir import ops
from doxac.ir.nodes import Constant, Instruction
from doxac.types import BYTE, INT, STRING, Array, Enum, Type

FEW = 3  # elements, which are quicker to compare one by one
MOST_ELEMENTS = 64
MOST_ATTEMPTS = 1000
GOLDEN_RATIO = 0x9E3779B97F4A7C15


@emits(ops.CONTAINS, ops.CONTAINS_PART)
def contains(frame: Frame, instruction: Instruction) -> Words:
    array, *others = instruction.operands
    kind, wanted = array.type, frame.all_words(others)
    assert isinstance(kind, Array)
    if instruction.op is ops.CONTAINS_PART:
        wanted = strings.part_of(frame, wanted)
    is_simple = kind.element in (INT, BYTE, STRING) or isinstance(kind.element, Enum)
    if isinstance(array, Constant) and is_simple and frame.may_inline:
        items = array.value or ()
        if len(items) <= MOST_ELEMENTS:
            return tetra(frame, is_among(frame, items, wanted))
    return tetra(frame, *search(frame, kind, frame.words(array), wanted))


def is_among(frame: Frame, items: Sequence[Constant], wanted: Words) -> Word:
    rows = {item: frame.words(item) for item in items}
    # A long string's word is its address, and "a" and "a\0" share a word. Those are left out.
    keyed = {word: row for row in rows.values() if (word := known_number(row[0])) is not None}
    answers = []
    if len(keyed) > FEW and (found := in_table(frame, items[0].type, keyed, wanted)):
        answers.append(found)
        rows = {item: row for item, row in rows.items() if row not in keyed.values()}
    answers += [equal(frame, item.type, wanted, row) for item, row in rows.items()]
    return reduce(lambda a, b: frame.binary("or", a, b), answers, FALSE)


def in_table(writer: Writer, kind: Type, rows: dict[int, Words], wanted: Words) -> Word | None:
    bits = max((len(rows) ** 2 // 8).bit_length(), len(rows).bit_length() + 1)
    for attempt in range(1, MOST_ATTEMPTS):
        multiplier = pow(GOLDEN_RATIO, attempt, 2**64)
        slots = {word * multiplier % 2**64 >> 64 - bits: row for word, row in rows.items()}
        if len(slots) == len(rows):
            break
    else:
        return None
    # A spare slot holds an element that belongs elsewhere, so nothing that comes to it matches.
    spare = next(iter(rows.values()))
    contents = table(kind, [slots.get(slot, spare) for slot in range(1 << bits)])
    definition = f"private constant {' '.join(contents)}, align 8"
    start = writer.module.static(("set", contents), "set", lambda: definition)
    product = writer.binary("mul", writer.cast("zext", wanted[0], "i64"), multiplier)
    slot = writer.index(start, writer.binary("lshr", product, 64 - bits), layout(kind).size)
    pairs = zip(Address(writer, slot).read(kind), wanted, strict=True)
    return reduce(
        lambda a, b: writer.binary("and", a, b), [writer.compare("eq", *it) for it in pairs]
    )


@generated(["i1"], "inlinehint")
def search(writer: Writer, kind: Array, array: Words, wanted: Words) -> Words:
    with writer.counting(array[1]) as index:
        item = element_at(writer, kind, array[0], index).read(kind.element)
        with writer.when(equal(writer, kind.element, item, wanted)):
            writer.ret([TRUE])
    return [FALSE]
