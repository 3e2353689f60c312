"""Builds a string in place of an array that is only filled and then joined.

    parts = copy []                 text = copy '';  gap = copy ''
    ...                             ...
    push parts, x            ->     append text, gap;  append text, x;  gap = copy ', '
    ...                             ...
    join line, parts, ', '          append line, text

At every moment `text` is what joining the array would give, so the order of events is untouched.
That needs a separator that never changes, and elements whose printed form cannot change later.
"""

from __future__ import annotations

from doxac.ir import ops
from doxac.ir.builder import Builder
from doxac.ir.nodes import (
    Function,
    Instruction,
    Into,
    Place,
    Program,
    Statement,
    Storage,
    Value,
    Variable,
    integer,
)
from doxac.ir.walk import instructions, rewrite
from doxac.passes.collections.uses import NO_TEXT, Uses, first_place, is_empty, may_change, value_of
from doxac.types import INT, STRING

FILLING = (ops.PUSH, ops.PUT, ops.PUT_IF, ops.TRIM)


def fuse_joins(program: Program) -> None:
    if program.shared:
        return  # an element that `@copy` shared can change after it was pushed
    for function in program.functions:
        joins = [each for each in instructions(function.body) if each.op is ops.JOIN]
        if not joins:
            continue
        uses = Uses(function)
        replacements: dict[Instruction, list[Statement]] = {}
        for array, separator in {join.operands[1]: join.operands[2] for join in joins}.items():
            if isinstance(array, Variable) and array not in function.parameters:
                joiner = Joiner(function, uses, array, value_of(separator))
                if joiner.is_only_joined():
                    replacements |= joiner.replacements()
        replace_all(function, replacements)


def replace_all(function: Function, replacements: dict[Instruction, list[Statement]]) -> None:
    rewrite(function.body, lambda each: replacements.get(each, [each]))


class Joiner:
    def __init__(self, function: Function, uses: Uses, array: Variable, separator: Value) -> None:
        self.function = function
        self.uses = uses
        self.array = array
        self.separator = separator
        self.text, self.gap = Variable("", STRING), Variable("", STRING)
        self.count = Variable("", INT)

    def is_only_joined(self) -> bool:
        is_steady = self.separator.storage is Storage.CONSTANT or (
            self.separator in self.function.parameters
            and not any(may_change(each, self.separator) for each in self.uses.of[self.separator])
        )
        return is_steady and all(map(self.is_allowed, self.uses.of[self.array]))

    def is_allowed(self, use: Instruction) -> bool:
        if use.target is self.array:
            return use.op is ops.COPY and (is_empty(use.operands[0]) or bool(self.allocation(use)))
        if use.op is ops.JOIN:
            separator = value_of(use.operands[2])
            return use.operands[1] is self.array and is_same_text(separator, self.separator)
        if use.op is ops.LOAD:
            return [step.into for step in first_place(use).steps] == [Into.LENGTH]
        return (
            use.op in FILLING and first_place(use).root is self.array and not first_place(use).steps
        )

    def allocation(self, start: Instruction) -> Instruction | None:
        """What made the empty array that `start` copies, if nothing else needs it."""
        match self.uses.of.get(value_of(start.operands[0])):
            case [made, copied] if copied is start and made.op is ops.EMPTY_ARRAY:
                return None if made.checked else made
        return None

    def replacements(self) -> dict[Instruction, list[Statement]]:
        found: dict[Instruction, list[Statement]] = {}
        is_counted = any(use.op is ops.LOAD for use in self.uses.of[self.array])
        for use in self.uses.of[self.array]:
            builder = Builder([], use.site)
            found[use] = builder.body
            if use.op is ops.COPY:
                self.start(builder, is_counted)
                if made := self.allocation(use):
                    found[made] = []
            elif use.op is ops.JOIN:
                builder.do(ops.APPEND, use.operands[0], self.text)
            elif use.op is ops.LOAD and use.target:
                builder.assign(use.target, self.count)
            elif use.op is ops.PUT_IF:
                with builder.when(value_of(use.operands[1])):
                    self.add(builder, value_of(use.operands[2]), is_counted)
            elif use.op in (ops.PUSH, ops.PUT):
                self.add(builder, value_of(use.operands[1]), is_counted)
        return found

    def start(self, builder: Builder, is_counted: bool) -> None:
        builder.assign(self.text, NO_TEXT)
        builder.assign(self.gap, NO_TEXT)
        if is_counted:
            builder.assign(self.count, integer(0))

    def add(self, builder: Builder, item: Value, is_counted: bool) -> None:
        builder.do(ops.APPEND, Place(self.text), self.gap)
        builder.do(ops.APPEND if item.type is STRING else ops.SHOW, Place(self.text), item)
        builder.assign(self.gap, self.separator)
        if is_counted:
            builder.assign(self.count, builder.integer(ops.ADD, self.count, integer(1)))


def is_same_text(first: Value, second: Value) -> bool:
    if isinstance(first, Variable) or isinstance(second, Variable):
        return first is second
    return bool(first.value == second.value)
