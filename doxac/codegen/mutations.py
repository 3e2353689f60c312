"""The instructions that change a place. Each reads its other operands before it finds the place."""

from __future__ import annotations

from doxac.codegen import flat, maps, numbers, sharing, sorting
from doxac.codegen.arrays import HeldArray
from doxac.codegen.collections import Entry, element_at
from doxac.codegen.frame import Frame, emits
from doxac.codegen.hashing import hash_of
from doxac.codegen.layout import Words
from doxac.codegen.memory import Address
from doxac.codegen.refcount import release
from doxac.codegen.string_ops import change_string
from doxac.ir import ops
from doxac.ir.nodes import Instruction, Into, Place
from doxac.ir.walk import is_counted
from doxac.types import Array, Flat, Map, Type


def prepare(frame: Frame, instruction: Instruction) -> tuple[Type, Address, Words]:
    """The place's type and address, and the words of the other operands."""
    place, *others = instruction.operands
    words = frame.all_words(others)
    return place.type, frame.holder(place), words


def replace(frame: Frame, kind: Type, holder: Address, value: Words) -> None:
    old = holder.read(kind) if is_counted(kind) else []
    holder.write(kind, value)
    release(frame, kind, old)


@emits(ops.STORE)
def store(frame: Frame, instruction: Instruction) -> None:
    place, value = instruction.operands
    assert isinstance(place, Place)
    if instruction.detail == "first":
        frame.holder(place).write(place.type, frame.words(value))
        return
    if not place.steps or place.steps[-1].into is not Into.ENTRY:
        if flat.is_bulky(value.type) and not is_counted(value.type):
            flat.transfer(frame, value, place)
        else:
            replace(frame, *prepare(frame, instruction))
        return
    words, key = frame.words(value), frame.words(place.steps[-1].operands[0])
    whole = Place(place.root, place.steps[:-1])
    kind = whole.type
    assert isinstance(kind, Map)
    table = maps.unshared_map(frame, kind, frame.holder(whole))
    position, is_new = maps.find_or_add(frame, kind, table, key)
    holder = Entry(frame, kind, table, position).value
    with frame.block() as stored:
        with frame.when(is_new, then_to=stored):
            holder.write(kind.value, words)
        replace(frame, kind.value, holder, words)


@emits(ops.STORE_AT)
def store_at(frame: Frame, instruction: Instruction) -> None:
    """A copy of a map has its entries in the same positions."""
    place, *others = instruction.operands
    kind, (key, (found,), value) = place.type, map(frame.words, others)
    assert isinstance(kind, Map)
    table = maps.unshared_map(frame, kind, frame.holder(place))
    position = frame.local(found)
    with frame.when(frame.compare("slt", found, 0)):
        position.set(*maps.add_entry(frame, kind, table, key, hash_of(frame, kind.key, key)))
    Entry(frame, kind, table, position.word).value.write(kind.value, value)


@emits(ops.FIND_TO_CHANGE)
def find_to_change(frame: Frame, instruction: Instruction) -> None:
    prepare(frame, instruction)


@emits(ops.UPDATE)
def update(frame: Frame, instruction: Instruction) -> Words:
    kind, holder, (operand,) = prepare(frame, instruction)
    op = instruction.detail_as(ops.Op)
    site = frame.site if instruction.checked else None
    result = [numbers.arithmetic(frame, op, holder.read(kind)[0], operand, site)]
    holder.write(kind, result)
    return result


@emits(ops.SHARE)
def share(frame: Frame, instruction: Instruction) -> None:
    kind, holder, _ = prepare(frame, instruction)
    assert isinstance(kind, Array | Map)
    sharing.share_items(frame, kind, holder)


@emits(ops.APPEND, ops.SHOW, ops.SPLICE, ops.RESERVE, ops.REMOVE)
@emits(ops.APPEND_ALL, ops.APPEND_PART, ops.JOIN)
def change_any_collection(frame: Frame, instruction: Instruction) -> Words | None:
    if isinstance(instruction.operands[0].type, Array):
        return change_array(frame, instruction)
    kind, holder, words = prepare(frame, instruction)
    if isinstance(kind, Map):
        return maps.remove_entry(frame, kind, maps.unshared_map(frame, kind, holder), *words)
    change_string(frame, instruction, holder, words)
    return None


@emits(ops.PUSH, ops.PUT, ops.PUT_IF, ops.UNSHIFT, ops.INSERT, ops.POP, ops.SHIFT)
@emits(ops.TRUNCATE, ops.FILL, ops.TRIM, ops.REVERSE, ops.SORT, ops.UNSHARE, ops.GROW)
def change_array(frame: Frame, instruction: Instruction) -> Words | None:
    kind, holder, words = prepare(frame, instruction)
    if isinstance(kind, Flat):
        flat.rearrange(frame, instruction, holder, words)
        return None
    assert isinstance(kind, Array)
    array = HeldArray(frame, kind, holder, frame.site)
    match instruction.op:
        case ops.POP:
            return array.pop()
        case ops.SHIFT:
            return array.shift()
        case ops.REMOVE:
            return array.remove(*words)
        case ops.PUSH:
            array.push(words)
        case ops.PUT:
            array.put(words)
        case ops.PUT_IF:
            array.put(words[1:], frame.cast("zext", frame.binary("and", words[0], 1), "i64"))
        case ops.UNSHIFT:
            array.unshift(words)
        case ops.INSERT:
            array.insert(words[0], words[1:])
        case ops.APPEND:
            array.append(words)
        case ops.APPEND_PART:
            start, count, data, _ = words
            array.append([element_at(frame, kind, data, start).pointer, count])
        case ops.GROW:
            array.own(words[0], is_for_pushes=True)
        case ops.RESERVE:
            array.try_reserve(*words)
        case ops.FILL:
            array.fill(words[0], words[1:])
        case ops.TRUNCATE:
            array.truncate(words[0], keeps_room=instruction.detail != "shrink")
        case ops.UNSHARE:
            array.own()
        case ops.TRIM:
            array.trim()
        case ops.REVERSE:
            array.reverse()
        case ops.SORT:
            sorting.sort(array, instruction.callee, words)
        case other:
            raise AssertionError(f"`{other.name}` is not an op on an array")
    return None
