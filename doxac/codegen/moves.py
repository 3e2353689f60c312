"""The instructions that ask whether a place lies in shared storage, without copying anything."""

from __future__ import annotations

from doxac.codegen import unions
from doxac.codegen.collections import Entry
from doxac.codegen.constants import constant_words
from doxac.codegen.frame import Frame, emits, tetra
from doxac.codegen.layout import Word, Words
from doxac.codegen.memory import Address, is_shared
from doxac.codegen.places import Location, Walker, read
from doxac.codegen.probing import find
from doxac.codegen.refcount import release, retain
from doxac.ir import ops
from doxac.ir.boxing import enters_heap
from doxac.ir.nodes import Constant, Instruction, Into, Step
from doxac.ir.walk import altered, places
from doxac.types import Array, Map, Type


def lies_in_shared(frame: Frame, whole: Location, kind: Type, step: Step) -> Word:
    """Whether a step leads into counted storage that has another holder."""
    if enters_heap(kind, step):
        return is_shared(frame, read(whole, kind)[0])
    return "i1 false"


def inspect(frame: Frame, instruction: Instruction) -> tuple[Location, Type, Word]:
    """Finds a place as a load would, and says whether anything on the way is shared."""
    (place,) = places(instruction)
    walker = Walker(frame, frame.words, to_write=False)
    location, kind, shared = frame.root(place.root), place.root.type, "i1 false"
    for step in place.steps:
        shared = frame.binary("or", shared, lies_in_shared(frame, location, kind, step))
        location, kind = walker.follow(location, kind, [step]), step.type
    return location, kind, shared


def make_blank(frame: Frame, kind: Type, holder: Location) -> None:
    """An array keeps its length, which is all that may be asked of it before it is replaced."""
    assert isinstance(holder, Address)
    blank = constant_words(frame.module, Constant(kind, None))
    if isinstance(kind, Array):
        holder.store(blank[0])
    else:
        holder.write(kind, blank)


@emits(ops.IS_UNIQUE)
def is_unique(frame: Frame, instruction: Instruction) -> Words:
    location, kind, shared = inspect(frame, instruction)
    if isinstance(kind, Array):
        shared = frame.binary("or", shared, is_shared(frame, read(location, kind)[0]))
    return tetra(frame, frame.binary("xor", shared, 1))


@emits(ops.TAKE)
def take(frame: Frame, instruction: Instruction) -> Words:
    location, kind, shared = inspect(frame, instruction)
    value = read(location, kind)
    with frame.block() as taken:
        with frame.when(shared, likely=False, then_to=taken):
            retain(frame, kind, value)
        make_blank(frame, kind, location)
    return value


@emits(ops.DROP)
def drop(frame: Frame, instruction: Instruction) -> None:
    (place,) = places(instruction)
    location, kind = frame.root(place.root), place.root.type
    with frame.block() as done:
        for step in place.steps:
            frame.leave_if(lies_in_shared(frame, location, kind, step), done)
            location, kind = part_if_there(frame, location, kind, step, done), step.type
        value = read(location, kind)
        make_blank(frame, kind, location)
        release(frame, kind, value)


def part_if_there(frame: Frame, whole: Location, kind: Type, step: Step, missing: str) -> Location:
    """What the passes proved about a step holds where it came from, so here it is always tested."""
    if isinstance(kind, Map):
        (table,) = read(whole, kind)
        position = find(frame, kind, table, frame.words(step.operands[0]))
        frame.require(frame.compare("sge", position, 0), missing)
        return Entry(frame, kind, table, position).value
    walker = Walker(frame, frame.words, to_write=False)
    if step.into is Into.ELEMENT:
        (index,), (length,) = frame.words(step.operands[0]), walker.length(whole, kind, step)
        frame.require(frame.compare("ult", index, length), missing)
    elif step.into is Into.MEMBER:
        frame.require(unions.holds(frame, kind, read(whole, kind), step.type), missing)
    return walker.follow(whole, kind, [altered(step, checked=False)])
