"""Finds the variables that only ever point into what outlasts the call, and so need no counting.

    var here is tree                           `tree` is borrowed, and nothing changes it
    while ... { here is here.left }            so all that `here` can reach stays where it is

`borrows` handles a variable with one assignment. A *cursor* may have many, but each must be from
a constant, a global or lent place that the function leaves alone, or a cursor. A parameter that
the function does not own counts as one.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable

from doxac.analysis.effects import Effects, is_volatile
from doxac.ir import ops
from doxac.ir.boxing import holds_flat
from doxac.ir.nodes import Function, Instruction, Into, Place, Storage, Value, Variable
from doxac.ir.walk import instructions, is_counted


class Cursors:
    def __init__(self, function: Function, effects: Effects) -> None:
        self.function = function
        self.body = instructions(function.body)
        assignments = Counter(each.target for each in self.body) + Counter(function.parameters)
        self.candidates = {each for each in assignments if each and can_point(each)}
        self.reassigned = {each for each in self.candidates if assignments[each] > 1}
        self.returned = {each.operands[0] for each in self.body if each.op is ops.RETURN}
        summary = effects.summaries[function]
        self.written = {*summary.lent_writes, *(root for root, _ in summary.global_writes)}
        if function.has_aliases:
            self.reassigned.clear()
        for instruction in self.body if self.reassigned else ():
            self.candidates -= {place.root for place in effects.changed_arguments(instruction)}
            if not source_of(instruction):
                self.candidates.discard(instruction.target)

    def find(self, taken: Callable[[Instruction], list[Value]]) -> set[Variable]:
        """The reassigned cursors, and the others that they come from.

        One that is given away is left to be an owner, which may then move its value.
        """
        found = self.candidates - self.function.owned
        while not found.isdisjoint(self.reassigned):
            lost: set[Value | None] = set()
            for instruction in self.body:
                source = source_of(instruction)
                if instruction.target in found and source and not self.lasts(source, found):
                    lost.add(instruction.target)
                elif instruction.target not in found and not self.is_returning(instruction):
                    lost.update(taken(instruction))
            if found.isdisjoint(lost):
                return self.with_sources(found & self.reassigned, found)
            found -= lost
        return set()

    def is_returning(self, instruction: Instruction) -> bool:
        is_widening = instruction.op is ops.CONVERT and instruction.target in self.returned
        return is_widening or instruction.op is ops.RETURN

    def lasts(self, root: Value, cursors: set[Variable]) -> bool:
        if root.storage is not Storage.LOCAL:
            return root not in self.written
        return root in cursors

    def with_sources(self, chosen: set[Variable], cursors: set[Variable]) -> set[Variable]:
        known = -1
        while known != (known := len(chosen)):
            chosen |= cursors & {source_of(each) for each in self.body if each.target in chosen}
        return chosen


def can_point(variable: Variable) -> bool:
    is_local = variable.storage is Storage.LOCAL
    return is_local and is_counted(variable.type) and not holds_flat(variable.type)


def source_of(instruction: Instruction) -> Value | None:
    """The variable or constant that it copies, or loads a part of."""
    if instruction.op not in (ops.COPY, ops.LOAD):
        return None
    (source,) = instruction.operands
    if not isinstance(source, Place):
        return source
    is_unsteady = is_volatile(source) or any(step.into is Into.ENTRY for step in source.steps)
    return None if is_unsteady else source.root
