"""Moves the loops of a long cold function, or of any large one, into functions of their own.

LLVM's time grows faster than the size of a function, and the rest can then be left unoptimised.
"""

from __future__ import annotations

from collections import Counter

from doxac.analysis.effects import Effects
from doxac.analysis.loops import occurrences
from doxac.ir import ops
from doxac.ir.builder import Builder
from doxac.ir.nodes import (
    NO_VALUE,
    Block,
    Constant,
    Function,
    Instruction,
    Loop,
    Operand,
    Place,
    Program,
    Statement,
    Storage,
    Variable,
)
from doxac.ir.sites import Hidden, Inlining
from doxac.ir.walk import (
    LARGE,
    Copier,
    bodies,
    can_leave,
    completes,
    drop_unreachable,
    instructions,
    size,
)
from doxac.types import NOTHING

LONG = 600


def outline_loops(program: Program) -> None:
    long = [
        each for each in program.functions if size(each.body) > (LONG if each.is_cold else LARGE)
    ]
    if long:
        effects = Effects(program)
        for function in long:
            if not function.has_aliases:
                Outliner(function, effects).body(function.body)
        drop_unreachable(program)


class Outliner:
    def __init__(self, function: Function, effects: Effects) -> None:
        self.function = function
        self.effects = effects
        self.everywhere = occurrences(function.body) + Counter(function.parameters)
        self.assigned = set(function.parameters)  # so far, on every path

    def body(self, body: list[Statement]) -> None:
        added = []
        for position, statement in enumerate(body):
            if isinstance(statement, Instruction):
                if statement.target and statement.target not in self.assigned:
                    added.append(statement.target)
                    self.assigned.add(statement.target)
            elif call := self.outlined(statement):
                body[position] = call
            elif not isinstance(statement, Loop) or size(statement.body) > LARGE:
                for inner in bodies(statement):
                    self.body(inner)
        self.assigned.difference_update(added)

    def outlined(self, statement: Statement) -> Instruction | None:
        if not isinstance(statement, Block) or not is_whole_loop(statement):
            return None
        inside = occurrences([statement])
        shared = [
            variable
            for variable, count in inside.items()
            if variable.storage is not Storage.GLOBAL and count < self.everywhere[variable]
        ]
        written = self.effects.writes(statement).paths
        if any(variable in written and variable not in self.assigned for variable in shared):
            return None
        if any(variable.storage is Storage.LENT for variable in shared):
            return None
        lent = [variable for variable in shared if variable in written]
        # A backtrace shows the loop as the part of its function that it was.
        site = Hidden(instructions([statement])[0].site)
        # The loop works on locals, which it takes from the lent places and puts back afterwards.
        copier = Copier(moved=Inlining(self.function, site))
        holders = {each: Variable(each.name, each.type, Storage.LENT) for each in lent}
        parameters = [holders.get(each) or copier.variable(each) for each in shared]
        loop = Function(f"loop in {self.function.name}", parameters, NOTHING, site)
        builder = Builder(loop.body, site)
        with builder.inside(loop.body):
            for variable, holder in holders.items():
                builder.assign(copier.variable(variable), builder.load(Place(holder)))
                builder.store(Place(holder), Constant(holder.type, None))
            loop.body += copier.body([statement])
            for variable, holder in holders.items():
                builder.store(Place(holder), copier.variable(variable))
            builder.do(ops.RETURN, NO_VALUE)
        arguments: list[Operand] = [Place(each) if each in holders else each for each in shared]
        return Instruction(ops.CALL, None, arguments, site, detail=loop)


def is_whole_loop(block: Block) -> bool:
    """Whether it is a loop, perhaps with a fast copy, that is left only for the block's end."""
    is_loop = bool(block.body) and isinstance(block.body[-1], Loop)
    return is_loop and 0 < size(block.body) <= LARGE and completes([block]) and not can_leave(block)
