"""Writes out a short loop of a few known turns, such as one over a cell's neighbours.

LLVM would do so too, but only this makes the loop around it innermost, and so open to versioning.
"""

from __future__ import annotations

from collections import Counter

from doxac.analysis.arithmetic import COMPARISONS
from doxac.analysis.effects import Effects
from doxac.analysis.linear import number
from doxac.analysis.loops import LoopVariables, occurrences
from doxac.analysis.relations import Relations
from doxac.analysis.trip_count import find_trip_count, way_out
from doxac.ir import ops
from doxac.ir.nodes import (
    Block,
    Instruction,
    Loop,
    Program,
    Statement,
    Variable,
    known_integer,
)
from doxac.ir.walk import Copier, bodies, has_loop, size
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


def has_fixed_bound(loop: Loop) -> bool:
    """A quick look, which saves analysing most loops."""
    return any(
        isinstance(each, Instruction)
        and each.op in COMPARISONS
        and any(known_integer(operand) is not None for operand in each.operands)
        for each in loop.body
    )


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
        first = known_integer(start.operands[0])
        if first is None or size(loop.body) > LARGEST_UNROLLED or not has_fixed_bound(loop):
            return []
        variables = LoopVariables(loop, self.effects, self.everywhere)
        relations = Relations([loop], self.effects, variables.temporaries)
        count = find_trip_count(loop, relations, lambda value: not value.terms)
        counter = relations.carried[loop].get(start.target) if start.target else None
        if not count or not counter:
            return []
        slack = count.slack.replacing({counter: number(first)})
        turns = slack.constant // count.pace.constant + 1
        if slack.terms or not 0 < turns <= MOST_TURNS or turns * size(loop.body) > LARGEST_UNROLLED:
            return []
        leave = way_out(count.test)
        assert leave
        # Each turn keeps its test, and one more ends the loop. `simplify` then folds them away.
        last_test = [*loop.body[: loop.body.index(count.test)], leave]
        pieces = [*[loop.body] * turns, last_test]
        written = [
            each for piece in pieces for each in Copier(variables.private.__contains__).body(piece)
        ]
        self.everywhere.subtract(occurrences(loop.body))
        self.everywhere.update(occurrences(written))
        self.effects.remembered.clear()
        self.has_unrolled = True
        return written
