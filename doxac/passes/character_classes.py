"""Answers a chain of questions about one byte of a string from a table.

    %1 = character! text, i                                  %1 = character! text, i
    %2 = %1 >= 'a' and %1 <= 'z' or text[i] == '_'    ->     %2 = in_class <'_abc...z'> %1

The chain is run here on each byte, and on the empty string that lies at a string's end. A loop that
LLVM may vectorise keeps its comparisons, of which a vector does many at once.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Iterator
from operator import and_, eq, le, lt, ne, or_
from typing import Any

from doxac.analysis.effects import Effects, effects_of, single_assignments
from doxac.analysis.value_numbering import ValueNumbering
from doxac.ir import ops
from doxac.ir.nodes import (
    Block,
    CharacterClass,
    Constant,
    Function,
    If,
    Instruction,
    Jump,
    Label,
    Loop,
    Operand,
    Program,
    Statement,
    Value,
    Variable,
)
from doxac.ir.walk import bodies, can_panic, count_mentions, has_loop, instructions, statements
from doxac.passes.simplify import drop_dead_code
from doxac.types import STRING, TETRA

FEWEST_COMPARISONS = 3  # LLVM makes one of the two that test a range
LONGEST_CHAIN = 120
COMPARISONS = {ops.EQUAL: eq, ops.NOT_EQUAL: ne, ops.LESS: lt, ops.LESS_OR_EQUAL: le}
# Only for `true` and `false`, which are all that comparisons give.
LOGIC: dict[ops.Op, Callable[..., Any]] = {
    ops.COPY: int,
    ops.AND: and_,
    ops.OR: or_,
    ops.NOT: lambda truth: not truth,
}


def classify_characters(program: Program) -> None:
    for function in program.functions:
        body = instructions(function.body)
        is_scanning = any(each.op is ops.CHARACTER for each in body)
        if is_scanning and sum(map(is_comparison, body)) >= FEWEST_COMPARISONS:
            Classifier(function, effects_of(program)).run()


def is_comparison(instruction: Instruction) -> bool:
    """Of a string with a constant."""
    return instruction.op in COMPARISONS and any(
        isinstance(each, Constant) and each.type is STRING for each in instruction.operands
    )


def scalar_bodies(body: list[Statement], is_hot: bool) -> Iterator[list[Statement]]:
    """The lists of statements that run often, and not in vectors, the outer ones first."""
    if is_hot:
        yield body
    for statement in body:
        if not (isinstance(statement, Loop) and may_be_vectorised(statement)):
            for inner in bodies(statement):
                yield from scalar_bodies(inner, is_hot or isinstance(statement, Loop))


def may_be_vectorised(loop: Loop) -> bool:
    inside = statements(loop.body)
    ends = {each.label for each in inside if isinstance(each, Block)}
    exits = sum(isinstance(each, Jump) and each.label not in ends for each in inside)
    first = next((each for each in loop.body if not isinstance(each, Instruction)), None)
    is_counted = isinstance(first, If) and any(type(it) is Jump for it in first.otherwise)
    return (exits == 1 and is_counted and not has_loop(loop.body)) and not any(
        can_panic(each) or each.op.observable or (each.op.changes and each.op is not ops.STORE)
        for each in instructions(loop.body)
    )


class Classifier:
    def __init__(self, function: Function, effects: Effects) -> None:
        self.function = function
        self.fixed = single_assignments(function, effects)
        self.numbers = ValueNumbering(function, effects).results
        self.reads = count_mentions(function.body)

    def run(self) -> None:
        for body in scalar_bodies(self.function.body, not self.function.is_cold):
            for start, statement in enumerate(body):
                if isinstance(statement, Instruction) and is_comparison(statement):
                    self.replace_chain(body, start, statement)
        drop_dead_code(self.function.body, count_mentions(self.function.body))

    def character(self, operand: Operand | None) -> Hashable:
        """The value number of a string that is known to have at most one byte, or else None."""
        read = self.fixed.get(operand) if isinstance(operand, Variable) else None
        return self.numbers[read] if read and read.op is ops.CHARACTER else None

    def replace_chain(self, body: list[Statement], start: int, first: Instruction) -> None:
        subject = next(filter(self.character, first.operands), None)
        if not subject:
            return
        end = start
        while end < len(body) and self.can_join(body[end], self.character(subject)):
            end += 1
        for chain in (body[start:stop] for stop in range(end, start, -1)):
            inside = instructions(chain)
            if sum(map(is_comparison, inside)) < FEWEST_COMPARISONS or len(inside) > LONGEST_CHAIN:
                return
            answer = self.only_result(chain)
            if answer and (members := class_of(chain, answer)):
                body[start : start + len(chain)] = [
                    Instruction(ops.IN_CLASS, answer, [subject], first.site, detail=members)
                ]
                return

    def can_join(self, statement: Statement, character: Hashable) -> bool:
        inside = statements([statement])
        ends = {each.label for each in inside if isinstance(each, Block)}
        return all(
            self.is_about(each, character)
            if isinstance(each, Instruction)
            else not isinstance(each, Loop) and (not isinstance(each, Jump) or each.label in ends)
            for each in inside
        )

    def is_about(self, instruction: Instruction, character: Hashable) -> bool:
        """A second read of the same character cannot fail, and nor can a load on the way to it."""
        op, target, operands = instruction.op, instruction.target, instruction.operands
        if op is ops.CHARACTER:
            return self.character(target) == character
        if op is ops.LOAD:
            return not can_panic(instruction)
        if is_comparison(instruction):
            return character in map(self.character, operands)
        return op in LOGIC and target is not None and target.type is TETRA

    def only_result(self, chain: list[Statement]) -> Variable | None:
        """The one variable that it assigns and that is read elsewhere, if that is a truth value."""
        inside: Counter[Variable] = count_mentions(chain)
        targets = {each.target for each in instructions(chain) if each.target}
        results = [each for each in targets if self.reads[each] > inside[each]]
        return results[0] if len(results) == 1 and results[0].type is TETRA else None


class Unknown(Exception):
    """The chain depends on something other than the character."""


def class_of(chain: list[Statement], answer: Variable) -> CharacterClass | None:
    """Between the constants that it compares with, all bytes have the same answer."""
    operands = (each for it in instructions(chain) if is_comparison(it) for each in it.operands)
    firsts = {each.value[0] for each in operands if isinstance(each, Constant) and each.value}
    members, is_member = [], False
    try:
        for byte in range(256):
            if byte == 0 or byte in firsts or byte - 1 in firsts:
                is_member = Evaluation(bytes([byte])).result(chain, answer)
            members += [byte] * is_member
        return CharacterClass(bytes(members), Evaluation(b"").result(chain, answer))
    except Unknown:
        return None


class Evaluation:
    def __init__(self, character: bytes) -> None:
        self.character = character
        self.truths: dict[Value | None, int] = {}

    def result(self, chain: list[Statement], answer: Variable) -> bool:
        self.body(chain)
        return bool(self.truth(answer))

    def body(self, body: list[Statement]) -> Label | None:
        """Gives the label that it jumps to."""
        for statement in body:
            match statement:
                case Instruction():
                    self.instruction(statement)
                case If(condition, then, otherwise):
                    if left := self.body(then if self.truth(condition) else otherwise):
                        return left
                case Block(label, inner):
                    if (left := self.body(inner)) and left is not label:
                        return left
                case Jump(label):
                    return label
        return None

    def instruction(self, instruction: Instruction) -> None:
        op, target, operands = instruction.op, instruction.target, instruction.operands
        if op in COMPARISONS:
            self.truths[target] = COMPARISONS[op](*map(self.text, operands))
        elif op in LOGIC:
            self.truths[target] = LOGIC[op](*map(self.truth, operands))
        else:
            self.truths.pop(target, None)

    def text(self, operand: Operand) -> bytes:
        return (operand.value or b"") if isinstance(operand, Constant) else self.character

    def truth(self, operand: Operand) -> int:
        if isinstance(operand, Constant) and (operand.value or 0) in (0, 1):
            return int(operand.value or 0)
        if isinstance(operand, Variable) and operand in self.truths:
            return self.truths[operand]
        raise Unknown
