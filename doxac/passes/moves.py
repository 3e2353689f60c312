"""Makes a place let go of a value that it will never be asked for again, so that a copy which was
loaded from it is unique, and can be changed in place.

    %1 = load bag.items              %1 = take bag.items
    %2 = call <add> %1, x      ->    %2 = call <add> %1, x
    store bag.items, %2              store bag.items, %2

A `drop` goes where the place dies, and joins a load just before it to make a `take`. Whole locals
need neither, since the ownership pass moves those.

Which places to try is a guess: the one that was loaded, and any like it that is stored soon after.
It is safe for another reason. Only a dead place is dropped, and at run time a drop does nothing
unless the place exists and lies in storage that no other value shares.
"""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Hashable, Iterator
from itertools import islice

from doxac.analysis.dead_places import LivePlaces, Readers, key_of
from doxac.analysis.effects import Effects
from doxac.analysis.liveness import live_variables, members
from doxac.analysis.uniqueness import Uniqueness
from doxac.analysis.value_numbering import SameIndexes
from doxac.ir import ops
from doxac.ir.nodes import (
    Function,
    If,
    Instruction,
    Into,
    Place,
    Program,
    Statement,
    Storage,
    Value,
    Variable,
)
from doxac.ir.walk import bodies, can_panic, halts, instructions, mentioned, places
from doxac.nodes import node
from doxac.source import Span
from doxac.types import Array, Map

STORES_TRIED = 4  # after each load
MOST_SOURCES = 12  # of a load: its own place, the places that its root came from, and so on
PASSING_ON = (ops.COPY, ops.CONVERT)
WRITABLE = (Into.FIELD, Into.ELEMENT, Into.MEMBER, Into.ENTRY)


def move_from_dead_places(program: Program, effects: Effects) -> None:
    """`effects` stay true: outside the locals, only a part of what is stored anyway is dropped."""
    uniqueness, readers = Uniqueness(program), Readers(program, effects)
    for function in program.functions:
        body = readers.body(function)
        loads = [each for each in body if each.op is ops.LOAD and uniqueness.is_wanted(each.target)]
        if loads:
            spellings = SameIndexes(function, effects).spellings
            finder = Candidates(function, body, spellings)
            candidates = finder.for_loads(loads)
            if program.is_guest:  # a panic may come before the store, and the place outlives it
                candidates = [it for it in candidates if it.place.root.storage is Storage.LOCAL]
            if candidates:
                watched = [each.place for each in candidates]
                live = LivePlaces(function, watched, spellings, finder.snapshots(), readers)
                Mover(function, candidates, spellings, live).body(function.body)


@node
class Candidate:
    """A place that may hold the same value as the targets of `loads`, or as their `carriers`."""

    place: Place
    loads: list[Instruction]
    carriers: set[Value]


def shape_of(place: Place) -> tuple[Hashable, ...]:
    return (place.root, *((step.name, step.type) for step in place.steps))


def part_of(origin: Place, place: Place) -> Place | None:
    """The same part of the origin of its root, which may have been put in a union since."""
    if origin.type == place.root.type:
        return Place(origin.root, origin.steps + place.steps)
    is_member = bool(place.steps) and place.steps[0].type == origin.type
    return Place(origin.root, origin.steps + place.steps[1:]) if is_member else None


class Candidates:
    def __init__(
        self, function: Function, body: list[Instruction], spellings: dict[Instruction, Place]
    ) -> None:
        self.function = function
        self.spellings = spellings
        self.has_aliases = function.has_aliases
        self.positions = {instruction: position for position, instruction in enumerate(body)}
        self.stores: dict[Hashable, list[Instruction]] = defaultdict(list)
        self.origins: dict[Value, list[Place]] = defaultdict(list)
        self.takers: dict[object, list[Value]] = defaultdict(list)
        for instruction in body:
            op, target = instruction.op, instruction.target
            if op is ops.STORE:
                self.stores[shape_of(spellings[instruction])].append(instruction)
            elif target:
                for operand in instruction.operands[op.takes]:
                    self.takers[operand].append(target)
                if op is ops.LOAD:
                    self.origins[target].append(spellings[instruction])
                elif op in PASSING_ON and isinstance(source := instruction.operands[0], Variable):
                    self.origins[target].append(Place(source))

    def for_loads(self, loads: list[Instruction]) -> list[Candidate]:
        found: dict[Hashable, Candidate] = {}
        for load in loads:
            for place in filter(self.can_drop, self.likely_holders(load)):
                candidate = found.setdefault(key_of(place), Candidate(place, [], set()))
                candidate.loads.append(load)
                self.add_carriers(load.target, candidate.carriers)
        # A drop may need a key after its last use in the program, so the key must stay whole.
        keys = {key for it in found.values() for step in it.place.steps for key in step.operands}
        return [each for each in found.values() if each.place.root not in keys]

    def likely_holders(self, load: Instruction) -> Iterator[Place]:
        source = self.spellings[load]
        if source.root.storage is Storage.LOCAL:
            yield source
        pending = [(source, 0)]
        for source, shallowest in islice(pending, MOST_SOURCES):
            shape = shape_of(source)
            for depth in range(shallowest, len(shape)):
                stores = self.stores.get(shape[: depth + 1], [])
                first = bisect_right(stores, self.positions[load], key=self.positions.__getitem__)
                for store in stores[first : first + STORES_TRIED]:
                    yield Place(source.root, self.spellings[store].steps + source.steps[depth:])
            # A store over all of an earlier load's place is that load's concern.
            pending += [
                (place, len(origin.steps) + 1)
                for origin in self.origins.get(source.root, [])[:MOST_SOURCES]
                if (place := part_of(origin, source))
            ]

    def snapshots(self) -> dict[Value, Place]:
        found: dict[Value, Place] = {}
        for value, (origin, *_) in self.origins.items():
            is_temporary = isinstance(value, Variable) and not value.name
            if is_temporary and isinstance(value.type, Array | Map):
                outer = found.get(origin.root)
                found[value] = Place(outer.root, outer.steps + origin.steps) if outer else origin
        return found

    def can_drop(self, place: Place) -> bool:
        if self.has_aliases and place.root.storage is not Storage.LOCAL:
            return False
        if place.root in self.function.views:
            return False
        if self.function.borrows_all and place.root in self.function.parameters:
            return False
        return not place.is_local_value and all(step.into in WRITABLE for step in place.steps)

    def add_carriers(self, value: Value | None, carriers: set[Value]) -> None:
        pending = [value]
        while pending:
            if (carrier := pending.pop()) and carrier not in carriers:
                carriers.add(carrier)
                pending += self.takers.get(carrier, ())


