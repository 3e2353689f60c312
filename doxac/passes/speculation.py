"""Lets a loop of checked arithmetic be vectorised, by asking about overflow once, afterwards.

The copy wraps instead of checking, and ORs together its operands, each moved up by a limit. If they
all lay within their limits nothing wrapped. Otherwise what it did is undone, and the original loop
runs, for the right answer or the right panic. Most stores need no undoing, since the original makes
them again. An addition to an element, as in `xs[i] += k`, is undone by a loop that subtracts.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from doxac.ir import ops
from doxac.ir.builder import Builder
from doxac.ir.nodes import (
    Block,
    Constant,
    If,
    Instruction,
    Jump,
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
from doxac.passes.loop_versioning import Version
from doxac.passes.vectorisable import (
    Addition,
    carried_variables,
    find_element_additions,
    find_sums,
    is_vectorisable,
)
from doxac.types import INT

FACTOR_LIMIT, TERM_LIMIT, START_LIMIT = integer(2**31), integer(2**55), integer(2**61)
OPPOSITES = {ops.WRAPPING_ADD: ops.WRAPPING_SUBTRACT, ops.WRAPPING_SUBTRACT: ops.WRAPPING_ADD}


def speculate(version: Version) -> bool:
    if not version.shape.count or not is_vectorisable(version):
        return False
    carried = carried_variables(version)
    checks = [each for each in instructions(version.fast.body) if each.checked]
    if carried is None or not checks:
        return False
    additions = find_element_additions(version)
    sums = None if additions is None else find_sums(version, carried)
    if additions is None or sums is None:
        return False
    Speculation(version, sums, additions).write(carried)
    return True


def make_wrapping(version: Version) -> None:
    """What was proved of the other instructions may rest on the checks that are now gone."""
    shape = version.shape
    safe = {version.copier.copies[each] for each in (shape.linear | shape.invariant).values()}
    for instruction in instructions(version.fast.body):
        if instruction.op is ops.LOAD:
            instruction.detail = None
        is_exposed = instruction.checked or instruction not in safe
        if is_exposed and instruction.op in WRAPPED and instruction.operands[0].type is INT:
            instruction.op, instruction.checked = WRAPPED[instruction.op], False


def loop_test(loop: Loop) -> If:
    return next(each for each in loop.body if isinstance(each, If))


@contextmanager
def after_the_loop(version: Version) -> Iterator[Label]:
    """Writes the copy, and then what the caller adds. Gives the label where the loop would end."""
    guard = version.guard
    make_wrapping(version)
    test = loop_test(version.fast)
    (leave,) = test.otherwise
    assert isinstance(leave, Jump)
    with guard.block() as finished:
        guard.aimed_at.add(finished)
        test.otherwise = [Jump(finished)]
        guard.body.append(version.fast)
    with guard.inside(guard.body):
        yield leave.label


class Speculation:
    def __init__(self, version: Version, sums: list[Addition], additions: list[Addition]) -> None:
        self.version, self.guard = version, version.guard
        self.sums = {each.instruction: each for each in sums}
        self.additions = additions
        self.witnesses: dict[Value, Variable] = {}  # by limit
        self.sum_limit: Value = TERM_LIMIT
        self.terms: dict[Operand | None, int] = {}  # how many watched terms each result adds up
        self.has_branches = sum(isinstance(each, If) for each in statements(version.fast.body)) > 1
        shape = version.shape
        self.originals = {
            version.copier.value(value): value for value in [*shape.invariant, *shape.linear]
        }

    def write(self, carried: list[Variable]) -> None:
        guard, body = self.guard, self.version.fast.body
        if self.sums:
            self.limit_sums()
        rewrite(body, self.watched)
        saved = [(variable, guard.load(Place(variable))) for variable in carried]
        filled = [places(each)[0] for each in instructions(body) if each.op is ops.PUT]
        lengths = [(array, guard.length(array)) for array in filled]

        def start_again() -> None:
            for variable, value in saved:
                guard.assign(variable, value)
            for array, length in lengths:
                guard.do(ops.TRUNCATE, array, length)

        with after_the_loop(self.version) as done:
            with guard.block() as wrapped:
                wrapped.is_rare = True
                for limit, witness in self.witnesses.items():
                    guard.require(self.is_within(witness, limit), wrapped)
                guard.jump(done)
            start_again()
            if self.additions:
                guard.body.append(self.undoing_loop())
                start_again()

    def undoing_loop(self) -> Block:
        """The copy once more, taking from each element what it added."""
        version = self.version
        assigned = {each.target for each in instructions(version.fast.body)}
        temporaries = assigned - {*version.shape.assignments, *self.witnesses.values()}
        copier = Copier(temporaries.__contains__)
        loop, end = Loop(copier.body(version.fast.body), is_fallback=True), Label()
        loop_test(loop).otherwise = [Jump(end)]
        for addition in self.additions:
            twin = copier.copies[addition.instruction]
            twin.operands = [
                copier.operand(each, twin.site) for each in (addition.total, addition.term)
            ]
            twin.op = OPPOSITES[twin.op]
        return Block(end, [loop])

    def limit_sums(self) -> None:
        """All the terms of all the turns together stay under 2**61, and so does each start."""
        guard = self.guard
        span = guard.turns_span()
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
            self.watch(before, self.sums[instruction].term, self.sum_limit)
        elif instruction.checked and instruction.op is ops.MULTIPLY:
            for factor in operands:
                self.watch(before, factor, FACTOR_LIMIT)
            if not self.has_branches:  # or a wrong product might take one that cannot be undone
                operands[:] = [before.integer(ops.LOW_HALF, factor) for factor in operands]
        elif instruction.checked:
            count = sum(self.count_terms(before, term) for term in operands)
            if self.version.is_assigned_once(instruction.target):
                self.terms[instruction.target] = count
        return [*before.body, instruction]

    def count_terms(self, loop: Builder, term: Operand) -> int:
        """A sum of a few terms within their limit needs no watching of its own."""
        if self.terms.get(term, 64) < 64:
            return self.terms[term]
        self.watch(loop, term, TERM_LIMIT)
        return 1

    def watch(self, loop: Builder, value: Operand, limit: Value) -> None:
        assert not isinstance(value, Place)
        guard, original = self.guard, self.originals.get(value)
        if original:
            for end in (0, 1):
                self.demand_within(guard.at(original, end), limit)
        elif isinstance(value, Constant) or self.version.is_from_outside(value):
            self.demand_within(value, limit)
        else:
            if limit not in self.witnesses:
                self.witnesses[limit] = guard.variable(integer(0))
            witness = self.witnesses[limit]
            moved_up = loop.integer(ops.WRAPPING_ADD, value, limit)
            loop.assign(witness, loop.integer(ops.OR, witness, moved_up))
