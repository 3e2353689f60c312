"""The instructions that give a value and change nothing."""

from __future__ import annotations

from doxac.codegen import arrays, comparing, flat, numbers, printing, sharing, structs, unions
from doxac.codegen.frame import Frame, emits, tetra
from doxac.codegen.layout import Words, layout
from doxac.codegen.memory import Address
from doxac.codegen.places import read
from doxac.codegen.refcount import release, retain
from doxac.codegen.storage import new_storage
from doxac.codegen.writer import i64
from doxac.ir import ops
from doxac.ir.boxing import holds_flat
from doxac.ir.nodes import Instruction, Interval, Place
from doxac.types import Array, Flat, Record, Type


def result_of(instruction: Instruction) -> Type:
    assert instruction.target
    return instruction.target.type


def array_of(instruction: Instruction) -> Array:
    kind = result_of(instruction)
    assert isinstance(kind, Array)
    return kind


@emits(ops.COPY)
def copy(frame: Frame, instruction: Instruction) -> Words | None:
    if holds_flat(instruction.operands[0].type):
        return flat.receive(frame, instruction)
    return frame.all_words(instruction.operands)


@emits(ops.STRUCT)
def struct(frame: Frame, instruction: Instruction) -> Words:
    kind = result_of(instruction)
    if isinstance(kind, Record):
        return structs.make(frame, kind, map(frame.words, instruction.operands))
    return frame.all_words(instruction.operands)


@emits(ops.LOAD)
def load(frame: Frame, instruction: Instruction) -> Words | None:
    place = instruction.operands[0]
    assert isinstance(place, Place)
    if instruction.target and holds_flat(place.type):
        return flat.receive(frame, instruction)
    location = frame.locate(place, to_write=False)
    if not instruction.target:
        return None
    if isinstance(instruction.detail, Interval) and isinstance(location, Address):
        return [location.load("i64", instruction.detail)]
    return read(location, place.type)


@emits(ops.RETAIN, ops.RELEASE)
def count(frame: Frame, instruction: Instruction) -> None:
    (value,) = instruction.operands
    if instruction.op is ops.RETAIN:
        retain(frame, value.type, frame.words(value))
    else:
        release(frame, value.type, frame.words(value))


@emits(ops.RETURN)
def ret(frame: Frame, instruction: Instruction) -> None:
    frame.ret(frame.all_words(instruction.operands))


# Numbers and logic


@emits(*numbers.ARITHMETIC)
def arithmetic(frame: Frame, instruction: Instruction) -> Words:
    a, b = frame.all_words(instruction.operands)
    site = frame.site if instruction.checked else None
    return [numbers.arithmetic(frame, instruction.op, a, b, site)]


@emits(ops.OVERFLOWS)
def overflows(frame: Frame, instruction: Instruction) -> Words:
    a, b = frame.all_words(instruction.operands)
    return tetra(frame, numbers.with_overflow(frame, instruction.detail_as(ops.Op), a, b)[1])


@emits(ops.FLOAT_FUNCTION)
def float_function(frame: Frame, instruction: Instruction) -> Words:
    (value,) = frame.all_words(instruction.operands)
    if instruction.detail == "negate":
        return [frame.value("double", f"fneg {value}")]
    return [frame.intrinsic(instruction.detail_as(str), value)]


@emits(ops.BIT_LENGTH)
def bit_length(frame: Frame, instruction: Instruction) -> Words:
    zeros = frame.intrinsic("ctlz", *frame.all_words(instruction.operands), "i1 false")
    return [frame.binary("sub", i64(64), zeros)]


@emits(ops.ROTATE_32)
def rotate_32(frame: Frame, instruction: Instruction) -> Words:
    value, count = (
        frame.cast("trunc", each, "i32") for each in frame.all_words(instruction.operands)
    )
    return [frame.cast("zext", frame.intrinsic("fshr", value, value, count), "i64")]


@emits(ops.LOW_HALF)
def low_half(frame: Frame, instruction: Instruction) -> Words:
    (value,) = frame.all_words(instruction.operands)
    return [frame.cast("sext", frame.cast("trunc", value, "i32"), "i64")]


@emits(ops.NOT)
def negate(frame: Frame, instruction: Instruction) -> Words:
    return [numbers.negation(frame, *frame.all_words(instruction.operands))]


