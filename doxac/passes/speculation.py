"""Lets a loop of checked arithmetic be vectorised, when it can be run again with no harm done.

The copy wraps instead of checking, and ORs together its operands, each moved up by a limit. If
they all lay within their limits nothing wrapped, and the result stands. Otherwise the variables
are put back and the original loop runs, to give the right answer or the right panic.
"""

from __future__ import annotations

from doxac.ir import ops
from doxac.ir.builder import Builder
from doxac.ir.nodes import (
    Block,
    Constant,
    If,
    Instruction,
    Jump,
    Operand,
    Place,
    Statement,
    Value,
    Variable,
    integer,
)
from doxac.ir.walk import count_mentions, instructions, is_counted, mentioned, places, rewrite
from doxac.ir.walk import statements as all_statements
from doxac.passes.loop_guard import CAN_OVERFLOW
from doxac.passes.loops import Version
from doxac.types import BYTE, INT

WRAPPED = {
    ops.ADD: ops.WRAPPING_ADD,
    ops.SUBTRACT: ops.WRAPPING_SUBTRACT,
    ops.MULTIPLY: ops.WRAPPING_MULTIPLY,
}
# These are safe on any operands, and have vector forms.
HARMLESS = {*WRAPPED, *WRAPPED.values(), ops.COPY, ops.LOAD, ops.PUT, ops.RANGE_ITEM, ops.NOT}
HARMLESS |= {ops.EQUAL, ops.NOT_EQUAL, ops.LESS, ops.LESS_OR_EQUAL, ops.MINIMUM, ops.MAXIMUM}
HARMLESS |= {ops.AND, ops.OR, ops.XOR, ops.HOLDS}
FACTOR_LIMIT, TERM_LIMIT = integer(2**31), integer(2**61)


def speculate(version: Version) -> bool:
    if not version.shape.count or not can_run_twice(version):
        return False
    carried = carried_variables(version)
    sums = find_sums(version, carried or [])
    if carried is None or sums is None:
        return False
    Speculation(version, carried, sums).write()
    return True


def can_run_twice(version: Version) -> bool:
    body = version.fast.body
    copied = instructions(body)
    inner = {each.label for each in all_statements(body) if isinstance(each, Block)}
    exits = [each for each in all_statements(body) if isinstance(each, Jump)]
    return (
        any(each.checked for each in copied)
        and sum(each.label not in inner for each in exits) == 1
        and all(map(is_harmless, copied))
    )


def is_harmless(instruction: Instruction) -> bool:
    if instruction.op is ops.CAST:
        return instruction.operands[0].type is BYTE
    if instruction.op in (ops.SHIFT_LEFT, ops.SHIFT_RIGHT):
        return isinstance(instruction.operands[1], Constant)
    if instruction.op is ops.PUT:
        array, item = instruction.operands
        return isinstance(array, Place) and array.is_local_value and not is_counted(item.type)
    return (
        instruction.op in HARMLESS
        and not any(step.checked for place in places(instruction) for step in place.steps)
        and not any(is_counted(each.type) for each in instruction.operands)
        and not (instruction.checked and instruction.operands[0].type is not INT)
    )


def carried_variables(version: Version) -> list[Variable] | None:
    """The variables that go from turn to turn, or None if one might be unassigned at the start."""
    read_first: dict[Variable, bool] = {}
    for statement in all_statements(version.shape.loop.body):
        for variable in mentioned(statement):
            read_first.setdefault(variable, True)
        if isinstance(statement, Instruction) and statement.target:
            read_first.setdefault(statement.target, False)
    read = count_mentions(version.shape.loop.body)
    carried = [
        variable
        for variable in read_first
        if variable in version.shape.assignments and read[variable]
        if variable not in version.private
    ]
    return carried if all(read_first[variable] for variable in carried) else None


def find_sums(version: Version, carried: list[Variable]) -> dict[Instruction, Variable] | None:
    """Each `total += term`. None if a checked op reads a carried variable in any other way."""
    body = version.fast.body
    copied, reads = instructions(body), count_mentions(body)
    stored = {each.operands[0]: each.target for each in copied if each.op is ops.COPY}
    assert version.shape.count
    sums: dict[Instruction, Variable] = {}
    for total in carried:
        users = [each for each in copied if total in each.operands]
        if total is version.shape.count.variable or not any(each.checked for each in users):
            continue
        for user in users:
            adds = user.op in (ops.ADD, ops.SUBTRACT) and user.operands[0] is total
            if not (adds and user.target and stored.get(user.target) is total):
                return None
            sums[user] = total
        assigned = sum(each.target is total for each in copied)
        if reads[total] != len(users) or assigned != len(users):
            return None
    return sums


