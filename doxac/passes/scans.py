"""Tightens a short loop that reads on through a string, as in `while text[i] != '"' { i += 1 }`.

A read at the very end gives "" and the loop goes on, so LLVM sees two ways through each turn. The
copy has only one, and leaves the end to the original. A string in a field is loaded once for both.

    %1 = load this.text
    block end
        loop
            unless in_bounds i, %1.length
                jump end
            %2 = character %1, i
            ...
    loop ...          the original, which starts that turn again
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable

from doxac.analysis.effects import Effects, effects_of, single_assignments
from doxac.analysis.loops import hot_bodies, occurrences, private_to
from doxac.analysis.value_numbering import ValueNumbering
from doxac.ir import ops
from doxac.ir.builder import Builder
from doxac.ir.nodes import (
    Block,
    Function,
    Instruction,
    Label,
    Loop,
    Place,
    Program,
    Statement,
    Value,
)
from doxac.ir.walk import (
    Copier,
    count_mentions,
    has_loop,
    identity,
    instructions,
    places,
    rewrite,
    size,
)
from doxac.passes.collections.uses import is_plain, value_of
from doxac.passes.simplify import drop_dead_code

LARGEST = 40


def tighten_scans(program: Program) -> None:
    for function in program.functions:
        found = [
            (body, statement)
            for body in hot_bodies(function.body, True)
            for statement in body
            if isinstance(statement, Loop) and is_scan(statement)
        ]
        if found and not function.has_aliases:
            scans = Scans(function, effects_of(program))
            for body, loop in found:
                position = body.index(loop)
                body[position:position] = scans.before(loop)
            drop_dead_code(function.body, count_mentions(function.body))


def is_scan(loop: Loop) -> bool:
    reads = any(each.op is ops.CHARACTER for each in instructions(loop.body))
    return reads and not (loop.is_fallback or has_loop(loop.body)) and size(loop.body) <= LARGEST


class Scans:
    def __init__(self, function: Function, effects: Effects) -> None:
        self.effects = effects
        self.fixed = single_assignments(function, effects)
        self.numbers = ValueNumbering(function, effects).results
        self.everywhere = occurrences(function.body) + Counter(function.parameters)

    def before(self, loop: Loop) -> list[Statement]:
        loads = self.hoisted_strings(loop)
        read = self.opening_read(loop.body)
        return [*loads, self.inside_copy(loop, read)] if read else loads

    def hoisted_strings(self, loop: Loop) -> list[Statement]:
        """The loads that stand for those of the strings that it reads and leaves alone."""
        inside = instructions(loop.body)
        before = Builder([], inside[0].site)
        loaded: dict[Hashable, Value] = {}
        for read in (each for each in inside if each.op is ops.CHARACTER):
            load = self.fixed.get(value_of(read.operands[0]))
            if load and load in inside and self.stays(load, loop):
                (place,) = places(load)
                if identity(place) not in loaded:
                    loaded[identity(place)] = before.load(place)
                read.operands[0] = loaded[identity(place)]
        return before.body

    def stays(self, load: Instruction, loop: Loop) -> bool:
        if load.op is not ops.LOAD:
            return False
        (place,) = places(load)
        return is_plain(place) and not self.effects.writes(loop).touches(place)

    def opening_read(self, body: list[Statement]) -> Instruction | None:
        """A checked read that comes before anything that could not be done twice."""
        for statement in body:
            if isinstance(statement, Block):
                return self.opening_read(statement.body)
            if not isinstance(statement, Instruction) or not self.is_repeatable(statement):
                break
            if statement.op is ops.CHARACTER and statement.checked:
                return statement
        return None

    def is_repeatable(self, instruction: Instruction) -> bool:
        op, target = instruction.op, instruction.target
        return not (op.observable or op.changes) and (not target or target in self.fixed)

    def inside_copy(self, loop: Loop, read: Instruction) -> Block:
        copier = Copier(private_to(loop, self.everywhere).__contains__)
        copy, end = Loop(copier.body(loop.body)), Label(is_rare=True)
        numbers, first = self.numbers, copier.copies[read]
        for original, twin in copier.copies.items():
            if original.op is ops.CHARACTER and numbers[original] == numbers[read]:
                twin.checked = False
        test = Builder([], read.site)
        text, index = map(value_of, first.operands)
        test.require(test.test(ops.IN_BOUNDS, index, test.length(Place(text))), end)
        rewrite(copy.body, lambda each: [*test.body, each] if each is first else [each])
        loop.is_fallback = True
        return Block(end, [copy])
