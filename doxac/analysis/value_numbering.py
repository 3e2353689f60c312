"""Value numbering: which values are sure to be equal, though they are spelt or worked out twice.

    %1 = add y, 1
    row = load grid[%1]          grid[%1]
    %2 = add y, 1
    store grid[%2], row          grid[%1]

Two values get the same number if one op made them from operands with the same numbers. A variable
gets a new number whenever it, or any part of it, may have changed. Whatever a nested body assigns
is forgotten at its end, and whatever a loop assigns at its start too, so a variable that has a
number has been assigned on every path.

`relations` knows far more about integers, but nothing of strings and maps, and costs more.
"""

from __future__ import annotations

from collections.abc import Hashable

from doxac.analysis.effects import Effects, is_volatile
from doxac.ir import ops
from doxac.ir.nodes import Function, Instruction, Loop, Operand, Place, Statement, Storage, Value
from doxac.ir.walk import altered, bodies, identity, is_counted, places
from doxac.types import STRING

# These make keys or look them up, and are numbered whatever their operands are.
ON_KEYS = (ops.FIND, ops.STRUCT, ops.ARRAY, ops.CONVERT)


class ValueNumbering:
    """Walks a function. `results` has the number of what each instruction gives."""

    def __init__(self, function: Function, effects: Effects) -> None:
        self.effects = effects
        self.has_aliases = function.has_aliases
        self.numbers: dict[Value, Hashable] = {}
        self.expressions: dict[Hashable, Hashable] = {}
        self.holders: dict[Hashable, list[Value]] = {}
        self.results: dict[Instruction, Hashable] = {}
        self.body(function.body)

    def visit(self, instruction: Instruction) -> None:
        """For subclasses. The numbers are those that hold just before the instruction."""

    def number(self, value: Value) -> Hashable:
        if value not in self.numbers:
            self.give(value, identity(value) if value.storage is Storage.CONSTANT else object())
        return self.numbers[value]

    def give(self, value: Value, number: Hashable) -> None:
        self.numbers[value] = number
        if value.storage in (Storage.LOCAL, Storage.CONSTANT):
            self.holders.setdefault(number, []).append(value)

    def leader(self, number: Hashable) -> Value | None:
        """The first local or constant that was given the number and still has it."""
        holders = self.holders.get(number, ())
        return next((each for each in holders if self.numbers.get(each) == number), None)

    def body(self, body: list[Statement]) -> None:
        for statement in body:
            if isinstance(statement, Instruction):
                self.instruction(statement)
                continue
            if isinstance(statement, Loop):
                self.forget(statement)
            written = self.effects.writes(statement).paths
            before = {root: self.numbers[root] for root in written if root in self.numbers}
            for inner in bodies(statement):
                self.numbers.update(before)
                self.body(inner)
                self.forget(statement)

    def forget(self, statement: Statement) -> None:
        for root in self.effects.writes(statement).paths:
            self.numbers.pop(root, None)

    def instruction(self, instruction: Instruction) -> None:
        number = self.results[instruction] = self.result(instruction)
        changed = self.effects.changed(instruction)
        self.visit(instruction)
        for root, _ in changed:
            self.numbers.pop(root, None)
        if instruction.target:
            self.give(instruction.target, number)

    def result(self, instruction: Instruction) -> Hashable:
        op, target, operands = instruction.op, instruction.target, instruction.operands
        if not target or op.observable or op.changes:
            return object()
        if op is ops.COPY or op is ops.LOAD:
            return self.operand(operands[0])
        if op not in ON_KEYS and not all(map(is_index_like, operands)):
            return object()
        return self.named(op, instruction.detail, target.type, *map(self.operand, operands))

    def operand(self, operand: Operand) -> Hashable:
        if not isinstance(operand, Place):
            return self.number(operand)
        if is_volatile(operand) or (self.has_aliases and operand.root.storage is Storage.GLOBAL):
            return object()
        number = self.number(operand.root)
        for step in operand.steps:
            indexes = map(self.number, step.operands)
            number = self.named(number, step.into, step.name, step.type, *indexes)
        return number

    def named(self, *expression: Hashable) -> Hashable:
        return self.expressions.setdefault(expression, object())


def is_index_like(operand: Operand) -> bool:
    return operand.type is STRING or not is_counted(operand.type)


class SameIndexes(ValueNumbering):
    """Spells the place of each load and store with leaders, so that equal places look the same."""

    def __init__(self, function: Function, effects: Effects) -> None:
        self.spellings: dict[Instruction, Place] = {}
        super().__init__(function, effects)

    def visit(self, instruction: Instruction) -> None:
        if instruction.op is ops.LOAD or instruction.op is ops.STORE:
            (place,) = places(instruction)
            steps = (
                altered(step, operands=(self.spelt(step.operands[0]),)) if step.operands else step
                for step in place.steps
            )
            self.spellings[instruction] = Place(place.root, tuple(steps))

    def spelt(self, index: Value) -> Value:
        return self.leader(self.number(index)) or index
