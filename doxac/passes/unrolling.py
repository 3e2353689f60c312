"""Writes out a short loop of a few known turns, such as one over a cell's neighbours.

LLVM would do so too, but only this makes the loop around it innermost, and so open to `loops`.
"""

from __future__ import annotations

from collections import Counter

from doxac.analysis.effects import Effects
from doxac.analysis.loops import LoopShape, occurrences
from doxac.ir import ops
from doxac.ir.nodes import (
    Block,
    Instruction,
    Jump,
    Loop,
    Program,
    Statement,
    Variable,
    known_integer,
)
from doxac.ir.walk import Copier, bodies, completes, has_loop, size
from doxac.passes.simplify import simplify_function

MOST_TURNS = 8
LARGEST_UNROLLED = 160


def unroll_loops(program: Program) -> None:
    effects = Effects(program)
    for function in program.functions:
        if has_loop(function.body):
            unroller = Unroller(effects, occurrences(function.body) + Counter(function.parameters))
            unroller.body(function.body, is_in_loop=False)
            if unroller.has_unrolled:
                effects.remembered.clear()
                simplify_function(function, effects)


class Unroller:
    def __init__(self, effects: Effects, everywhere: Counter[Variable]) -> None:
        self.effects = effects
        self.everywhere = everywhere
        self.has_unrolled = False

    def body(self, body: list[Statement], is_in_loop: bool) -> None:
        for position, statement in enumerate(body):
            for inner in bodies(statement):
                self.body(inner, is_in_loop or isinstance(statement, Loop))
            match statement:
                case Block(_, [Loop() as loop]) if is_in_loop and position:
                    if turns := self.written_out(body[position - 1], loop):
                        statement.body = turns

    def written_out(self, start: Statement, loop: Loop) -> list[Statement]:
        if not isinstance(start, Instruction) or start.op is not ops.COPY or has_loop(loop.body):
            return []
        shape = LoopShape(loop, self.effects, self.everywhere)
        count = shape.count
        if not count or count.variable is not start.target or not completes(loop.body):
            return []
        leave = count.test.otherwise[0]
        first, bound, stride = map(known_integer, (start.operands[0], count.bound, count.stride))
        if first is None or bound is None or not stride or abs(bound - first) > MOST_TURNS:
            return []
        sign = 1 if count.ascends else -1
        turns = len(range(first, bound + sign * count.includes_bound, sign * stride))
        if not isinstance(leave, Jump) or turns * size(loop.body) > LARGEST_UNROLLED:
            return []
        # Each turn keeps its test, and one more ends the loop. `simplify` then folds them away.
        last_test = [*loop.body[: loop.body.index(count.test)], leave]
        pieces = [*[loop.body] * turns, last_test]
        written = [
            each for piece in pieces for each in Copier(shape.private.__contains__).body(piece)
        ]
        self.everywhere.subtract(occurrences(loop.body))
        self.everywhere.update(occurrences(written))
        self.effects.remembered.clear()
        self.has_unrolled = True
        return written
