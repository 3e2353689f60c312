"""Writes out a short loop of a few known turns, such as one over a cell's neighbours.

LLVM would do so too, but only this makes the loop around it innermost, and so open to versioning.
For the same reason a function that is left with no loop is inlined into a loop that calls it.
"""

from __future__ import annotations

from collections import Counter

from doxac.analysis.arithmetic import COMPARISONS
from doxac.analysis.effects import Effects, effects_of
from doxac.analysis.loops import LoopVariables, constants_after, occurrences
from doxac.analysis.relations import Relations
from doxac.analysis.trip_count import find_trip_count, way_out
from doxac.ir import ops
from doxac.ir.nodes import (
    Block,
    Function,
    Instruction,
    Loop,
    Program,
    Statement,
    Value,
    Variable,
    known_integer,
)
from doxac.ir.walk import (
    Copier,
    bodies,
    drop_unreachable,
    has_loop,
    instructions,
    referenced_functions,
    size,
    statements,
)
from doxac.passes.inlining import inline_into
from doxac.passes.simplify import simplify_function

MOST_TURNS = 8
LARGEST_UNROLLED = 320


def unroll_loops(program: Program, may_inline: bool) -> None:
    effects = effects_of(program)
    straight: set[Function] = set()  # those that had loops, and so were not inlined before
    for function in program.functions:
        if not has_loop(function.body):
            continue
        unroller = Unroller(effects, occurrences(function.body) + Counter(function.parameters))
        unroller.body(function.body, is_hot=not function.is_cold)
        has_inlined = bool(straight) and inline_into_innermost(function.body, straight)
        if unroller.has_unrolled or has_inlined:
            effects.remembered.clear()
            simplify_function(function, effects)
            if may_inline and is_worth_inlining(function):
                straight.add(function)
    if straight:
        drop_unreachable(program)


def is_worth_inlining(function: Function) -> bool:
    return (
        not has_loop(function.body)
        and size(function.body) <= LARGEST_UNROLLED
        and function not in referenced_functions(function)
        and not function.has_aliases
    )


def inline_into_innermost(body: list[Statement], callees: set[Function]) -> bool:
    """Only there can the loop passes make use of it. Says whether it found a call."""
    found = False
    for loop in statements(body):
        if isinstance(loop, Loop) and not has_loop(loop.body):
            calls = [each for each in instructions(loop.body) if each.op is ops.CALL]
            if sum(each.callee in callees for each in calls) == 1:
                inline_into(loop.body, callees, is_hot=True)
                found = True
    return found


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

    def body(self, body: list[Statement], is_hot: bool) -> None:
        for position, statement in enumerate(body):
            for inner in bodies(statement):
                self.body(inner, is_hot or isinstance(statement, Loop))
            match statement:
                case Block(_, [Loop() as loop]) if is_hot and not has_loop(loop.body):
                    if turns := self.written_out(loop, constants_after(body[:position])):
                        statement.body = turns

    def written_out(self, loop: Loop, starts: dict[Value, int]) -> list[Statement]:
        if not starts or size(loop.body) > LARGEST_UNROLLED or not has_fixed_bound(loop):
            return []
        variables = LoopVariables(loop, self.effects, self.everywhere)
        relations = Relations([loop], self.effects, variables.temporaries, starts=starts)
        count = find_trip_count(loop, relations, lambda value: not value.terms)
        if not count or count.first_slack.terms:
            return []
        turns = count.first_slack.constant // count.pace.constant + 1
        if not 0 < turns <= MOST_TURNS or turns * size(loop.body) > LARGEST_UNROLLED:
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
