"""Looks a key up once, where the program asks twice: value numbering, for maps.

    %1 = find table, key            %1 = find table, key
    if ...                   ->     if ...
        %2 = find table, key            %2 = copy %1
        push table[key], n              push table.found(%1), n
    else                            else
        store table[key], n             store_at table, key, %1, n

Two values get the same number if one op made them from operands with the same numbers. A variable
gets a new number whenever it, or any part of it, may have changed.
"""

from __future__ import annotations

from collections.abc import Hashable
from itertools import count

from doxac.analysis.effects import Effects, Writes, is_volatile
from doxac.ir import ops
from doxac.ir.nodes import (
    Constant,
    Function,
    Instruction,
    Into,
    Loop,
    Operand,
    Place,
    Program,
    Statement,
    Value,
    Variable,
)
from doxac.ir.walk import altered, bodies, instructions, is_counted
from doxac.passes.collections.uses import first_place
from doxac.types import INT, Variant

# What keys are commonly made with. Each gives the same result from the same operands.
NUMBERED = {ops.FIND, ops.CHARACTER, ops.SUBSTRING, ops.CAST, ops.FIRST_BYTE}
NUMBERED |= {ops.ADD, ops.SUBTRACT, ops.MULTIPLY, ops.MODULO, ops.REMAINDER, ops.AND}
NUMBERED |= {ops.STRUCT, ops.ARRAY, ops.CONVERT}
CHANGES = {ops.STORE, ops.UPDATE, ops.PUSH, ops.APPEND}


def reuse_lookups(program: Program) -> None:
    searching = [
        function
        for function in program.functions
        if searches_again(function) and not function.has_aliases
    ]
    if searching:
        effects = Effects(program)
        for function in searching:
            Numbering(effects).body(function.body)


def searches_again(function: Function) -> bool:
    ops_used = [
        it.op
        for it in instructions(function.body)
        if it.op is ops.FIND or entry_depth(it) is not None
    ]
    return ops.FIND in ops_used[:-1]


def entry_depth(instruction: Instruction) -> int | None:
    """Which step leads to the entry that an instruction changes, if its position would do.

    A counted value is left to the pass that moves it out of the entry that it will replace.
    """
    if instruction.op not in CHANGES:
        return None
    place = first_place(instruction)
    if instruction.op is ops.STORE and is_counted(place.type):
        return None
    return next((at for at, step in enumerate(place.steps) if step.into is Into.ENTRY), None)


class Numbering:
    def __init__(self, effects: Effects) -> None:
        self.effects = effects
        self.fresh = count()
        self.numbers: dict[Value, int] = {}
        self.expressions: dict[Hashable, int] = {}
        self.positions: dict[int, Variable] = {}  # where each lookup left its result

    def body(self, body: list[Statement]) -> None:
        for statement in body:
            if isinstance(statement, Instruction):
                self.instruction(statement)
                continue
            writes = self.effects.writes(statement)
            if isinstance(statement, Loop):
                self.forget(writes)
            before = self.numbers
            for inner in bodies(statement):
                self.numbers = dict(before)
                self.body(inner)
            self.numbers = before
            self.forget(writes)

    def forget(self, writes: Writes) -> None:
        for root in writes.paths:
            self.numbers[root] = next(self.fresh)

    def instruction(self, instruction: Instruction) -> None:
        number, target = self.result_of(instruction), instruction.target
        changed = self.effects.changed(instruction)
        if (depth := entry_depth(instruction)) is not None:
            self.change_by_position(instruction, depth)
        if changed:
            self.forget(Writes(changed))
        if not target:
            return
        if instruction.op is ops.FIND:
            if earlier := self.holder_of(number):
                instruction.op, instruction.operands = ops.COPY, [earlier]
            else:
                self.positions[number] = target
        self.numbers[target] = number

    def holder_of(self, lookup: int) -> Variable | None:
        earlier = self.positions.get(lookup)
        return earlier if earlier and self.numbers.get(earlier) == lookup else None

    def change_by_position(self, change: Instruction, depth: int) -> None:
        place = first_place(change)
        table, entry = Place(place.root, place.steps[:depth]), place.steps[depth]
        key, *default = entry.operands
        lookup = self.named((ops.FIND, INT, self.number_of(table), self.number_of(key)))
        if not (position := self.holder_of(lookup)):
            return
        inner = place.steps[depth + 1 :]
        if change.op is ops.STORE and not inner:
            change.op, change.operands = ops.STORE_AT, [table, key, position, change.operands[1]]
        elif not default:
            found = altered(entry, into=Into.FOUND, operands=(position,))
            change.operands[0] = Place(place.root, (*table.steps, found, *inner))

    def result_of(self, instruction: Instruction) -> int:
        if instruction.op in (ops.COPY, ops.LOAD):
            return self.number_of(instruction.operands[0])
        if instruction.op in NUMBERED and instruction.target:
            operands = map(self.number_of, instruction.operands)
            return self.named((instruction.op, instruction.target.type, *operands))
        return next(self.fresh)

    def number_of(self, operand: Operand) -> int:
        if isinstance(operand, Constant) and isinstance(operand.value, int | bytes | Variant):
            return self.named((operand.type, operand.value))
        if not isinstance(operand, Place):
            return self.numbers[operand] if operand in self.numbers else self.named(operand)
        if is_volatile(operand):
            return next(self.fresh)
        number = self.number_of(operand.root)
        for step in operand.steps:
            indexes = map(self.number_of, step.operands)
            number = self.named((number, step.into, step.name, step.type, *indexes))
        return number

    def named(self, expression: Hashable) -> int:
        if expression not in self.expressions:
            self.expressions[expression] = next(self.fresh)
        return self.expressions[expression]
