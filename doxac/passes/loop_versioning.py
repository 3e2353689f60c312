"""Gives each innermost loop a second copy, without the checks that one guard can prove.

    block slow
        unless first and last index are in bounds, and the array is unique
            jump slow
        loop ...      the copy, with no checks
    loop ...          the original

LLVM can vectorise the copy, and the original panics at the very turn where it always did.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable

from doxac.analysis.effects import Effects, path_of
from doxac.analysis.loops import LoopShape, occurrences
from doxac.ir import ops
from doxac.ir.nodes import (
    Block,
    If,
    Instruction,
    Into,
    Loop,
    Place,
    Program,
    Statement,
    Step,
    Storage,
    Value,
    Variable,
    known_integer,
)
from doxac.ir.walk import Copier, altered, bodies, can_leave, completes, has_loop, is_counted, size
from doxac.nodes import node
from doxac.passes.loop_guard import Guard
from doxac.types import INT

LARGEST_COUNTED, LARGEST_UNCOUNTED = 200, 60
FEW_TURNS = 4
# Beside any of these at every turn, a check costs next to nothing.
COSTLY = (ops.RUNTIME, ops.SHOW, ops.SORT, ops.EMPTY_ARRAY, ops.FILLED, ops.SLICE, ops.ARRAY)


@node
class Version:
    """A loop, its guard, and the copy that runs if the guard holds."""

    shape: LoopShape
    guard: Guard
    fast: Loop
    copier: Copier

    def is_assigned_once(self, twin: Variable | None) -> bool:
        """Whether a variable of the copy is its own, and has one assignment there."""
        shape = self.shape
        return any(
            self.copier.value(variable) is twin and shape.only_assignment(variable)
            for variable in shape.private
        )

    def is_from_outside(self, value: Value) -> bool:
        """Whether a value in the copy is one that the loop never assigns."""
        original = self.copier.replaced.get(value)
        return bool(original and original.root is value and value not in self.shape.assignments)


def version_loops(program: Program, improve: Callable[[Version], bool] | None) -> None:
    """`improve` may finish the guard with the copy in some better way, and says whether it did."""
    effects = Effects(program)
    for function in program.functions:
        if any(each.storage is Storage.ALIASED for each in function.parameters):
            continue
        if has_loop(function.body):
            everywhere = occurrences(function.body)
            everywhere.update(function.parameters)
            Versioner(effects, everywhere, improve).body(function.body)


class Versioner:
    def __init__(
        self,
        effects: Effects,
        everywhere: Counter[Variable],
        improve: Callable[[Version], bool] | None,
    ) -> None:
        self.effects = effects
        self.everywhere = everywhere
        self.improve = improve

    def body(self, body: list[Statement]) -> bool:
        """Says whether there is a loop in it."""
        found = False
        rewritten: list[Statement] = []
        for statement in body:
            holds_loop = sum(map(self.body, bodies(statement))) > 0
            is_innermost = isinstance(statement, Loop) and not holds_loop
            rewritten += self.versions(statement) if is_innermost else [statement]
            found |= holds_loop or isinstance(statement, Loop)
        body[:] = rewritten
        return found

    def versions(self, loop: Statement) -> list[Statement]:
        assert isinstance(loop, Loop)
        shape = LoopShape(loop, self.effects, self.everywhere)
        if loop.is_fallback or not is_worth_copying(shape):
            return [loop]
        copier = Copier(shape.private.__contains__)
        guard = Guard(shape, shape.instructions[0].site)
        version = Version(shape, guard, Loop(copier.body(loop.body)), copier)
        gain = Prover(version, self.effects).run()
        if not (self.improve and self.improve(version)):
            if not gain:
                return [loop]
            guard.body.append(version.fast)
        if guard.failed not in guard.aimed_at and not completes(guard.body):
            return guard.body
        loop.is_fallback = True
        return [Block(guard.failed, guard.body), loop]


def is_worth_copying(shape: LoopShape) -> bool:
    body, count = shape.loop.body, shape.count
    if not 0 < size(body) <= (LARGEST_COUNTED if count else LARGEST_UNCOUNTED):
        return False
    if count and count.ascends and known_integer(count.bound) in range(FEW_TURNS + 1):
        return False
    return not any(each.op in COSTLY for each in at_every_turn(body, count.test if count else None))


def at_every_turn(body: list[Statement], test: If | None) -> list[Instruction]:
    """The instructions that run unconditionally, but for the loop's own test and any panic."""
    found: list[Instruction] = []
    for statement in body:
        if isinstance(statement, Instruction):
            found.append(statement)
        elif isinstance(statement, Block):
            found += at_every_turn(statement.body, test)
            if can_leave(statement):
                break
        elif statement is not test and can_leave(statement):
            break
    return found


