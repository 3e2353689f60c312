"""Removes the copies that lowering makes to keep each operand as it was when evaluated.

    %1 = copy i                 %3 = load grid[i]![j]!
    %2 = load grid[%1]!    ->
    %3 = load %2[j]!

A variable stands for what it was copied from until something may write to that. What is then
never read is dropped, though a load's checks stay where they were.
"""

from __future__ import annotations

from collections import defaultdict

from doxac.analysis.effects import Effects, Writes, effects_of, is_volatile, single_assignments
from doxac.ir import ops
from doxac.ir.nodes import (
    Constant,
    Function,
    If,
    Instruction,
    Into,
    Loop,
    Operand,
    Place,
    Program,
    Statement,
    Storage,
    Value,
    Variable,
)
from doxac.ir.walk import (
    altered,
    bodies,
    can_panic,
    count_mentions,
    is_counted,
    mentioned,
    normalised,
    trusted,
)
from doxac.passes.folding import drop_unreachable_code, fold
from doxac.types import BYTE, INT, TETRA


def simplify(program: Program) -> None:
    effects = effects_of(program)
    for function in program.functions:
        simplify_function(function, effects)


def simplify_function(function: Function, effects: Effects) -> None:
    propagator = Propagator(function, effects)
    propagator.body(function.body)
    if propagator.has_pruned:
        drop_unreachable_code(function.body)
    drop_dead_code(function.body, count_mentions(function.body))


class Propagator:
    def __init__(self, function: Function, effects: Effects) -> None:
        self.effects = effects
        self.constant = single_assignments(function, effects)
        self.sources: dict[Value, Place] = {}  # what each variable is a copy of, just now
        self.dependants: dict[Value, list[Value]] = defaultdict(list)
        self.loop_of: dict[Value, Statement | None] = {}
        self.loop: Statement | None = None
        self.reassigned: list[Value] = []  # known only to the end of the body that assigned them
        self.has_pruned = False

    def body(self, body: list[Statement]) -> None:
        outer, self.reassigned = self.reassigned, []
        pending, body[:] = body[::-1], []
        while pending:
            statement = pending.pop()
            if isinstance(statement, If):
                condition = statement.condition = self.value(statement.condition)
                if isinstance(condition, Constant):
                    is_taken = (condition.value or 0) & 1
                    pending += reversed(statement.then if is_taken else statement.otherwise)
                    self.has_pruned = True
                    continue
            body.append(statement)
            if isinstance(statement, Instruction):
                self.instruction(statement)
            else:
                self.control(statement)
        for variable in self.reassigned:
            self.sources.pop(variable, None)
        self.reassigned = outer

    def control(self, statement: Statement) -> None:
        outer = self.loop
        if isinstance(statement, Loop):
            self.forget(self.effects.writes(statement))
            self.loop = statement
        for inner in bodies(statement):
            self.body(inner)
        self.loop = outer

    def instruction(self, instruction: Instruction) -> None:
        operands = instruction.operands
        operands[:] = [self.scalars(operand) for operand in operands]
        # A counted operand must stay a copy if the instruction itself changes the original.
        if changed := self.effects.changed(instruction):
            self.forget(Writes(changed))
        operands[:] = [self.operand(operand, instruction) for operand in operands]
        fold(normalised(instruction))
        if target := instruction.target:
            if self.dependants.get(target):
                self.forget(Writes([(target, ())]))
            if target in self.constant:
                self.remember(target, instruction)
            elif instruction.op is ops.COPY and target.type in (INT, BYTE, TETRA):
                self.remember_for_now(target, instruction.operands[0])

    def remember_for_now(self, target: Variable, source: Operand) -> None:
        if not isinstance(source, Place) and (
            isinstance(source, Constant) or source in self.constant
        ):
            self.sources[target] = Place(source)
            self.dependants[target].append(target)
            self.reassigned.append(target)

    def remember(self, target: Variable, instruction: Instruction) -> None:
        source = instruction.operands[0] if instruction.operands else None
        if instruction.op is ops.COPY and isinstance(source, Variable | Constant):
            place = Place(source)
        elif instruction.op is ops.LOAD and isinstance(source, Place) and not target.name:
            place = trusted(source)
            if is_volatile(place) or any(step.into is Into.ENTRY for step in place.steps):
                return
        else:
            return
        self.sources[target] = place
        self.loop_of[target] = self.loop
        for variable in mentioned(instruction):
            if variable not in self.constant:
                self.dependants[variable].append(target)

    def forget(self, writes: Writes) -> None:
        roots = list(writes.paths)
        if writes.any_global:
            roots += [root for root in self.dependants if root.storage is Storage.GLOBAL]
        for root in roots:
            kept = []
            for variable in self.dependants.pop(root, ()):
                source = self.sources.get(variable)
                if source and source.root is root and not writes.touches(source):
                    kept.append(variable)
                else:
                    self.sources.pop(variable, None)
            if kept:
                self.dependants[root] = kept

    def value(self, value: Value) -> Value:
        source = self.sources.get(value)
        return source.root if source and source.is_local_value else value

    def scalars(self, operand: Operand) -> Operand:
        if isinstance(operand, Place):
            return operand
        return operand if is_counted(operand.type) else self.value(operand)

    def operand(self, operand: Operand, instruction: Instruction) -> Operand:
        if not isinstance(operand, Place):
            return self.value(operand)
        steps = tuple(
            altered(step, operands=tuple(map(self.value, step.operands))) if step.operands else step
            for step in operand.steps
        )
        source = self.sources.get(operand.root)
        if source and (source.is_local_value or self.can_reload(operand.root, instruction)):
            if source.is_local_value and instruction.op is ops.CALL:
                return Place(operand.root, steps)  # lending the original could alias another
            return Place(source.root, source.steps + steps)
        return Place(operand.root, steps)

    def can_reload(self, variable: Value, instruction: Instruction) -> bool:
        return instruction.op is ops.LOAD and self.loop_of[variable] is self.loop


def drop_dead_code(body: list[Statement], reads: dict[Variable, int]) -> None:
    kept: list[Statement] = []
    for statement in reversed(body):
        for inner in reversed(bodies(statement)):
            drop_dead_code(inner, reads)
        if is_dead(statement, reads):
            for variable in mentioned(statement):
                reads[variable] -= 1
        else:
            kept.append(statement)
    body[:] = reversed(kept)


def is_dead(statement: Statement, reads: dict[Variable, int]) -> bool:
    if isinstance(statement, If):
        return not statement.then and not statement.otherwise
    if not isinstance(statement, Instruction) or statement.op.observable or statement.op.changes:
        return False
    if statement.target and reads[statement.target]:
        return False
    if statement.op is ops.LOAD:
        statement.target = None
    elif statement.op is ops.FILLED:
        return False  # asking for too much memory is a panic
    # Directions to a place are followed, and checked, at each use.
    is_found = any(each.storage is Storage.ALIASED for each in mentioned(statement))
    return not can_panic(statement) and not is_found
