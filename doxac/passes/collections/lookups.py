"""Looks a key up once, where the program asks twice.

%1 = find table, key            %1 = find table, key
if ...                   ->     if ...
    %2 = find table, key            %2 = copy %1
    push table[key], n              push table.found(%1), n
else                            else
    store table[key], n             store_at table, key, %1, n
"""

from __future__ import annotations

from doxac.analysis.effects import effects_of
from doxac.analysis.value_numbering import ValueNumbering
from doxac.ir import ops
from doxac.ir.nodes import (
    Function,
    Instruction,
    Into,
    Place,
    Program,
)
from doxac.ir.walk import altered, instructions, is_counted
from doxac.passes.collections.uses import first_place
from doxac.types import INT

CHANGES = {ops.STORE, ops.UPDATE, ops.PUSH, ops.APPEND}


def reuse_lookups(program: Program) -> None:
    searching = [
        function
        for function in program.functions
        if searches_again(function) and not function.has_aliases
    ]
    if searching:
        effects = effects_of(program)
        for function in searching:
            Lookups(function, effects)


def searches_again(function: Function) -> bool:
    ops_used = [
        it.op
        for it in instructions(function.body)
        if it.op is ops.FIND or entry_depth(it) is not None
    ]
    return ops.FIND in ops_used[:-1]


def entry_depth(instruction: Instruction) -> int | None:
    """Which step leads to the entry that an instruction changes, if its position would do.

    A counted value is left to the pass that moves it out of the entry that it will replace.
    """
    if instruction.op not in CHANGES:
        return None
    place = first_place(instruction)
    if instruction.op is ops.STORE and is_counted(place.type):
        return None
    return next((at for at, step in enumerate(place.steps) if step.into is Into.ENTRY), None)


class Lookups(ValueNumbering):
    def visit(self, instruction: Instruction) -> None:
        if instruction.op is ops.FIND:
            if earlier := self.leader(self.results[instruction]):
                instruction.op, instruction.operands = ops.COPY, [earlier]
        elif (depth := entry_depth(instruction)) is not None:
            self.change_by_position(instruction, depth)

    def change_by_position(self, change: Instruction, depth: int) -> None:
        place = first_place(change)
        table, entry = Place(place.root, place.steps[:depth]), place.steps[depth]
        key, *default = entry.operands
        lookup = self.named(ops.FIND, None, INT, self.operand(table), self.number(key))
        if not (position := self.leader(lookup)):
            return
        inner = place.steps[depth + 1 :]
        if change.op is ops.STORE and not inner:
            change.op, change.operands = ops.STORE_AT, [table, key, position, change.operands[1]]
        elif not default:
            found = altered(entry, into=Into.FOUND, operands=(position,))
            change.operands[0] = Place(place.root, (*table.steps, found, *inner))
