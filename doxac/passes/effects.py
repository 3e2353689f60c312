"""What a statement may change, seen through calls. Most passes start by asking this.

A place is summed up as its root and a *path*, in which all indexes look alike: `rows[i].cells`
has the path ("*", "cells"). Two places of one root overlap if one path starts with the other.
"""

from __future__ import annotations

from collections.abc import Iterable

from doxac.ir import ops
from doxac.ir.nodes import (
    Function,
    Instruction,
    Into,
    Place,
    Program,
    Statement,
    Storage,
    Value,
    Variable,
)
from doxac.ir.walk import bodies, has_default, instructions, mentioned

Path = tuple[str, ...]
PATH_MARKS = {Into.ELEMENT: "*", Into.LENGTH: "#", Into.MEMBER: "|"}


def path_of(place: Place) -> Path:
    path = []
    for step in place.steps:
        if step.into is Into.FIELD:
            path.append(step.name)
        elif step.into in PATH_MARKS:
            path.append(PATH_MARKS[step.into])
        else:
            break  # a store can add an entry, so all of a map counts as one place
    return tuple(path)


def paths_overlap(first: Path, second: Path) -> bool:
    return first[: len(second)] == second[: len(first)]


def is_volatile(place: Place) -> bool:
    """Whether it can change through a variable other than its root."""
    return place.root.storage is Storage.FOUND or any(
        step.into is Into.CONTENTS for step in place.steps
    )


class Writes:
    """A set of places that may be changed."""

    def __init__(self, places: Iterable[Place] = ()) -> None:
        self.paths: dict[Value, set[Path]] = {}
        self.any_global = False
        for place in places:
            self.add(place)

    def add(self, place: Place) -> None:
        self.paths.setdefault(place.root, set()).add(path_of(place))
        self.any_global |= place.root.storage is Storage.FOUND

    def include(self, other: Writes) -> None:
        for root, paths in other.paths.items():
            self.paths.setdefault(root, set()).update(paths)
        self.any_global |= other.any_global

    def touches(self, place: Place) -> bool:
        if is_volatile(place) or (self.any_global and place.root.storage is Storage.GLOBAL):
            return True
        paths = self.paths.get(place.root)
        if not paths:
            return False
        wanted = path_of(place)
        return any(paths_overlap(wanted, path) for path in paths)


class Summary:
    """What a call can do. `writes` holds the lent parameters that it may change."""

    def __init__(self) -> None:
        self.uses: set[Variable] = set()  # the globals that it reads or writes
        self.writes: set[Variable] = set()
        self.written_globals: set[Variable] = set()

    def weight(self) -> int:
        return len(self.uses) + len(self.writes) + len(self.written_globals)

    def include(self, callee: Summary) -> None:
        self.uses |= callee.uses
        self.written_globals |= callee.written_globals


class Effects:
    def __init__(self, program: Program) -> None:
        self.summaries = {function: Summary() for function in program.functions}
        self.any_function_value = Summary()
        self.remembered: dict[Statement, Writes] = {}
        calls = {function: self.scan(function) for function in program.functions}
        # Callees come first, so only recursion and function values need further rounds.
        weight = -1
        while weight != (weight := self.weight()):
            for function, found in calls.items():
                for call in found:
                    self.follow(self.summaries[function], call)

    def weight(self) -> int:
        return sum(each.weight() for each in [*self.summaries.values(), self.any_function_value])

    def scan(self, function: Function) -> list[Instruction]:
        """Notes what a function does by itself, and gives its calls."""
        summary = self.summaries[function]
        calls = []
        for instruction in instructions(function.body):
            summary.uses.update(
                each for each in mentioned(instruction) if each.storage is Storage.GLOBAL
            )
            if instruction.op.changes:
                note_write(summary, instruction.operands[0])
            if instruction.op is ops.CALL_VALUE or isinstance(instruction.detail, Function):
                calls.append(instruction)
        return calls

    def follow(self, summary: Summary, call: Instruction) -> None:
        if call.op is ops.CLOSURE:
            self.any_function_value.include(self.summaries[call.detail])
        elif callee := self.callee(call):
            summary.include(callee)
            for place in self.changed_arguments(call):
                note_write(summary, place)

    def callee(self, instruction: Instruction) -> Summary | None:
        if instruction.op is ops.CALL or instruction.op is ops.SORT:
            return self.summaries[instruction.detail]
        return self.any_function_value if instruction.op is ops.CALL_VALUE else None

    def changed_arguments(self, instruction: Instruction) -> list[Place]:
        """The places among an instruction's operands that it may write to."""
        if instruction.op.changes:
            assert isinstance(instruction.operands[0], Place)
            return [instruction.operands[0]]
        if instruction.op is not ops.CALL:
            return []
        callee: Function = instruction.detail
        written = self.summaries[callee].writes
        return [
            argument
            for argument, parameter in zip(instruction.operands, callee.parameters, strict=True)
            if isinstance(argument, Place) and (parameter in written or has_default(argument))
        ]

    def changed(self, instruction: Instruction) -> list[Place]:
        """What an instruction may change while it runs, which leaves out its target."""
        places = self.changed_arguments(instruction)
        if callee := self.callee(instruction):
            places += map(Place, callee.written_globals)
        return places

    def writes(self, statement: Statement) -> Writes:
        """All that a statement may change. The answer is kept, so ask before rewriting it."""
        if statement not in self.remembered:
            writes = self.remembered[statement] = Writes()
            if isinstance(statement, Instruction):
                for place in self.changed(statement):
                    writes.add(place)
                if statement.target:
                    writes.add(Place(statement.target))
            for body in bodies(statement):
                for inner in body:
                    writes.include(self.writes(inner))
        return self.remembered[statement]


def note_write(summary: Summary, place: object) -> None:
    assert isinstance(place, Place)
    root = place.root
    if isinstance(root, Variable) and root.storage is not Storage.LOCAL:
        (summary.written_globals if root.storage is Storage.GLOBAL else summary.writes).add(root)


def single_assignments(function: Function, effects: Effects) -> dict[Value, Instruction | None]:
    """The locals that never change, each with what assigns it, or None for a parameter."""
    found: dict[Value, Instruction | None] = {
        each: None for each in function.parameters if each.storage is Storage.LOCAL
    }
    changing: set[Value] = set()
    for instruction in instructions(function.body):
        if instruction.target in found:
            changing.add(instruction.target)
        elif instruction.target:
            found[instruction.target] = instruction
        if instruction.op.changes or instruction.op is ops.CALL:
            changing.update(place.root for place in effects.changed_arguments(instruction))
    for variable in changing:
        found.pop(variable, None)
    return found
