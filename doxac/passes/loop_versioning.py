"""Gives each innermost loop a second copy, without the checks that one guard can prove.

    block slow
        unless first and last index are in bounds, and the array is unique
            jump slow
        loop ...      the copy, with no checks
    loop ...          the original

LLVM can vectorise the copy, and the original panics at the very turn where it always did.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable

from doxac.analysis.effects import Effects, effects_of
from doxac.analysis.loops import LoopVariables, constants_after, is_costly, occurrences
from doxac.analysis.preconditions import Preconditions
from doxac.ir import ops
from doxac.ir.nodes import (
    Block,
    Instruction,
    Into,
    Loop,
    Program,
    Statement,
    Value,
    Variable,
)
from doxac.ir.walk import bodies, can_panic, completes, has_loop, instructions, places, size
from doxac.passes.loop_checks import CheckRemoval, Version

LARGEST_COUNTED, LARGEST_UNCOUNTED = 300, 60
FEW_TURNS = 4


def version_loops(program: Program, improve: Callable[[Version], bool]) -> None:
    """`improve` may finish the guard with the copy in some better way, and says whether it did."""
    effects = effects_of(program)
    for function in program.functions:
        if function.has_aliases:
            continue
        if has_loop(function.body):
            everywhere = occurrences(function.body)
            everywhere.update(function.parameters)
            Versioner(effects, everywhere, improve).body(function.body, {})


class Versioner:
    def __init__(
        self,
        effects: Effects,
        everywhere: Counter[Variable],
        improve: Callable[[Version], bool],
    ) -> None:
        self.effects = effects
        self.everywhere = everywhere
        self.improve = improve

    def body(self, body: list[Statement], starts: dict[Value, int]) -> bool:
        """Says whether there is a loop in it. `starts` are the constants known as it begins."""
        found = False
        rewritten: list[Statement] = []
        for statement in body:
            if isinstance(statement, Instruction):
                rewritten.append(statement)
                continue
            known = constants_after(rewritten) if rewritten else starts
            is_loop = isinstance(statement, Loop)
            holds_loop = sum(
                self.body(each, {} if is_loop else known) for each in bodies(statement)
            )
            rewritten += (
                self.versions(statement, known) if is_loop and not holds_loop else [statement]
            )
            found |= bool(holds_loop) or is_loop
        body[:] = rewritten
        return found

    def versions(self, loop: Statement, starts: dict[Value, int]) -> list[Statement]:
        assert isinstance(loop, Loop)
        if loop.is_fallback or not 0 < size(loop.body) <= LARGEST_COUNTED:
            return [loop]
        if is_costly(loop, None) or not any(map(has_check, instructions(loop.body))):
            return [loop]
        variables = LoopVariables(loop, self.effects, self.everywhere)
        needs = Preconditions(loop, self.effects, variables.temporaries, starts)
        if not is_worth_copying(loop, needs):
            return [loop]
        needs.relations.add_induction()
        version = Version(variables, needs, self.effects)
        guard = version.guard
        gain = CheckRemoval(version, self.effects).run()
        if not self.improve(version):
            if not gain:
                return [loop]
            guard.body.append(version.fast)
        if guard.failed not in guard.aimed_at and not completes(guard.body):
            return guard.body
        loop.is_fallback = True
        return [Block(guard.failed, guard.body), loop]


def has_check(instruction: Instruction) -> bool:
    """A write to an element checks whether its array is shared."""
    may_write = instruction.op.changes or instruction.op is ops.CALL
    steps = (step for place in places(instruction) for step in place.steps)
    return can_panic(instruction) or (may_write and any(it.into is Into.ELEMENT for it in steps))


def is_worth_copying(loop: Loop, needs: Preconditions) -> bool:
    count = needs.count
    if loop not in needs.relations.finished or is_costly(loop, count.test if count else None):
        return False
    if not count:
        return size(loop.body) <= LARGEST_UNCOUNTED
    return count.first_slack.bounds[1] >= FEW_TURNS
