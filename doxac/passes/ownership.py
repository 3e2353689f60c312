"""Adds all reference counting. No other pass, and no lowering, ever counts.

First `moves` empties the dead places whose values are wanted elsewhere. Then, in this order:
1. A parameter is borrowed, unless the function changes it or keeps it.
2. A variable that is assigned once, from a place that nothing changes before its last use, is
   borrowed. Its uses keep the place's root alive. So is a cursor, which walks what is borrowed.
3. Every other local owns one reference exactly while it is live: from an assignment to the last
   use that can follow it. That use takes the reference over if it can, and else a release follows.
"""

from __future__ import annotations

from doxac.analysis.borrows import (
    Borrows,
    choose_addressed_parameters,
    choose_owned_parameters,
    taken,
)
from doxac.analysis.effects import Effects
from doxac.analysis.liveness import Liveness, members
from doxac.ir import ops
from doxac.ir.nodes import (
    Function,
    If,
    Instruction,
    Place,
    Program,
    Statement,
    Storage,
    Value,
    Variable,
)
from doxac.ir.walk import bodies, halts, is_counted, mentioned, places, rewrite
from doxac.passes.moves import move_from_dead_places
from doxac.source import Span


def count_references(program: Program) -> None:
    release_globals_at_exit(program)
    effects = Effects(program)
    move_from_dead_places(program, effects)
    choose_owned_parameters(program, effects)
    choose_addressed_parameters(program, effects)
    for function in program.functions:
        function.written = set(effects.summaries[function].lent_writes)
        borrows = Borrows(function, effects)
        function.by_address |= borrows.by_address
        Counting(function, borrows.lenders).run()


def release_globals_at_exit(program: Program) -> None:
    declared: dict[Value, Place] = {}

    def replace(instruction: Instruction) -> list[Statement]:
        if instruction.op is ops.STORE and instruction.detail == "first":
            declared.update((it.root, it) for it in places(instruction) if is_counted(it.type))
        if instruction.op is not ops.RETURN:
            return [instruction]
        site = instruction.site
        releases = [Instruction(ops.RELEASE, None, [place], site) for place in declared.values()]
        return [*releases, instruction]

    rewrite(program.main.body, replace)


class Counting:
    """Sets of owners are the bits of an int."""

    def __init__(self, function: Function, lenders: dict[Value, Value | None]) -> None:
        self.function = function
        self.lenders = lenders
        self.owners: list[Variable] = []
        self.bits: dict[Value, int] = {}
        self.live = Liveness(function.body, self.uses_and_kills)

    def run(self) -> None:
        body = self.function.body
        self.body(body)
        given = sum(self.bit(each) for each in self.function.parameters)
        body[:0] = self.releases(given & ~self.live.at_start, self.function.site)

    def bit(self, value: Value | None) -> int:
        """The bit of a local that owns what it holds, and 0 for any other value."""
        if not isinstance(value, Variable):
            return 0
        if value not in self.bits:
            self.bits[value] = 0
            is_counted_local = value.storage is Storage.LOCAL and is_counted(value.type)
            if is_counted_local and value not in self.lenders:
                self.bits[value] = 1 << len(self.owners)
                self.owners.append(value)
        return self.bits[value]

    def needs(self, value: Value) -> int:
        """The owner that a use of `value` keeps alive."""
        return self.bit(self.lenders.get(value, value))

    def uses_and_kills(self, instruction: Instruction) -> tuple[int, int]:
        uses = 0
        for variable in mentioned(instruction):
            uses |= self.needs(variable)
        return uses, self.bit(instruction.target)

    def releases(self, dead: int, site: Span) -> list[Statement]:
        return [Instruction(ops.RELEASE, None, [each], site) for each in members(dead, self.owners)]

    def body(self, body: list[Statement]) -> None:
        counted: list[Statement] = []
        for position, statement in enumerate(body):
            if not isinstance(statement, Instruction):
                self.control(statement)
                counted.append(statement)
            elif statement.op is ops.IN_SCOPE and halts(body[position + 1 : position + 2]):
                counted.append(statement)  # a debugger that stops at the panic finds them whole
            else:
                counted += self.instruction(statement)
        body[:] = counted

    def control(self, statement: Statement) -> None:
        for inner in bodies(statement):
            dying = 0
            if isinstance(statement, If):
                dying = self.live.before[statement] & ~self.live.on_entering(inner, statement)
            self.body(inner)
            if dying and not halts(inner):
                inner[:0] = self.releases(dying, self.function.site)

    def instruction(self, instruction: Instruction) -> list[Statement]:
        site, target, after = instruction.site, instruction.target, self.live.after[instruction]
        result = self.bit(target)
        consumed = [] if target in self.lenders else taken(instruction)
        consumed = [value for value in consumed if is_counted(value.type)]
        if not consumed and self.live.known[instruction] == (0, 0):
            return [instruction]

        used = mentioned(instruction)
        for value in consumed:
            if isinstance(value, Variable):
                used.remove(value)
        borrowed = 0
        for variable in used:
            borrowed |= self.needs(variable)
        survivors = after & ~result
        retains: list[Statement] = []
        moved = 0
        for value in consumed:
            bit = self.bit(value)
            if bit and not bit & (survivors | borrowed | moved):
                moved |= bit
            elif isinstance(value, Variable):  # a constant's count is too large to run out
                retains.append(Instruction(ops.RETAIN, None, [value], site))

        # A lender that only a taken operand needed goes first, so that the operand may be unique.
        before = self.live.before[instruction]
        counted = [*retains, *self.releases(before & ~(survivors | borrowed | moved), site)]
        counted.append(instruction)
        if instruction.op.ends:
            return counted
        if result and instruction.op is ops.LOAD:
            counted.append(Instruction(ops.RETAIN, None, [target] if target else [], site))
        counted += self.releases(borrowed & ~survivors | result & ~after, site)
        return counted
