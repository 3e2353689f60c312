"""Adds all reference counting. No other pass, and no lowering, ever counts.

The rules, in the order in which they are applied:
1. A parameter is borrowed, unless the function changes it or keeps it.
2. A variable that is assigned once, from a place that nothing changes before its last use, is
   borrowed. Its uses keep the place's root alive.
3. Every other local owns one reference exactly while it is live: from an assignment to the last
   use that can follow it. That use takes the reference over if it can, and else a release follows.
"""

from __future__ import annotations

from doxac.analysis.borrows import Borrows, choose_owned_parameters, taken
from doxac.analysis.effects import Effects
from doxac.ir import ops
from doxac.ir.nodes import (
    Block,
    Function,
    If,
    Instruction,
    Jump,
    Label,
    Loop,
    Place,
    Program,
    Statement,
    Storage,
    Value,
    Variable,
)
from doxac.ir.walk import halts, is_counted, mentioned, places, rewrite
from doxac.source import Span


def count_references(program: Program) -> None:
    release_globals_at_exit(program)
    effects = Effects(program)
    choose_owned_parameters(program, effects)
    for function in program.functions:
        function.written = set(effects.summaries[function].lent_writes)
        Counting(function, Borrows(function, effects).lenders).run()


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
    """A backward walk with the set of live owners, as the bits of an int."""

    def __init__(self, function: Function, lenders: dict[Value, Value | None]) -> None:
        self.function = function
        self.lenders = lenders
        self.owners: list[Variable] = []
        self.bits: dict[Value, int] = {}
        self.live_at: dict[Label | Loop, int] = {}
        self.is_settled = False
        self.is_rewriting = False

    def run(self) -> None:
        body = self.function.body
        while not self.is_settled:
            self.is_settled = True
            self.body(body, 0)
        self.is_rewriting = True
        live = self.body(body, 0)
        given = sum(map(self.bit, self.function.owned))
        body[:0] = self.releases(given & ~live, self.function.site)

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

    def releases(self, dead: int, site: Span) -> list[Statement]:
        found: list[Statement] = []
        while dead and self.is_rewriting:
            position = dead.bit_length() - 1
            found.append(Instruction(ops.RELEASE, None, [self.owners[position]], site))
            dead ^= 1 << position
        return found

    def body(self, body: list[Statement], live: int) -> int:
        """Gives the owners that are live before `body`, from those that are live after it."""
        backwards: list[Statement] = []
        for statement in reversed(body):
            if isinstance(statement, Instruction):
                live, counted = self.instruction(statement, live)
                if statement.op is ops.IN_SCOPE and halts(backwards[-1:]):
                    counted = [statement]  # a debugger that stops at the panic finds them whole
                backwards += reversed(counted)
            else:
                live = self.control(statement, live)
                backwards.append(statement)
        if self.is_rewriting:
            body[:] = reversed(backwards)
        return live

    def control(self, statement: If | Block | Loop | Jump, live: int) -> int:
        match statement:
            case Jump(label):
                return self.live_at[label]
            case Block(label, body):
                self.live_at[label] = live
                return self.body(body, live)
            case Loop(body):
                assumed = self.live_at.get(statement, 0)
                self.live_at[statement] = self.body(body, assumed)
                self.is_settled &= self.live_at[statement] == assumed
                return self.live_at[statement]
            case If(_, then, otherwise):
                entries = [(branch, self.body(branch, live)) for branch in (then, otherwise)]
                live = entries[0][1] | entries[1][1]
                for branch, needed in entries:
                    if live != needed and not halts(branch):
                        branch[:0] = self.releases(live & ~needed, self.function.site)
                return live

    def instruction(self, instruction: Instruction, after: int) -> tuple[int, list[Statement]]:
        site, target = instruction.site, instruction.target
        if instruction.op.ends:
            after = 0
        result = self.bit(target)
        used = mentioned(instruction)
        consumed = [] if target in self.lenders else taken(instruction)
        consumed = [value for value in consumed if is_counted(value.type)]
        if not (result or consumed or any(map(self.needs, used))):
            return after, [instruction]

        for value in consumed:
            if isinstance(value, Variable):
                used.remove(value)
        borrowed = 0
        for variable in used:
            borrowed |= self.needs(variable)
        survivors = after & ~result
        before = survivors | borrowed
        retains: list[Statement] = []
        moved = 0
        for value in consumed:
            bit = self.bit(value)
            if bit and not bit & (survivors | borrowed | moved):
                moved |= bit
            elif isinstance(value, Variable):  # a constant's count is too large to run out
                retains.append(Instruction(ops.RETAIN, None, [value], site))
            before |= self.needs(value)

        # A lender that only a taken operand needed goes first, so that the operand may be unique.
        counted = [*retains, *self.releases(before & ~(survivors | borrowed | moved), site)]
        counted.append(instruction)
        if instruction.op.ends:
            return before, counted
        if result and instruction.op is ops.LOAD:
            counted.append(Instruction(ops.RETAIN, None, [target] if target else [], site))
        counted += self.releases(borrowed & ~survivors | result & ~after, site)
        return before, counted
