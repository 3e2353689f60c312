"""The plain facts about a loop: which variables are its own, and what runs at every turn."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from doxac.analysis.effects import Effects
from doxac.ir import ops
from doxac.ir.nodes import (
    Block,
    If,
    Instruction,
    Loop,
    Statement,
    Storage,
    Value,
    Variable,
    known_integer,
)
from doxac.ir.walk import bodies, can_leave, instructions, mentioned, statements

# Beside any of these at every turn, a check costs next to nothing.
COSTLY = (ops.RUNTIME, ops.SHOW, ops.SORT, ops.EMPTY_ARRAY, ops.FILLED, ops.SLICE, ops.ARRAY)


def occurrences(body: list[Statement]) -> Counter[Variable]:
    found: list[Variable] = []
    for statement in statements(body):
        found += mentioned(statement)
        if type(statement) is Instruction and statement.target:
            found.append(statement.target)
    return Counter(found)


def hot_bodies(body: list[Statement], is_hot: bool) -> Iterator[list[Statement]]:
    """The lists of statements that run often, the inner ones first."""
    for statement in body:
        for inner in bodies(statement):
            yield from hot_bodies(inner, is_hot or isinstance(statement, Loop))
    if is_hot:
        yield body


def private_to(loop: Loop, everywhere: Counter[Variable]) -> set[Variable]:
    """The locals that occur nowhere else. `everywhere` counts a function's `occurrences`, and its
    parameters."""
    return {
        variable
        for variable, count in occurrences(loop.body).items()
        if count == everywhere[variable] and variable.storage is Storage.LOCAL
    }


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


def is_costly(loop: Loop, test: If | None) -> bool:
    return any(each.op in COSTLY for each in at_every_turn(loop.body, test))


def constants_after(body: list[Statement]) -> dict[Value, int]:
    """The ints that the last few statements set to constants, such as a loop's counters."""
    found: dict[Value, int] = {}
    for statement in reversed(body):
        if not isinstance(statement, Instruction) or statement.op is not ops.COPY:
            break
        number = known_integer(statement.operands[0])
        if number is None or not statement.target:
            break
        found.setdefault(statement.target, number)
    return found


class LoopVariables:
    """`temporaries` are the loop's own locals that it assigns in one place, and never changes."""

    def __init__(self, loop: Loop, effects: Effects, everywhere: Counter[Variable]) -> None:
        self.loop = loop
        self.instructions = instructions(loop.body)
        self.private = private_to(loop, everywhere)
        self.assignments: dict[Value, list[Instruction]] = {}
        changed: set[Value] = set()
        for instruction in self.instructions:
            changed.update(place.root for place in effects.changed_arguments(instruction))
            if instruction.target:
                self.assignments.setdefault(instruction.target, []).append(instruction)
        self.temporaries = {
            each for each in self.private - changed if len(self.assignments.get(each, ())) == 1
        }
