"""Lets a loop of checked arithmetic be vectorised, by asking about overflow once, afterwards.

The copy wraps instead of checking, and ORs together its operands, each moved up by a limit. If they
all lay within their limits nothing wrapped. Otherwise what it did is undone, and the original loop
runs, for the right answer or the right panic. Most stores need no undoing, since the original makes
them again. An addition to an element, as in `xs[i] += k`, is undone by a loop that subtracts.
"""

from __future__ import annotations

from doxac.analysis.trip_count import way_out
from doxac.ir import ops
from doxac.ir.builder import Builder
from doxac.ir.nodes import (
    Block,
    If,
    Instruction,
    Label,
    Loop,
    Operand,
    Place,
    Statement,
    Value,
    Variable,
    integer,
)
from doxac.ir.ops import WRAPPED
from doxac.ir.walk import Copier, instructions, places, rewrite, statements
from doxac.passes.loop_checks import Version, is_int_arithmetic
from doxac.passes.trust import Trust
from doxac.passes.vectorisable import (
    Addition,
    carried_variables,
    find_element_additions,
    find_sums,
    is_vectorisable,
)
from doxac.types import MAX_INT

FACTOR_LIMIT, TERM_LIMIT, START_LIMIT = integer(2**31), integer(2**55), integer(2**61)
OPPOSITES = {ops.WRAPPING_ADD: ops.WRAPPING_SUBTRACT, ops.WRAPPING_SUBTRACT: ops.WRAPPING_ADD}


def speculate(version: Version) -> bool:
    if not version.needs.count or not is_vectorisable(version):
        return False
    carried = carried_variables(version)
    checks = [each for each in instructions(version.fast.body) if each.checked]
    if carried is None or not checks:
        return False
    additions = find_element_additions(version)
    sums = None if additions is None else find_sums(version, carried)
    if additions is None or sums is None:
        return False
    trust = Trust(version)
    if not trust.is_safe_on_wrong_values():
        return False
    Speculation(version, trust, sums, additions).write(carried)
    return True


def make_wrapping(version: Version, trust: Trust) -> None:
    """What was proved of the other instructions may rest on the checks that are now gone."""
    for instruction in instructions(version.fast.body):
        if instruction.op is ops.LOAD:
            instruction.detail = None
        if is_int_arithmetic(instruction) and instruction not in trust.exact:
            instruction.op, instruction.checked = WRAPPED[instruction.op], False


