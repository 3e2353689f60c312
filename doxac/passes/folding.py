"""Arithmetic on constants, reads from them, and the code that a constant condition cuts off."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from operator import add, and_, eq, le, lt, mul, ne, sub
from typing import assert_never

from doxac.ir import ops
from doxac.ir.nodes import (
    Block,
    Constant,
    If,
    Instruction,
    Into,
    Jump,
    Label,
    Loop,
    Place,
    Statement,
    Step,
    integer,
    known_integer,
)
from doxac.ir.walk import normalised
from doxac.types import INT, MAX_INT, MIN_INT, TETRA, Record

FOLDS: dict[ops.Op, Callable[..., int]] = {
    ops.ADD: add,
    ops.SUBTRACT: sub,
    ops.MULTIPLY: mul,
    ops.AND: and_,
    ops.MAXIMUM: max,
    ops.EQUAL: eq,
    ops.NOT_EQUAL: ne,
    ops.LESS: lt,
    ops.LESS_OR_EQUAL: le,
    ops.RANGE_LENGTH: lambda first, last: max(last - first + 1, 0),
    ops.RANGE_ITEM: lambda first, position, last: first + position,
}


def fold(instruction: Instruction) -> None:
    """A result that does not fit is left for the program to panic on."""
    if instruction.op is ops.LOAD:
        fold_load(instruction)
    if instruction.op not in FOLDS or not instruction.target:
        return
    numbers = [
        operand.value or 0
        for operand in instruction.operands
        if isinstance(operand, Constant) and operand.type in (INT, TETRA)
    ]
    if len(numbers) == len(instruction.operands):
        result = int(FOLDS[instruction.op](*numbers))
        if MIN_INT <= result <= MAX_INT:
            instruction.op, instruction.checked = ops.COPY, False
            instruction.operands = [Constant(instruction.target.type, result)]


def fold_load(load: Instruction) -> None:
    """Reads from a constant array, string or struct, as far as the indexes are known."""
    place = load.operands[0]
    if not isinstance(place, Place) or not isinstance(place.root, Constant) or not place.steps:
        return
    root, steps = place.root, place.steps
    while steps and (part := part_of(root, steps[0])):
        root, steps = part, steps[1:]
    load.operands = [Place(root, steps)]
    if not steps:
        load.detail = None
        normalised(load)


def part_of(whole: Constant, step: Step) -> Constant | None:
    parts = whole.value
    if step.into is Into.LENGTH and isinstance(parts, tuple | bytes):
        return integer(len(parts))
    if not isinstance(parts, tuple):
        return None
    position = None
    if step.into is Into.FIELD and isinstance(whole.type, Record):
        position = list(whole.type.fields).index(step.name)
    elif step.into is Into.ELEMENT:
        position = known_integer(step.operands[0])
    part = parts[position] if position is not None and 0 <= position < len(parts) else None
    return part if isinstance(part, Constant) and part.value is not None else None


def drop_unreachable_code(body: list[Statement], aimed_at: Counter[Label] | None = None) -> bool:
    """Says whether `body` completes. A block that nothing leaves early becomes its statements."""
    aimed_at = Counter() if aimed_at is None else aimed_at
    pending, body[:] = body[:], []
    for statement in pending:
        body.append(statement)
        match statement:
            case Instruction():
                goes_on = not statement.op.ends
            case If(_, then, otherwise):
                goes_on = drop_unreachable_code(then, aimed_at)
                goes_on |= drop_unreachable_code(otherwise, aimed_at)
            case Block(label, inner):
                goes_on = drop_unreachable_code(inner, aimed_at)
                if inner and isinstance(inner[-1], Jump) and inner[-1].label is label:
                    inner.pop()
                    aimed_at[label] -= 1
                    goes_on = True
                goes_on |= aimed_at[label] > 0
                if not aimed_at[label]:
                    body[-1:] = inner
            case Loop(inner):
                drop_unreachable_code(inner, aimed_at)
                goes_on = False
            case Jump(label):
                aimed_at[label] += 1
                goes_on = False
            case _:
                assert_never(statement)
        if not goes_on:
            return False
    return True
