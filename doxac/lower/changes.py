"""Declarations and assignments: the target's indexes, then the right side, then the store."""

from __future__ import annotations

from doxac.check import typed
from doxac.ir import ops
from doxac.ir.nodes import NO_VALUE, Into, Place, Value
from doxac.ir.walk import trusted
from doxac.lower.context import Lowerer, lowers
from doxac.lower.operators import NUMBERS, Addition, arithmetic, arithmetic_op, concatenate
from doxac.lower.places import locate, require_member, widest
from doxac.types import NOTHING, is_one_member


@lowers(typed.Declare)
def lower_declare(lowerer: Lowerer, node: typed.Declare) -> Value:
    lowerer.declare(node.variable, lowerer.value(node.value))
    return NO_VALUE


def require_length(lowerer: Lowerer, array: Place, fixed_length: Value) -> None:
    length = lowerer.length(lowerer.contents(array))
    with lowerer.unless(lowerer.test(ops.EQUAL, length, fixed_length)):
        lowerer.do(ops.PANIC, length, fixed_length, detail="dx_panic_length")


@lowers(typed.OfLength)
def lower_of_length(lowerer: Lowerer, node: typed.OfLength) -> Value:
    array, length = lowerer.values([node.array, node.length])
    require_length(lowerer, Place(array), length)
    return array


@lowers(typed.Assign)
def lower_assign(lowerer: Lowerer, node: typed.Assign) -> Value:
    if isinstance(node.target, typed.Narrow) and not is_one_member(node.target.type):
        return assign_narrowed(lowerer, node)
    target = locate(lowerer, node.target, to_change=True)
    # Nothing can change the length of a fixed local, and asked now it does not keep the old value.
    length = lowerer.length(target) if node.fixed and is_private(lowerer, target) else None
    if may_extend_itself(node) and not target.is_local_value:
        assert isinstance(node.value, typed.Concatenate)
        with lowerer.at(node.value):
            if not lowerer.unit.is_guest:
                value = concatenate(lowerer, node.value, target)
            elif node.value.parts[0].span.text == node.target.span.text:
                value = extend(lowerer, node.value, target)
            else:
                value = concatenate(lowerer, node.value, None)
    else:
        value = lowerer.value(node.value)
    if node.fixed:
        require_length(lowerer, Place(value), length or lowerer.length(lowerer.contents(target)))
    lowerer.store(target, value)
    return value


def extend(lowerer: Lowerer, node: typed.Concatenate, target: Place) -> Value:
    """`s is s + t` without emptying `s`, which a guest would lose if memory ran out."""
    first = lowerer.snapshot(lowerer.value(node.parts[0]))
    rest = Addition(lowerer, node.parts[1:])
    lowerer.store(target, first)
    rest.make_room(target)
    rest.add_to(target)
    return lowerer.load(target)


def is_private(lowerer: Lowerer, place: Place) -> bool:
    return place.is_local_value and place.type not in lowerer.unit.shared


def may_extend_itself(node: typed.Assign) -> bool:
    """Whether this could be `s is s + t`."""
    reads = typed.Read | typed.Field | typed.Element | typed.Narrow | typed.Lookup
    return (
        isinstance(node.value, typed.Concatenate)
        and isinstance(node.value.parts[0], reads)
        and not node.fixed
    )


def assign_narrowed(lowerer: Lowerer, node: typed.Assign) -> Value:
    """Some of a union's members are not a place of their own, so the whole union is stored."""
    whole = locate(lowerer, widest(node.target), to_change=True)
    value = lowerer.value(node.value)
    require_member(lowerer, lowerer.load(whole), node.target.type)
    lowerer.store(whole, lowerer.convert(value, whole.type))
    return value


@lowers(typed.Update)
def lower_update(lowerer: Lowerer, node: typed.Update) -> Value:
    target = locate(lowerer, node.target, to_change=True)
    if target.type not in NUMBERS:
        addition = Addition(lowerer, [node.value])
        if not addition.pieces:
            lowerer.do(ops.FIND_TO_CHANGE, target)
        addition.add_to(lowerer.contents(target))
        return NO_VALUE if node.type is NOTHING else lowerer.load(target)
    value = lowerer.value(node.value)
    if any(step.into is Into.ENTRY for step in target.steps):
        op, checked = arithmetic_op(lowerer, node.operator, target.type)
        return lowerer.compute(ops.UPDATE, target.type, target, value, checked=checked, detail=op)
    result = arithmetic(lowerer, node.operator, lowerer.load(target), value)
    lowerer.store(trusted(target), result)
    return result
