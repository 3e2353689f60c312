"""Liveness for parts of variables: whether anything can still see the value that lies in a place.

    %1 = load bag.items        bag.items is live before this, and dead from here ...
    %2 = load bag.count
    %3 = call <add> %1, %2     unless `add` can reach it, by name or through a lent parameter
    store bag.items, %3        ... to here

A place is used by whatever may read it, a part of it, or a whole that holds it. It is killed only
by a store that is sure to replace it. Once an index changes, the place means another element, so
that counts as a use too. What is not local outlives the function, and is used by each return.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence

from doxac.analysis.effects import Effects, is_volatile
from doxac.analysis.liveness import Liveness
from doxac.analysis.uniqueness import calling_convention
from doxac.ir import ops
from doxac.ir.nodes import (
    Function,
    Instruction,
    Into,
    Operand,
    Place,
    Program,
    Step,
    Storage,
    Value,
    Variable,
    known_integer,
)
from doxac.ir.walk import identity, instructions, mentioned
from doxac.types import Array

Steps = tuple[Step, ...]


def key_of(place: Place) -> tuple[Hashable, ...]:
    """Equal for places that are the same while their indexes do not change."""
    steps = ((step.name, step.type, *map(identity, step.operands[:1])) for step in place.steps)
    return (place.root, *steps)


def are_apart(step: Step, other: Step) -> bool:
    """Whether two steps from one value are sure to lead to different parts of it."""
    if step.into in (Into.LENGTH, Into.KEY_AT):
        return True
    if step.into is Into.ELEMENT and other.into is Into.ELEMENT:
        first, second = known_integer(step.operands[0]), known_integer(other.operands[0])
        return first is not None and second is not None and first != second
    return step.name != other.name


class Readers:
    """Says whether an instruction, or what it calls, can see a part of a variable."""

    def __init__(self, program: Program, effects: Effects) -> None:
        self.program = program
        self.effects = effects
        self.bodies: dict[Function, list[Instruction]] = {}
        self.function_values: dict[Hashable, list[Function]] | None = None
        self.unread: set[Hashable] = set()

    def can_read(self, instruction: Instruction, root: Value, steps: Steps) -> bool:
        visited: set[Hashable] = set()
        if self.reads(instruction, root, steps, visited):
            return True
        self.unread |= visited
        return False

    def reads(self, reader: Instruction, root: Value, steps: Steps, visited: set[Hashable]) -> bool:
        for position, operand in enumerate(reader.operands):
            if operand is root:
                return True
            if isinstance(operand, Place):
                if any(root in step.operands for step in operand.steps):
                    return True
                if operand.root is root and self.place_reads(reader, position, steps, visited):
                    return True
        return root.storage is Storage.GLOBAL and any(
            root in self.effects.summaries[callee].uses
            and self.body_reads(callee, root, steps, visited)
            for callee in self.callees(reader)
        )

    def place_reads(
        self, reader: Instruction, position: int, steps: Steps, visited: set[Hashable]
    ) -> bool:
        place = reader.operands[position]
        assert isinstance(place, Place)
        op, depth = reader.op, len(place.steps)
        if op is ops.CALL and reader.callee.parameters[position].storage is Storage.ALIASED:
            return True
        if is_volatile(place):
            return True
        if any(map(are_apart, place.steps, steps)):
            return False
        if depth > len(steps):
            # An array that has been dropped keeps its length, which a fixed one is checked by.
            whole = Place(place.root, place.steps[: len(steps)]).type
            return not (place.steps[len(steps)].into is Into.LENGTH and isinstance(whole, Array))
        if op is ops.CALL:
            parameter = reader.callee.parameters[position]
            return self.body_reads(reader.callee, parameter, steps[depth:], visited)
        only_finds = op is ops.FIND_TO_CHANGE or (op is ops.LOAD and not reader.target)
        return not only_finds and op is not ops.STORE

    def body_reads(
        self, function: Function, root: Value, steps: Steps, visited: set[Hashable]
    ) -> bool:
        question = (function, key_of(Place(root, steps)))
        if question in visited or question in self.unread:
            return False
        visited.add(question)
        return any(self.reads(each, root, steps, visited) for each in self.body(function))

    def body(self, function: Function) -> list[Instruction]:
        if function not in self.bodies:
            self.bodies[function] = instructions(function.body)
        return self.bodies[function]

    def callees(self, instruction: Instruction) -> Sequence[Function]:
        if instruction.op is ops.CALL or instruction.op is ops.SORT:
            return [instruction.callee]
        if instruction.op is not ops.CALL_VALUE:
            return ()
        if self.function_values is None:
            self.function_values = defaultdict(list)
            for function in self.program.functions:
                for each in self.body(function):
                    if each.op is ops.CLOSURE and each.target:
                        kind = calling_convention(each.target.type)
                        self.function_values[kind].append(each.callee)
        return self.function_values[calling_convention(instruction.operands[0].type)]


class LivePlaces(Liveness):
    """The bits are those of `watched`, in order. `stored` gives the place of each store.

    `snapshots` are temporaries that hold a whole collection while an index is worked out. A place
    in that collection is shared until they are done with, so their uses count as its own.
    """

    def __init__(
        self,
        function: Function,
        watched: list[Place],
        stored: Mapping[Instruction, Place],
        snapshots: Mapping[Value, Place],
        readers: Readers,
    ) -> None:
        self.readers = readers
        self.snapshots = snapshots
        self.stored = stored
        self.by_root: dict[Value, list[tuple[int, Place]]] = defaultdict(list)
        self.inside: dict[Hashable, int] = defaultdict(int)  # by the key of each whole
        self.indexed_by: dict[Operand, int] = defaultdict(int)
        self.outliving = 0
        for position, place in enumerate(watched):
            self.watch(1 << position, place)
        self.globals = [root for root in self.by_root if root.storage is Storage.GLOBAL]
        views = (each for each in readers.body(function) if each.op is ops.VIEW)
        self.viewed = {each.target: mentioned(each) for each in views}
        self.read_by: dict[Instruction, int] = {}
        super().__init__(function.body, self.effect_of)

    def watch(self, bit: int, place: Place) -> None:
        self.by_root[place.root].append((bit, place))
        key = key_of(place)
        for depth in range(len(key)):
            self.inside[key[: depth + 1]] |= bit
        for step in place.steps:
            for index in step.operands:
                self.indexed_by[index] |= bit
        if place.root.storage is not Storage.LOCAL:
            self.outliving |= bit

    def effect_of(self, instruction: Instruction) -> tuple[int, int]:
        effects, target = self.readers.effects, instruction.target
        uses = self.read_by[instruction] = self.reads(instruction)
        kills = 0
        if instruction.op is ops.RETURN:
            uses |= self.outliving
        elif instruction.op is ops.STORE:
            kills = self.inside.get(key_of(self.stored[instruction]), 0)
        for place in effects.changed_arguments(instruction):
            uses |= self.indexed_by.get(place.root, 0)
        if target:
            uses |= self.indexed_by.get(target, 0)
            kills |= self.inside.get((target,), 0)
        return uses, kills

    def reads(self, instruction: Instruction) -> int:
        roots: set[Value] = set(mentioned(instruction))
        if callee := self.readers.effects.callee(instruction):
            roots.update(callee.uses.intersection(self.globals))
        found = 0
        for root in roots:
            if isinstance(root, Variable):  # a view holds nothing, so it needs all that it shows
                for flat in self.viewed.get(root, ()):
                    found |= self.inside.get((flat,), 0)
            for bit, place in self.by_root.get(root, ()):
                if self.readers.can_read(instruction, root, place.steps):
                    found |= bit
            if whole := self.snapshots.get(root):
                for bit, place in self.by_root.get(whole.root, ()):
                    if len(whole.steps) < len(place.steps):
                        found |= 0 if any(map(are_apart, whole.steps, place.steps)) else bit
        return found
