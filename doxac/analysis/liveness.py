"""Liveness: a thing is live at a point if some path from there uses it before replacing it.

    a = copy xs        live: a
    n = load a.length  live: n
    return n           live: none

A set of things is the bits of an int. They may be variables or places: whoever asks says what each
instruction uses and replaces.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from doxac.analysis.dataflow import Backward
from doxac.ir.nodes import If, Instruction, Statement, Value
from doxac.ir.walk import mentioned

Thing = TypeVar("Thing")
UsesAndKills = Callable[[Instruction], tuple[int, int]]


class Liveness(Backward[int]):
    def __init__(self, body: list[Statement], uses_and_kills: UsesAndKills) -> None:
        super().__init__(0)
        self.uses_and_kills = uses_and_kills
        self.known: dict[Instruction, tuple[int, int]] = {}
        self.at_start = self.solve(body)

    def instruction(self, instruction: Instruction, after: int) -> int:
        if instruction not in self.known:
            self.known[instruction] = self.uses_and_kills(instruction)
        uses, kills = self.known[instruction]
        return (after & ~kills if kills else after) | uses

    def branch(self, branch: If, taken: int, not_taken: int) -> int:
        return taken | not_taken


def live_variables(body: list[Statement], bit: Callable[[Value], int]) -> Liveness:
    """`bit` gives 0 for a variable of no interest. A branch's condition does not count as a use."""

    def uses_and_kills(instruction: Instruction) -> tuple[int, int]:
        uses = 0
        for variable in mentioned(instruction):
            uses |= bit(variable)
        return uses, bit(instruction.target) if instruction.target else 0

    return Liveness(body, uses_and_kills)


def members(bits: int, things: Sequence[Thing]) -> Iterator[Thing]:
    """The things in a set, from the last to the first."""
    while bits:
        position = bits.bit_length() - 1
        yield things[position]
        bits ^= 1 << position