class Speculation:
    def __init__(
        self, version: Version, carried: list[Variable], sums: dict[Instruction, Variable]
    ) -> None:
        self.version, self.guard = version, version.guard
        self.carried = carried
        self.sums = sums
        self.witnesses: dict[Value, Variable] = {}  # by limit
        self.sum_limit: Value = TERM_LIMIT
        shape = version.shape
        originals = [*shape.linear.values(), *shape.invariant.values()]
        self.predicted = {version.copier.copies[each] for each in originals}

    def write(self) -> None:
        guard, fast = self.guard, self.version.fast
        if self.sums:
            self.limit_sums()
        rewrite(fast.body, self.unchecked)
        saved = [(variable, guard.load(Place(variable))) for variable in self.carried]
        filled = [places(each)[0] for each in instructions(fast.body) if each.op is ops.PUT]
        lengths = [(array, guard.length(array)) for array in filled]
        test = next(each for each in fast.body if isinstance(each, If))
        (leave,) = test.otherwise
        assert isinstance(leave, Jump)
        with guard.block() as finished:
            guard.aimed_at.add(finished)
            test.otherwise = [Jump(finished)]
            guard.body.append(fast)
        with guard.block() as wrapped:
            for limit, witness in self.witnesses.items():
                guard.require(self.is_within(witness, limit), wrapped)
            guard.jump(leave.label)
        for variable, value in saved:
            guard.assign(variable, value)
        for array, length in lengths:
            guard.do(ops.TRUNCATE, array, length)

    def limit_sums(self) -> None:
        """All the terms of all the turns together stay under 2**61, and so does each start."""
        guard = self.guard
        span = guard.turns_span()
        guard.demand(ops.LESS, span, integer(2**40))
        per_turn = integer(2**61 >> len(self.sums).bit_length())
        self.sum_limit = guard.integer(
            ops.SHIFT_RIGHT, per_turn, guard.integer(ops.BIT_LENGTH, span)
        )
        for total in dict.fromkeys(self.sums.values()):
            self.demand_within(total, TERM_LIMIT)

    def is_within(self, moved_up: Value, limit: Value) -> Value:
        return self.guard.test(ops.IN_BOUNDS, moved_up, self.guard.integer(ops.ADD, limit, limit))

    def demand_within(self, value: Value, limit: Value) -> None:
        moved_up = self.guard.integer(ops.WRAPPING_ADD, value, limit)
        self.guard.require(self.is_within(moved_up, limit), self.guard.failed)

    def unchecked(self, instruction: Instruction) -> list[Statement]:
        if instruction.op not in CAN_OVERFLOW or instruction.operands[0].type is not INT:
            return [instruction]
        if not instruction.checked and instruction not in self.sums:
            if instruction not in self.predicted:  # its proof may rest on a check that is now gone
                instruction.op = WRAPPED[instruction.op]
            return [instruction]
        before = Builder([], instruction.site)
        if instruction in self.sums:
            self.watch(before, instruction.operands[1], self.sum_limit)
        elif instruction.op is ops.MULTIPLY:
            for factor in instruction.operands:
                self.watch(before, factor, FACTOR_LIMIT)
            instruction.operands = [
                before.integer(ops.LOW_HALF, each) for each in instruction.operands
            ]
        else:
            for term in instruction.operands:
                self.watch(before, term, TERM_LIMIT)
        instruction.op, instruction.checked = WRAPPED[instruction.op], False
        return [*before.body, instruction]

    def watch(self, loop: Builder, value: Operand, limit: Value) -> None:
        assert not isinstance(value, Place)
        if isinstance(value, Constant):
            self.demand_within(value, limit)
            return
        if limit not in self.witnesses:
            self.witnesses[limit] = self.guard.variable(integer(0))
        witness = self.witnesses[limit]
        moved_up = loop.integer(ops.WRAPPING_ADD, value, limit)
        loop.assign(witness, loop.integer(ops.OR, witness, moved_up))
