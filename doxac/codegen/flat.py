"""The instructions on flat arrays, whose elements lie in their holder: a stack slot, a struct or
another array. Steps into them are among the others, in `places`."""

from __future__ import annotations

from collections.abc import Iterator

from doxac.codegen import arrays, sorting
from doxac.codegen.collections import element_at
from doxac.codegen.frame import Frame, emits
from doxac.codegen.layout import Word, Words, layout
from doxac.codegen.memory import Address
from doxac.codegen.refcount import retain
from doxac.codegen.writer import i64
from doxac.ir import ops
from doxac.ir.boxing import holds_flat, width
from doxac.ir.nodes import Instruction, Operand, Place
from doxac.types import Array, Flat, Type

FEW = 8


@emits(ops.VIEW)
def view(frame: Frame, instruction: Instruction) -> Words:
    (flat,) = instruction.operands
    assert isinstance(flat.type, Flat)
    return [frame.address(flat).pointer, i64(flat.type.length)]


def is_bulky(kind: Type) -> bool:
    """Whether it is better copied from memory to memory than through registers."""
    return holds_flat(kind) and width(kind) > FEW


def transfer(frame: Frame, source: Operand, target: Place) -> None:
    """Two values of one type either are the same bytes or have none in common."""
    start = frame.address(source).pointer
    size = i64(layout(source.type).size)
    frame.move_bytes(frame.holder(target).pointer, start, size, may_overlap=False)


def receive(frame: Frame, instruction: Instruction) -> Words | None:
    """A copy or a load of a value that holds a flat array."""
    target, (source,) = instruction.target, instruction.operands
    if target in frame.function.by_address:
        return [frame.address(source).pointer]
    if target and is_bulky(target.type):
        transfer(frame, source, Place(target))
        return None
    return frame.words(source)


def fill(frame: Frame, instruction: Instruction, kind: Flat) -> None:
    """Writes straight into the target, which may be too large to pass through registers."""
    assert instruction.target
    item = frame.words(instruction.operands[1])
    data = frame.holder(Place(instruction.target)).pointer
    if arrays.ZEROS.issuperset(item):
        size = i64(layout(kind).size)
        frame.external("llvm.memset.p0.i64", [], data, "i8 0", size, "i1 false")
        return
    for index in each_index(frame, kind.length):
        element_at(frame, Array(kind.element), data, index).write(kind.element, item)
        retain(frame, kind.element, item)


def each_index(frame: Frame, count: int) -> Iterator[Word]:
    """Runs the caller's loop body on each, written out if they are few."""
    if count <= FEW:
        yield from map(i64, range(count))
        return
    with frame.counting(i64(count)) as index:
        yield index


def rearrange(frame: Frame, instruction: Instruction, holder: Address, extras: Words) -> None:
    kind = instruction.operands[0].type
    assert isinstance(kind, Flat)
    if instruction.op is ops.SORT:
        spare = frame.stack(layout(kind).size // 2)
        order, length = instruction.callee, i64(kind.length)
        sorting.merge_sort(frame, order, holder.pointer, length, spare, extras)
        return
    assert instruction.op is ops.REVERSE
    for index in each_index(frame, kind.length // 2):
        mirrored = frame.binary("sub", i64(kind.length - 1), index)
        low, high = (
            element_at(frame, Array(kind.element), holder.pointer, each)
            for each in (index, mirrored)
        )
        first, second = low.read(kind.element), high.read(kind.element)
        low.write(kind.element, second)
        high.write(kind.element, first)
