"""Value numbering for the indexes in places, so that two spellings of one place look the same.

    %1 = add y, 1
    row = load grid[%1]          grid[%1]
    %2 = add y, 1
    store grid[%2], row          grid[%1]

An index is replaced by its *leader*: the first variable that was given the same value and still has
it. Whatever a nested body assigns is forgotten at its end, and whatever a loop assigns at its
start too, so a leader has been assigned on every path.
"""

from __future__ import annotations

from collections.abc import Hashable

from doxac.analysis.effects import Effects, is_volatile
from doxac.ir import ops
from doxac.ir.nodes import (
    Constant,
    Function,
    Instruction,
    Loop,
    Operand,
    Place,
    Statement,
    Storage,
    Value,
)
from doxac.ir.walk import altered, bodies, is_counted, places
from doxac.types import STRING


def identity(value: Value) -> Hashable:
    """Constants are equal by their values. A float's text tells -0.0 from 0.0."""
    return (value.type, repr(value.value)) if isinstance(value, Constant) else value


class SameIndexes:
    def __init__(self, function: Function, effects: Effects) -> None:
        self.effects = effects
        self.has_aliases = function.has_aliases
        self.numbers: dict[Value, Hashable] = {}
        self.expressions: dict[Hashable, Hashable] = {}
        self.holders: dict[Hashable, list[Value]] = {}
        self.spellings: dict[Instruction, Place] = {}  # of the place in each load and store
        self.body(function.body)

    def number(self, value: Value) -> Hashable:
        if value not in self.numbers:
            self.give(value, identity(value) if isinstance(value, Constant) else object())
        return self.numbers[value]

    def give(self, value: Value, number: Hashable) -> None:
        self.numbers[value] = number
        if value.storage in (Storage.LOCAL, Storage.CONSTANT):
            self.holders.setdefault(number, []).append(value)

    def leader(self, value: Value) -> Value:
        number = self.number(value)
        return next(each for each in self.holders[number] if self.numbers.get(each) == number)

    def body(self, body: list[Statement]) -> None:
        for statement in body:
            if isinstance(statement, Instruction):
                self.instruction(statement)
                continue
            if isinstance(statement, Loop):
                self.forget(statement)
            for inner in bodies(statement):
                self.body(inner)
                self.forget(statement)

    def forget(self, statement: Statement) -> None:
        for root in self.effects.writes(statement).paths:
            self.numbers.pop(root, None)

    def instruction(self, instruction: Instruction) -> None:
        if instruction.op is ops.LOAD or instruction.op is ops.STORE:
            (place,) = places(instruction)
            steps = (
                altered(step, operands=(self.leader(step.operands[0]),)) if step.operands else step
                for step in place.steps
            )
            self.spellings[instruction] = Place(place.root, tuple(steps))
        number = self.result(instruction)
        for root, _ in self.effects.changed(instruction):
            self.numbers.pop(root, None)
        if instruction.target:
            self.give(instruction.target, number)

    def result(self, instruction: Instruction) -> Hashable:
        op, target, operands = instruction.op, instruction.target, instruction.operands
        if op is ops.COPY:
            return self.operand(operands[0])
        if not target or op.observable or op.changes or not all(map(is_index_like, operands)):
            return object()
        detail = None if op is ops.LOAD else instruction.detail
        expression = (op, detail, target.type, *map(self.operand, operands))
        return self.expressions.setdefault(expression, object())

    def operand(self, operand: Operand) -> Hashable:
        if not isinstance(operand, Place):
            return self.number(operand)
        if is_volatile(operand) or (self.has_aliases and operand.root.storage is Storage.GLOBAL):
            return object()
        steps = (
            (step.into, step.name, step.type, *map(self.number, step.operands))
            for step in operand.steps
        )
        return (self.number(operand.root), *steps)


def is_index_like(operand: Operand) -> bool:
    return operand.type is STRING or not is_counted(operand.type)
