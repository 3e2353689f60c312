"""What an innermost loop does to its variables: which stay the same, and which count."""

from __future__ import annotations

from collections import Counter

from doxac.analysis.effects import Effects, Writes
from doxac.ir import ops
from doxac.ir.nodes import (
    If,
    Instruction,
    Into,
    Jump,
    Loop,
    Operand,
    Place,
    Statement,
    Storage,
    Value,
    Variable,
    known_integer,
)
from doxac.ir.walk import instructions, mentioned, statements
from doxac.nodes import node
from doxac.types import INT

LINEAR = (ops.ADD, ops.SUBTRACT, ops.MULTIPLY, ops.RANGE_ITEM, ops.COPY)
REPEATABLE = (*LINEAR, ops.LOAD, ops.MINIMUM, ops.MAXIMUM)
PLAIN_STEPS = (Into.FIELD, Into.ELEMENT, Into.LENGTH)


def occurrences(body: list[Statement]) -> Counter[Variable]:
    found: Counter[Variable] = Counter()
    for statement in statements(body):
        found.update(mentioned(statement))
        if isinstance(statement, Instruction) and statement.target:
            found[statement.target] += 1
    return found


def private_to(loop: Loop, everywhere: Counter[Variable]) -> set[Variable]:
    """The locals that occur nowhere else. `everywhere` counts a function's `occurrences`, and its
    parameters."""
    return {
        variable
        for variable, count in occurrences(loop.body).items()
        if count == everywhere[variable] and variable.storage is Storage.LOCAL
    }


@node
class Count:
    """`variable` moves by `stride` toward `bound`. It has not passed it from the `test` that leaves
    the loop up to the `advance` that assigns its next value."""

    variable: Variable
    stride: Value
    ascends: bool
    bound: Value
    includes_bound: bool
    test: If
    advance: Instruction


class LoopShape:
    def __init__(self, loop: Loop, effects: Effects, everywhere: Counter[Variable]) -> None:
        self.loop = loop
        self.instructions = instructions(loop.body)
        self.writes: Writes = effects.writes(loop)
        self.assignments: dict[Value, list[Instruction]] = {}
        changed: set[Value] = set()
        for instruction in self.instructions:
            changed.update(place.root for place in effects.changed_arguments(instruction))
            if instruction.target:
                self.assignments.setdefault(instruction.target, []).append(instruction)
        self.changed_in_place = changed
        self.invariant: dict[Value, Instruction] = {}  # assigned the same value at every turn
        self.linear: dict[Value, Instruction] = {}  # a * counter + b
        self.count: Count | None = None
        self.private = private_to(loop, everywhere)
        self.classify()

    def classify(self) -> None:
        temporaries = [
            instruction
            for instruction in self.instructions
            if instruction.target in self.private and self.only_assignment(instruction.target)
        ]
        for instruction in temporaries:
            if instruction.target and self.repeats(instruction):
                self.invariant[instruction.target] = instruction
        self.count = self.find_count()
        counted = set(self.counted_instructions())
        for instruction in temporaries:
            if instruction.target and instruction in counted and self.is_linear_step(instruction):
                self.linear[instruction.target] = instruction

    def only_assignment(self, variable: Operand | None) -> Instruction | None:
        if not isinstance(variable, Variable) or variable in self.changed_in_place:
            return None
        found = self.assignments.get(variable, [])
        return found[0] if len(found) == 1 else None

    def is_invariant(self, operand: Operand) -> bool:
        if not isinstance(operand, Place):
            return operand in self.invariant or not self.writes.touches(Place(operand))
        return (operand.root in self.invariant or not self.writes.touches(operand)) and all(
            step.into in PLAIN_STEPS and all(map(self.is_invariant, step.operands))
            for step in operand.steps
        )

    def repeats(self, instruction: Instruction) -> bool:
        assert instruction.target
        is_int = instruction.target.type is INT or instruction.op is ops.LOAD
        return (
            instruction.op in REPEATABLE
            and is_int
            and all(map(self.is_invariant, instruction.operands))
        )

    def is_linear(self, operand: Operand) -> bool:
        return operand in self.linear or (self.count is not None and operand is self.count.variable)

    def is_linear_step(self, instruction: Instruction) -> bool:
        varying = [each for each in instruction.operands if not self.is_invariant(each)]
        if instruction.op not in LINEAR or not varying or not all(map(self.is_linear, varying)):
            return False
        return instruction.op is not ops.MULTIPLY or len(varying) == 1

    def counted_statements(self) -> list[Statement]:
        """The part of the body in which the counter is within its bound."""
        if not self.count:
            return []
        body = self.loop.body
        return body[body.index(self.count.test) + 1 : body.index(self.count.advance)]

    def counted_instructions(self) -> list[Instruction]:
        return instructions(self.counted_statements())

    def find_count(self) -> Count | None:
        body = self.loop.body
        for position, test in enumerate(body):
            if isinstance(test, Instruction):
                continue
            match test:
                case If(condition, [], [Jump()]) if position:
                    comparison = body[position - 1]
                    if isinstance(comparison, Instruction) and comparison.target is condition:
                        return self.count_from(test, comparison, body[position:])
            break
        return None

    def count_from(self, test: If, comparison: Instruction, rest: list[Statement]) -> Count | None:
        if comparison.op not in (ops.LESS, ops.LESS_OR_EQUAL):
            return None
        low, high = comparison.operands
        ascends = self.is_invariant(high)
        variable, bound = (low, high) if ascends else (high, low)
        advance = self.only_assignment(variable)
        if not advance or advance not in rest or advance.op is not ops.COPY:
            return None
        step = self.only_assignment(advance.operands[0])
        if not step or step not in rest or step.op is not (ops.ADD if ascends else ops.SUBTRACT):
            return None
        current, stride = step.operands
        if isinstance(bound, Place) or isinstance(stride, Place) or current is not variable:
            return None
        if variable.type is not INT or not (self.is_invariant(bound) and self.is_invariant(stride)):
            return None
        if (known := known_integer(stride)) is not None and known <= 0:
            return None
        assert isinstance(variable, Variable)
        includes_bound = comparison.op is ops.LESS_OR_EQUAL
        return Count(variable, stride, ascends, bound, includes_bound, test, advance)