@emits(ops.SELECT)
def select(frame: Frame, instruction: Instruction) -> Words:
    condition, first, second = map(frame.words, instruction.operands)
    taken = frame.cast("trunc", condition[0], "i1")
    return [frame.select(taken, a, b) for a, b in zip(first, second, strict=True)]


@emits(ops.CAST)
def cast(frame: Frame, instruction: Instruction) -> Words:
    (value,) = frame.all_words(instruction.operands)
    return [numbers.cast_number(frame, value, layout(result_of(instruction)).types[0])]


@emits(ops.RANGE_LENGTH)
def range_length(frame: Frame, instruction: Instruction) -> Words:
    return [numbers.range_length(frame, *frame.all_words(instruction.operands))]


@emits(ops.RANGE_ITEM)
def range_item(frame: Frame, instruction: Instruction) -> Words:
    first, position, _ = frame.all_words(instruction.operands)
    return [frame.binary("add nsw", first, position)]


@emits(ops.EQUAL, ops.NOT_EQUAL)
def equal(frame: Frame, instruction: Instruction) -> Words:
    a, b = instruction.operands
    same = comparing.equal(frame, a.type, frame.words(a), frame.words(b))
    return tetra(frame, same if instruction.op is ops.EQUAL else frame.binary("xor", same, 1))


@emits(ops.LESS, ops.LESS_OR_EQUAL)
def less(frame: Frame, instruction: Instruction) -> Words:
    kind, (a, b) = instruction.operands[0].type, map(frame.words, instruction.operands)
    if instruction.detail == "unpredictable":
        return tetra(frame, comparing.before_without_branches(frame, kind, a, b))
    predicate = "lt" if instruction.op is ops.LESS else "le"
    return tetra(frame, comparing.ordered(frame, kind, predicate, a, b))


@emits(ops.ORDER)
def order(frame: Frame, instruction: Instruction) -> Words:
    a, b = instruction.operands
    return [comparing.order(frame, a.type, frame.words(a), frame.words(b))]


@emits(ops.IN_BOUNDS)
def in_bounds(frame: Frame, instruction: Instruction) -> Words:
    index, length = frame.all_words(instruction.operands)
    return tetra(frame, frame.compare("ult", index, length))


# Unions


@emits(ops.CONVERT)
def convert(frame: Frame, instruction: Instruction) -> Words:
    (value,) = instruction.operands
    return unions.convert(frame, value.type, frame.words(value), result_of(instruction))


@emits(ops.HOLDS)
def holds(frame: Frame, instruction: Instruction) -> Words:
    (value,) = instruction.operands
    tested = instruction.detail_as(Type)
    return tetra(frame, unions.holds(frame, value.type, frame.words(value), tested))


@emits(ops.VARIANT_TEXT)
def variant_text(frame: Frame, instruction: Instruction) -> Words:
    part = instruction.detail_as(str)
    return printing.variant_text(frame, part, frame.all_words(instruction.operands))


@emits(ops.CLONE)
def clone(frame: Frame, instruction: Instruction) -> Words:
    return sharing.clone(frame, result_of(instruction), frame.all_words(instruction.operands))


# Arrays


@emits(ops.ARRAY)
def array(frame: Frame, instruction: Instruction) -> Words:
    if isinstance(result_of(instruction), Flat):
        return frame.all_words(instruction.operands)
    items = [frame.words(item) for item in instruction.operands]
    return arrays.literal(frame, array_of(instruction), items, frame.site)


@emits(ops.EMPTY_ARRAY)
def empty_array(frame: Frame, instruction: Instruction) -> Words:
    (capacity,) = frame.all_words(instruction.operands)
    return [new_storage(frame, array_of(instruction), capacity, frame.site), i64(0)]


@emits(ops.FILLED)
def filled(frame: Frame, instruction: Instruction) -> Words | None:
    if isinstance(kind := result_of(instruction), Flat):
        flat.fill(frame, instruction, kind)
        return None
    count, *item = frame.all_words(instruction.operands)
    return arrays.filled(frame, array_of(instruction), count, item, frame.site)


@emits(ops.SLICE)
def sliced(frame: Frame, instruction: Instruction) -> Words:
    data, _, start, count = frame.all_words(instruction.operands)
    return arrays.sliced(frame, array_of(instruction), data, start, count, frame.site)