class Mover:
    def __init__(
        self,
        function: Function,
        candidates: list[Candidate],
        spellings: dict[Instruction, Place],
        live: LivePlaces,
    ) -> None:
        self.function = function
        self.candidates = candidates
        self.spellings = spellings
        self.places = live
        self.loaded_by: dict[Instruction, int] = defaultdict(int)
        self.assigned = set(function.parameters)  # so far, on every path
        self.bits: dict[Value, int] = {}
        for position, candidate in enumerate(candidates):
            for load in candidate.loads:
                self.loaded_by[load] |= 1 << position
            for variable in (*candidate.carriers, *locals_in(candidate.place)):
                self.bits.setdefault(variable, 1 << len(self.bits))
        self.variables = live_variables(function.body, lambda value: self.bits.get(value, 0))

    def body(self, body: list[Statement]) -> None:
        rewritten: list[Statement] = []
        added = []
        for statement in body:
            if isinstance(statement, Instruction):
                if statement.target and statement.target not in self.assigned:
                    added.append(statement.target)
                    self.assigned.add(statement.target)
                rewritten += self.instruction(statement)
                continue
            for inner in bodies(statement):
                drops = self.on_entering(inner, statement) if isinstance(statement, If) else []
                self.body(inner)
                inner[:0] = drops
            rewritten.append(statement)
        body[:] = rewritten
        self.assigned.difference_update(added)

    def on_entering(self, arm: list[Statement], branch: If) -> list[Statement]:
        dying = self.places.before[branch] & ~self.places.on_entering(arm, branch)
        if not dying or halts(arm):
            return []
        found = self.worth_dropping(dying, self.variables.on_entering(arm, branch), [])
        site = next((each.site for each in instructions(arm)), self.function.site)
        return [drop(place, site) for place in found]

    def instruction(self, instruction: Instruction) -> list[Statement]:
        seen = self.places.read_by[instruction] | self.loaded_by.get(instruction, 0)
        dying = seen & ~self.places.after[instruction]
        if not dying:
            return [instruction]
        spelling = self.spellings.get(instruction)
        rewritten: list[Statement] = [instruction]
        for place in self.worth_dropping(
            dying, self.variables.after[instruction], mentioned(instruction)
        ):
            if instruction.op is ops.LOAD and spelling and can_take(instruction, spelling, place):
                rewritten[:1] = self.take(instruction)
            else:
                rewritten.append(drop(place, instruction.site))
        return rewritten

    def worth_dropping(self, dying: int, live: int, used: list[Variable]) -> list[Place]:
        """Those whose value is still held by a carrier, and whose variables all have values, as
        any does that is `live` or has just been `used`."""
        return [
            each.place
            for each in members(dying, self.candidates)
            if any(live & self.bits[carrier] for carrier in each.carriers)
            and all(
                live & self.bits[it] or it in self.assigned or it in used
                for it in locals_in(each.place)
            )
        ]

    def take(self, load: Instruction) -> list[Statement]:
        (place,) = places(load)
        is_member = [step.into for step in place.steps] == [Into.MEMBER]
        if not is_member or self.variables.after[load] & self.bits.get(place.root, -1):
            load.op = ops.TAKE
            return [load]
        # The member is all that a dead union holds, so the union itself can be handed over.
        check = [Instruction(ops.LOAD, None, [place], load.site)] * can_panic(load)
        load.op, load.operands = ops.CONVERT, [place.root]
        return [*check, load]


def can_take(load: Instruction, spelling: Place, dead: Place) -> bool:
    """An entry that is missing is not there to be taken, though its default can be loaded."""
    return (
        key_of(spelling) == key_of(dead)
        and load.target not in (None, *locals_in(dead))
        and all(step.into is not Into.ENTRY for step in dead.steps)
    )


def locals_in(place: Place) -> list[Variable]:
    values = (place.root, *(index for step in place.steps for index in step.operands))
    return [each for each in values if isinstance(each, Variable) and each.storage is Storage.LOCAL]


def drop(place: Place, site: Span) -> Instruction:
    return Instruction(ops.DROP, None, [place], site)
