"""What a statement may change, seen through calls. Most passes start by asking this.

A place is summed up as a *region*: its root and a path, in which all indexes look alike. So
`rows[i].cells` has the path ("*", "cells"). Two regions of one root overlap if one path starts with
the other.
"""

from __future__ import annotations

from collections.abc import Iterable
from weakref import WeakKeyDictionary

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
from doxac.ir.walk import bodies, has_default, instructions

Path = tuple[str, ...]
Region = tuple[Value, Path]
LONGEST_PATH = 4  # in a summary, which recursion could otherwise lengthen for ever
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


def region_of(place: Place) -> Region:
    return place.root, path_of(place)


def paths_overlap(first: Path, second: Path) -> bool:
    return first[: len(second)] == second[: len(first)]


def is_volatile(place: Place) -> bool:
    """Whether it can change through a variable other than its root."""
    return place.root.storage is Storage.ALIASED or any(
        step.into is Into.CONTENTS for step in place.steps
    )


class Writes:
    """A set of regions that may be changed."""

    def __init__(self, regions: Iterable[Region] = ()) -> None:
        self.paths: dict[Value, set[Path]] = {}
        self.any_global = False
        for root, path in regions:
            self.paths.setdefault(root, set()).add(path)
            self.any_global |= root.storage is Storage.ALIASED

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
    """What a call can do."""

    def __init__(self) -> None:
        self.uses: set[Value] = set()  # the globals that it reads or writes
        self.global_writes: set[Region] = set()
        self.lent_writes: dict[Variable, set[Path]] = {}  # by parameter

    def weight(self) -> int:
        return len(self.uses) + len(self.global_writes) + sum(map(len, self.lent_writes.values()))

    def include(self, callee: Summary) -> None:
        self.uses |= callee.uses
        self.global_writes |= callee.global_writes

    def note(self, regions: Iterable[Region]) -> None:
        for root, path in regions:
            if root.storage is Storage.GLOBAL:
                self.global_writes.add((root, path[:LONGEST_PATH]))
            elif isinstance(root, Variable) and root.storage is not Storage.LOCAL:
                self.lent_writes.setdefault(root, set()).add(path[:LONGEST_PATH])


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
            for operand in instruction.operands:
                if type(operand) is Place and operand.root.storage is Storage.GLOBAL:
                    summary.uses.add(operand.root)
            if instruction.op.changes:
                summary.note(self.changed_operands(instruction))
            if instruction.op is ops.CALL_VALUE or isinstance(instruction.detail, Function):
                calls.append(instruction)
        return calls

    def follow(self, summary: Summary, call: Instruction) -> None:
        if call.op is ops.CLOSURE:
            self.any_function_value.include(self.summaries[call.callee])
        elif callee := self.callee(call):
            summary.include(callee)
            summary.note(self.changed_operands(call))

    def callee(self, instruction: Instruction) -> Summary | None:
        if instruction.op is ops.CALL or instruction.op is ops.SORT:
            return self.summaries[instruction.callee]
        return self.any_function_value if instruction.op is ops.CALL_VALUE else None

    def changed_arguments(self, instruction: Instruction) -> list[Place]:
        """The places among an instruction's operands that it may write to."""
        if instruction.op.changes:
            assert isinstance(instruction.operands[0], Place)
            return [instruction.operands[0]]
        if instruction.op is not ops.CALL:
            return []
        callee = instruction.callee
        written = self.summaries[callee].lent_writes
        return [
            argument
            for argument, parameter in zip(instruction.operands, callee.parameters, strict=True)
            if isinstance(argument, Place) and (parameter in written or has_default(argument))
        ]

    def changed_operands(self, instruction: Instruction) -> list[Region]:
        """The parts of `changed_arguments` that may be written."""
        changed = self.changed_arguments(instruction)
        if instruction.op is not ops.CALL or not changed:
            return [region_of(place) for place in changed]
        written = self.summaries[instruction.callee].lent_writes
        regions = []
        for place, parameter in zip(
            instruction.operands, instruction.callee.parameters, strict=True
        ):
            if isinstance(place, Place) and place in changed:
                root, path = region_of(place)
                inside = written.get(parameter, ()) if len(path) == len(place.steps) else [()]
                regions += [(root, path + rest) for rest in inside]
        return regions

    def changed(self, instruction: Instruction) -> list[Region]:
        """What an instruction may change while it runs, which leaves out its target."""
        regions = self.changed_operands(instruction)
        if callee := self.callee(instruction):
            regions += callee.global_writes
        return regions

    def writes(self, statement: Statement) -> Writes:
        """All that a statement may change. The answer is kept, so ask before rewriting it."""
        if statement not in self.remembered:
            regions: list[Region] = []
            inner = [each for body in bodies(statement) for each in body]
            for each in [statement, *inner]:
                if isinstance(each, Instruction):
                    regions += self.changed(each)
                    regions += [(each.target, ())] if each.target else []
            writes = self.remembered[statement] = Writes(regions)
            for each in inner:
                if not isinstance(each, Instruction):
                    writes.include(self.writes(each))
        return self.remembered[statement]


_known: WeakKeyDictionary[Program, Effects] = WeakKeyDictionary()


def effects_of(program: Program) -> Effects:
    """What calls can do is kept from pass to pass, until `forget_effects`."""
    if program not in _known:
        _known[program] = Effects(program)
    _known[program].remembered.clear()
    return _known[program]


def forget_effects(program: Program) -> None:
    _known.pop(program, None)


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
