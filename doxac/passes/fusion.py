"""Joins a loop that fills an array with the next, which only walks it, so no array is made.

`xs.map(f).filter(g)` then costs one loop. The turns of the two now alternate, which cannot be
seen if neither has an effect and at most one can panic.
"""

from __future__ import annotations

from collections import Counter

from doxac.analysis.effects import Effects, effects_of
from doxac.analysis.invariants import Invariants
from doxac.analysis.linear import number
from doxac.analysis.loops import LoopVariables, occurrences
from doxac.analysis.relations import Relations
from doxac.analysis.trip_count import find_trip_count
from doxac.ir import ops
from doxac.ir.builder import Builder
from doxac.ir.nodes import (
    Block,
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
    known_integer,
)
from doxac.ir.walk import (
    bodies,
    can_leave,
    can_panic,
    has_loop,
    instructions,
    normalised,
    places,
    rewrite,
)
from doxac.passes.simplify import simplify_function

PUTS = (ops.PUT, ops.PUT_IF)


def fuse_loops(program: Program) -> None:
    effects = effects_of(program)
    for function in program.functions:
        if any(each.op in PUTS for each in instructions(function.body)):
            fuser = Fuser(effects, occurrences(function.body) + Counter(function.parameters))
            fuser.body(function.body)
            if fuser.has_fused:
                effects.remembered.clear()
                simplify_function(function, effects)


def quiet_loop(statement: Statement) -> Loop | None:
    """The loop, if this is one that runs to its end and changes nothing but locals."""
    match statement:
        case Block(_, [Loop() as loop]) if not has_loop(loop.body):
            is_quiet = all(map(is_unseen, instructions(loop.body)))
            return loop if is_quiet and not can_leave(statement) else None
    return None


def is_unseen(instruction: Instruction) -> bool:
    if instruction.op.observable:
        return instruction.op is ops.PANIC
    return not instruction.op.changes or places(instruction)[0].root.storage is Storage.LOCAL


def may_panic(body: list[Statement]) -> bool:
    return any(each.op is ops.PANIC or can_panic(each) for each in instructions(body))


def is_part(instruction: Statement, array: Value, into: Into) -> bool:
    """Whether it loads the array's length, or an element or a field of one."""
    if not isinstance(instruction, Instruction) or instruction.op is not ops.LOAD:
        return False
    place = places(instruction)[0]
    return place.root is array and bool(place.steps) and place.steps[0].into is into


class Fuser:
    def __init__(self, effects: Effects, everywhere: Counter[Variable]) -> None:
        self.effects = effects
        self.everywhere = everywhere
        self.has_fused = False

    def body(self, body: list[Statement]) -> None:
        for statement in body:
            for inner in bodies(statement):
                self.body(inner)
        made: dict[Operand | None, Operand] = {}  # the capacity of each array that is being filled
        done: list[Statement] = []
        first: int | None = (
            None  # where in `done` the last loop is, if only instructions have followed it
        )
        for statement in body:
            if isinstance(statement, Instruction):
                if statement.op is ops.EMPTY_ARRAY:
                    made[statement.target] = statement.operands[0]
                elif statement.op is ops.COPY and statement.operands[0] in made:
                    made[statement.target] = made[statement.operands[0]]
                done.append(statement)
                continue
            pair: list[Statement] = [*done[first:], statement] if first is not None else []
            if pair and (fused := self.fused(pair, made)):
                done[first:] = fused
            else:
                done.append(statement)
            first = next(
                i for i in reversed(range(len(done))) if not isinstance(done[i], Instruction)
            )
        body[:] = done

    def fused(self, pair: list[Statement], made: dict[Operand | None, Operand]) -> list[Statement]:
        producer, consumer = quiet_loop(pair[0]), quiet_loop(pair[-1])
        if not producer or not consumer or (may_panic(producer.body) and may_panic(consumer.body)):
            return []
        puts = [each for each in instructions(producer.body) if each.op in PUTS]
        if len(puts) != 1 or places(puts[0])[0].root not in made:
            return []
        variables = LoopVariables(consumer, self.effects, self.everywhere)
        relations = Relations([consumer], self.effects, variables.temporaries)
        fusion = Fusion(pair, puts[0], variables, relations)
        if not fusion.walks_the_array(self.everywhere) or not fusion.is_independent(self.effects):
            return []
        self.everywhere.subtract(occurrences(pair))
        fused = fusion.joined(producer, made[fusion.array])
        self.everywhere.update(occurrences(fused))
        self.effects.remembered.clear()
        self.has_fused = True
        return fused


