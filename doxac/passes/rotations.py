"""Recognises a 32-bit rotation, which hashes and generators write with two shifts and a mask.

    @band(@bor(@shr(x, n), @shl(x, 32 - n)), 0xFFFFFFFF)
    @bor(@shr(x, n), @band(@shl(x, 32 - n), 0xFFFFFFFF))

Either is one instruction if `x` is known to fit in 32 bits. The two halves have no bit in common,
so `@bxor` or `+` may join them too.
"""

from __future__ import annotations

from doxac.analysis.linear import number
from doxac.analysis.relations import Relations
from doxac.ir import ops
from doxac.ir.builder import Builder
from doxac.ir.nodes import Instruction, Operand, Statement, known_integer
from doxac.types import INT

MASK = 2**32 - 1
JOINS = (ops.OR, ops.XOR, ops.ADD, ops.WRAPPING_ADD)


def find_rotations(
    found: list[Instruction], relations: Relations
) -> dict[Instruction, list[Statement]]:
    """What to put in the place of the instructions concerned."""
    if not any(each.op is ops.SHIFT_LEFT for each in found):
        return {}
    finder = Finder(found, relations)
    for instruction in found:
        finder.replace(instruction)
    return finder.replacements


class Finder:
    def __init__(self, found: list[Instruction], relations: Relations) -> None:
        self.relations = relations
        self.sources: dict[Operand | None, Instruction] = {
            each.target: each
            for each in found
            if each.target and each.target.type is INT and each.target in relations.fixed
            if each in relations.points
        }
        self.replacements: dict[Instruction, list[Statement]] = {}

    def unmasked(self, instruction: Instruction | None) -> Instruction | None:
        """What it takes the low 32 bits of, if that is what it does."""
        if instruction and instruction.op in (ops.AND, ops.MODULO, ops.REMAINDER):
            a, b = instruction.operands
            if known_integer(b) == MASK + (instruction.op is not ops.AND):
                return self.sources.get(a)
            if known_integer(a) == MASK and instruction.op is ops.AND:
                return self.sources.get(b)
        return None

    def replace(self, whole: Instruction) -> None:
        inside = self.unmasked(whole)
        join = inside or whole
        if join.op not in JOINS or join in self.replacements:
            return
        halves = [self.sources.get(each) for each in join.operands]
        for right, left in (halves, halves[::-1]):
            left = self.unmasked(left) or (left if inside else None)
            if right and left and right not in self.replacements and self.rotates(right, left):
                # It is worked out beside the shift, where that one's operands are sure to be.
                builder = Builder([], right.site)
                rotated = builder.integer(ops.ROTATE_32, *right.operands)
                self.replacements[right] = [*builder.body, right]
                copy = Instruction(ops.COPY, whole.target, [rotated], whole.site)
                self.replacements[whole] = [copy]
                return

    def rotates(self, right: Instruction, left: Instruction) -> bool:
        if (right.op, left.op) != (ops.SHIFT_RIGHT, ops.SHIFT_LEFT):
            return False
        point = self.relations.points[right]
        (x, down), (same_x, up) = point.numbers, self.relations.points[left].numbers
        return (
            x.equals(same_x)
            and (down + up).equals(number(32))
            and self.relations.facts.is_within(x, (0, MASK), point.context)
        )