class Speculation:
    def __init__(
        self, version: Version, trust: Trust, sums: list[Addition], additions: list[Addition]
    ) -> None:
        self.version, self.guard, self.trust = version, version.guard, trust
        self.sums = {each.instruction: each for each in sums}
        self.additions = additions
        self.witnesses: dict[Value, Variable] = {}  # by limit
        self.sum_limit: Value = TERM_LIMIT
        self.sizes: dict[Operand | None, int] = {}  # how far from 0 a result can be, if all is well
        self.has_branches = sum(isinstance(each, If) for each in statements(version.fast.body)) > 1
        assert version.needs.count
        self.count = version.needs.count
        self.test = version.fast.body[version.loop.body.index(self.count.test)]

    def write(self, carried: list[Variable]) -> None:
        guard, body = self.guard, self.version.fast.body
        self.start_watching()
        saved = [(variable, guard.load(Place(variable))) for variable in carried]
        filled = [places(each)[0] for each in instructions(body) if each.op is ops.PUT]
        lengths = [(array, guard.length(array)) for array in filled]

        def start_again() -> None:
            for variable, value in saved:
                guard.assign(variable, value)
            for array, length in lengths:
                guard.do(ops.TRUNCATE, array, length)

        make_wrapping(self.version, self.trust)
        with guard.block() as finished:
            guard.aimed_at.add(finished)
            done = self.leave_for(finished, self.version.fast)
            guard.body.append(self.version.fast)
        with guard.inside(guard.body):
            with guard.block() as wrapped:
                self.require_small(wrapped)
                guard.jump(done)
            start_again()
            if self.additions:
                guard.body.append(self.undoing_loop())
                start_again()

    def start_watching(self) -> None:
        self.version.write_guard()
        if self.sums:
            self.limit_sums()
        rewrite(self.version.fast.body, self.watched)

    def require_small(self, otherwise: Label) -> None:
        otherwise.is_rare = True
        for limit, witness in self.witnesses.items():
            self.guard.require(self.is_within(witness, limit), otherwise)

    def undoing_loop(self) -> Block:
        """The copy once more, taking from each element what it added."""
        version = self.version
        assigned = {each.target for each in instructions(version.fast.body)}
        temporaries = assigned - {*version.variables.assignments, *self.witnesses.values()}
        copier = Copier(temporaries.__contains__)
        loop, end = Loop(copier.body(version.fast.body), is_fallback=True), Label()
        self.leave_for(end, loop)
        for addition in self.additions:
            twin = copier.copies[addition.instruction]
            twin.operands = [
                copier.operand(each, twin.site) for each in (addition.total, addition.term)
            ]
            twin.op = OPPOSITES[twin.op]
        return Block(end, [loop])

    def leave_for(self, label: Label, copy: Loop) -> Label:
        """Aims the one exit of a copy of the loop at `label`. Gives where it went before."""
        test = copy.body[self.version.fast.body.index(self.test)]
        jump = way_out(test) if isinstance(test, If) else None
        assert jump
        before, jump.label = jump.label, label
        return before

    def limit_sums(self) -> None:
        """All the terms of all the turns together stay under 2**61, and so does each start."""
        guard = self.guard
        span = guard.value(self.count.first_slack)
        guard.demand(ops.LESS, span, integer(2**40))
        per_turn = integer(2**61 >> len(self.sums).bit_length())
        turn_bits = guard.integer(ops.BIT_LENGTH, span)
        self.sum_limit = guard.integer(ops.SHIFT_RIGHT, per_turn, turn_bits)
        for total in dict.fromkeys(each.total for each in self.sums.values()):
            self.demand_within(total, START_LIMIT)

    def is_within(self, moved_up: Value, limit: Value) -> Value:
        return self.guard.test(ops.IN_BOUNDS, moved_up, self.guard.integer(ops.ADD, limit, limit))

    def demand_within(self, value: Value, limit: Value) -> None:
        moved_up = self.guard.integer(ops.WRAPPING_ADD, value, limit)
        self.guard.require(self.is_within(moved_up, limit), self.guard.failed)

    def watched(self, instruction: Instruction) -> list[Statement]:
        before = Builder([], instruction.site)
        operands = instruction.operands
        if instruction in self.sums:
            self.watch(before, instruction, self.sums[instruction].term, self.sum_limit)
        elif instruction.checked and instruction.op is ops.MULTIPLY:
            for factor in operands:
                self.watch(before, instruction, factor, FACTOR_LIMIT)
            if not self.has_branches:  # or a wrong product might take one that cannot be undone
                operands[:] = [before.integer(ops.LOW_HALF, factor) for factor in operands]
            self.note_size(instruction, FACTOR_LIMIT.value**2)
        elif instruction.checked:
            sizes = [self.sizes.get(term, MAX_INT) for term in operands]
            while sum(sizes) > MAX_INT:
                largest = sizes.index(max(sizes))
                self.watch(before, instruction, operands[largest], TERM_LIMIT)
                sizes[largest] = TERM_LIMIT.value
            self.note_size(instruction, sum(sizes))
        return [*before.body, instruction]

    def note_size(self, instruction: Instruction, size: int) -> None:
        """A result that follows from watched values needs no watching of its own."""
        if instruction.target in self.version.temporaries:
            self.sizes[instruction.target] = size

    def watch(self, loop: Builder, user: Instruction, value: Operand, limit: Value) -> None:
        assert not isinstance(value, Place)
        guard = self.guard
        if ends := self.trust.ends_of(value, user):
            for end in ends:
                self.demand_within(guard.value(end), limit)
        else:
            if limit not in self.witnesses:
                self.witnesses[limit] = guard.variable(integer(0))
            witness = self.witnesses[limit]
            moved_up = loop.integer(ops.WRAPPING_ADD, value, limit)
            loop.assign(witness, loop.integer(ops.OR, witness, moved_up))