class Prover:
    """Asks the guard to prove what it can, and takes those checks out of the copy."""

    def __init__(self, version: Version, effects: Effects) -> None:
        self.shape, self.guard = version.shape, version.guard
        self.copies = version.copier.copies
        self.effects = effects
        count = self.shape.count
        self.counted = set(self.shape.counted_instructions())
        self.certain = set(at_every_turn(self.shape.loop.body, count.test if count else None))
        self.gain = 0

    def run(self) -> int:
        """Gives the number of index checks and uniqueness tests saved."""
        for original in self.shape.instructions:
            twin = self.copies[original]
            written = self.effects.changed_arguments(original)
            for position, place in enumerate(original.operands):
                if isinstance(place, Place):
                    copied = twin.operands[position]
                    assert isinstance(copied, Place)
                    steps = self.steps(original, place, list(copied.steps), place in written)
                    twin.operands[position] = Place(copied.root, tuple(steps))
            if original.checked:
                self.instruction(original, twin)
        return self.gain

    def instruction(self, original: Instruction, twin: Instruction) -> None:
        shape, target = self.shape, original.target
        if original.op in ops.WRAPPED and target and target.type is INT:
            if target in shape.linear or target in shape.invariant:
                self.guard.prove_value(target)
                twin.checked = False
        elif original.op is ops.CHARACTER:
            text, index = original.operands
            assert not isinstance(text, Place) and not isinstance(index, Place)
            if shape.is_invariant(text) and self.is_predictable(index, original):
                self.guard.prove_index(self.guard.place(Place(text)), index)
                twin.checked = False
                self.gain += 1

    def is_predictable(self, index: Value, user: Instruction) -> bool:
        """`if i > 0 then xs[i - 1]` would fail the guard at every try, so it keeps its check."""
        shape = self.shape
        if shape.is_invariant(index):
            return True
        if user not in self.counted or not shape.is_linear(index):
            return False
        return user in self.certain or not self.is_offset(index)

    def is_offset(self, value: object) -> bool:
        source = self.shape.linear.get(value) if isinstance(value, Variable) else None
        if not source:
            return False
        shifts = source.op in (ops.ADD, ops.SUBTRACT)
        return any(
            self.is_offset(each) or (shifts and bool(known_integer(each)))
            for each in source.operands
        )

    def steps(
        self, user: Instruction, place: Place, steps: list[Step], is_written: bool
    ) -> list[Step]:
        for depth, step in enumerate(place.steps):
            if step.into is not Into.ELEMENT:
                continue
            array = Place(place.root, place.steps[:depth])
            if not self.shape.is_invariant(array.then(Step(Into.LENGTH, INT, step.site))):
                break
            if step.checked and self.is_predictable(step.operands[0], user):
                self.guard.prove_index(self.guard.place(array), step.operands[0])
                steps[depth] = altered(steps[depth], checked=False)
                self.gain += 1
            if is_written and self.stays_unique(array):
                self.guard.prove_unique(self.guard.place(array), user in self.certain)
                steps[depth] = altered(steps[depth], unique=True)
                self.gain += 1
        return steps

    def stays_unique(self, array: Place) -> bool:
        """Whether nothing in the loop can copy the array, or what holds it."""
        path = path_of(array)
        for instruction in self.shape.instructions:
            callee = self.effects.callee(instruction)
            if callee and array.root in callee.uses:
                return False
            for operand in instruction.operands:
                seen = operand if isinstance(operand, Place) else Place(operand)
                if any(array.root in step.operands for step in seen.steps):
                    return False
                holds_it = seen.root is array.root and path[: len(path_of(seen))] == path_of(seen)
                if holds_it and is_counted(seen.type) and not is_only_checked(instruction):
                    return False
        return True


def is_only_checked(instruction: Instruction) -> bool:
    return instruction.op is ops.LOAD and not instruction.target