class Fusion:
    """A producer with its one `put`, the instructions that follow it, and a consumer."""

    def __init__(
        self, pair: list[Statement], put: Instruction, consumer: LoopVariables, relations: Relations
    ) -> None:
        self.producer = pair[0]
        self.put = put
        self.array = places(put)[0].root
        self.between = instructions(pair[1:-1])
        self.trims = [each for each in self.between if each.op is ops.TRIM]
        self.consumer = consumer
        self.relations = relations
        self.count = find_trip_count(consumer.loop, relations, Invariants().holds)
        seen = self.between + consumer.instructions
        self.lengths = [each for each in seen if is_part(each, self.array, Into.LENGTH)]
        self.reads = [each for each in seen if is_part(each, self.array, Into.ELEMENT)]

    def walks_the_array(self, everywhere: Counter[Variable]) -> bool:
        """Whether the consumer reads each element in turn, and nothing else needs the array."""
        count = self.count
        if not count or not self.between or not isinstance(self.array, Variable):
            return False
        start, lengths = self.between[-1], {each.target for each in self.lengths}
        sizes = [each for each in self.between if each.op is ops.EMPTY_ARRAY]
        length_uses = 1 + sum(each.operands[0] in lengths for each in sizes)
        body, points = self.consumer.loop.body, self.relations.points
        split = body.index(count.test)
        comparison, counted = body[split - 1], body[split + 1 :]
        counter = self.relations.carried[self.consumer.loop].get(start.target or self.array)
        return (
            (start.op is ops.COPY and known_integer(start.operands[0]) == 0)
            and (counter in count.counters and count.pace.equals(number(1)))
            and isinstance(comparison, Instruction)
            and (comparison.op, comparison.target) == (ops.LESS, count.test.condition)
            and (comparison.operands[0] is start.target and comparison.operands[1] in lengths)
            and bool(count.test.otherwise)
            and set(body[: split - 1]) <= set(self.lengths)
            and not any(map(can_leave, counted))
            and set(self.reads) <= set(instructions(counted)) & points.keys()
            and all(points[each].accesses[0].index.symbol is counter for each in self.reads)
            and all(places(each)[0].root is self.array for each in self.trims)
            and sum(everywhere[each] - 1 for each in lengths if each) == length_uses
            and everywhere[self.array] == 2 + len(self.trims + self.lengths + self.reads)
        )

    def is_independent(self, effects: Effects) -> bool:
        """Whether what follows the producer may run before it, or between its turns."""
        moved = [each for each in self.between if each not in self.trims]
        if may_panic([*moved]) or any(each.op.observable or each.op.changes for each in moved):
            return False
        later: list[Statement] = [*moved, self.consumer.loop]
        written_first = effects.writes(self.producer).paths.keys() - {self.array}
        written_later = {root for each in later for root in effects.writes(each).paths}
        return written_first.isdisjoint(occurrences(later)) and written_later.isdisjoint(
            occurrences([self.producer])
        )

    def joined(self, producer: Loop, capacity: Operand) -> list[Statement]:
        count, loop = self.count, self.consumer.loop
        assert count
        *condition, item = self.put.operands[1:]
        assert not isinstance(item, Place)
        for length in self.lengths:
            length.op, length.operands, length.detail = ops.COPY, [capacity], None
        for read in self.reads:
            read.operands = [Place(item, places(read)[0].steps[1:])]
            normalised(read)
        turn = [each for each in loop.body if each is not count.test]
        if condition:
            assert not isinstance(condition[0], Place)
            turn = [If(condition[0], turn, [])]
        rewrite(producer.body, lambda each: turn if each is self.put else [each])
        # The consumer's own array was sized for every turn of the producer.
        after = Builder([], self.put.site)
        made = {each.target for each in self.between}
        for put in self.consumer.instructions if self.trims else []:
            if put.op is ops.PUT and places(put)[0].root in made:
                after.do(ops.TRIM, places(put)[0])
        moved = [each for each in self.between if each not in self.trims]
        return [*moved, self.producer, *after.body]
