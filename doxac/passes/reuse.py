"""Turns rebuilding a boxed struct into changing it, where the old one is not used again.

    left = load tree.left
    right = load tree.right                  %1 = load tree.left
    %2 = call <insert> left, key       ->    %2 = call <insert> %1, key
    %3 = struct %2, right                    store tree.left, %2
                                             %3 = copy tree

It is safe because `tree` is dead afterwards, and a store copies a box that others share. Fields
are loaded anew just where they are used, so that `moves` can take them and no other is counted.
"""

from __future__ import annotations

from collections import defaultdict

from doxac.analysis.dataflow import Forward
from doxac.analysis.effects import Effects, effects_of, single_assignments
from doxac.analysis.liveness import Liveness
from doxac.ir import ops
from doxac.ir.boxing import is_boxed
from doxac.ir.builder import Builder
from doxac.ir.nodes import (
    Function,
    If,
    Instruction,
    Into,
    Loop,
    Operand,
    Place,
    Program,
    Statement,
    Value,
)
from doxac.ir.walk import (
    Copier,
    count_mentions,
    instructions,
    is_counted,
    mentioned,
    normalised,
    rewrite,
    trusted,
)
from doxac.passes.simplify import drop_dead_code
from doxac.types import Record

FIELD_OF_LOCAL = ([Into.FIELD], [Into.MEMBER, Into.FIELD])
Changed = frozenset[Value]  # the old structs that may have been changed by now


def reuse_boxes(program: Program) -> None:
    effects = None
    for function in program.functions:
        made = [each for each in instructions(function.body) if makes_box(each)]
        if made and not function.borrows_all:
            effects = effects or effects_of(program)
            Reuse(function, effects, made).run()


def makes_box(instruction: Instruction) -> bool:
    target = instruction.target
    return instruction.op is ops.STRUCT and target is not None and is_boxed(target.type)


def whole_of(field: Place) -> Place:
    return Place(field.root, field.steps[:-1])


def loaded_fields(function: Function, effects: Effects) -> dict[Operand, Place]:
    """The variables that hold a field of a local, where neither ever changes."""
    originals: dict[Operand, Value] = {}  # what each such variable is a copy of, or itself
    fields: dict[Operand, Place] = {}
    for variable, assignment in single_assignments(function, effects).items():
        originals[variable] = variable
        if not assignment or not assignment.operands:
            continue
        source = assignment.operands[0]
        if assignment.op is ops.COPY and source in originals:
            originals[variable] = originals[source]
            if source in fields:
                fields[variable] = fields[source]
        elif assignment.op is ops.LOAD and isinstance(source, Place):
            is_field = [step.into for step in source.steps] in FIELD_OF_LOCAL
            if is_field and source.root in originals:
                fields[variable] = trusted(Place(originals[source.root], source.steps))
    return fields


class Reuse(Forward[Changed]):
    def __init__(self, function: Function, effects: Effects, made: list[Instruction]) -> None:
        super().__init__()
        self.function = function
        self.fields = loaded_fields(function, effects)
        self.originals = {each: old for each in made if (old := self.original(each))}
        self.replacements: dict[Instruction, list[Statement]] = {}
        self.reused: set[Value] = set()

    def original(self, struct: Instruction) -> Place | None:
        """A struct of the same type, of which it keeps a field as it is."""
        assert struct.target and isinstance(struct.target.type, Record)
        for name, operand in zip(struct.target.type.fields, struct.operands, strict=True):
            field = self.fields.get(operand)
            if (
                field
                and whole_of(field).type == struct.target.type
                and field.steps[-1].name == name
            ):
                return whole_of(field)
        return None

    def run(self) -> None:
        self.reused = self.dying_roots() if self.originals else set()
        if self.reused:
            body = self.function.body
            self.body(body, frozenset())
            rewrite(body, lambda each: self.replacements.get(each, [each]))
            drop_dead_code(body, count_mentions(body))

    def dying_roots(self) -> set[Value]:
        """Those that are dead wherever they are rebuilt. One rebuilt twice is likely shared."""
        bits: dict[Value | None, int] = defaultdict(int)
        for position, old in enumerate(self.originals.values()):
            bits[old.root] = 1 << position

        def uses_and_kills(instruction: Instruction) -> tuple[int, int]:
            old = self.originals.get(instruction)
            used = {*mentioned(instruction), old.root if old else None}
            return sum(bits[each] for each in used), bits[instruction.target]

        live = Liveness(self.function.body, uses_and_kills)
        needed = {old.root for it, old in self.originals.items() if live.after[it] & bits[old.root]}
        return {old.root for old in self.originals.values()} - needed

    def instruction(self, instruction: Instruction, state: Changed) -> Changed:
        builder = Builder([], instruction.site)
        old = self.originals.get(instruction)
        if old and old.root in self.reused:
            self.change(builder, instruction, old)
            self.replacements[instruction] = builder.body
            return state | {old.root}
        reloaded: dict[Value, Place] = {
            variable: Place(builder.load(field))
            for variable in dict.fromkeys(mentioned(instruction))
            if (field := self.fields.get(variable))
            and is_counted(variable.type)
            and field.root in self.reused - state
        }
        if reloaded:
            twin = Copier(lambda variable: False, reloaded).statement(instruction)
            self.replacements[instruction] = [*builder.body, twin]
        return state - {instruction.target} if instruction.target in state else state

    def change(self, builder: Builder, struct: Instruction, old: Place) -> None:
        assert struct.target and isinstance(old.type, Record)
        for name, operand in zip(old.type.fields, struct.operands, strict=True):
            field = self.fields.get(operand)
            if not (field and field.root is old.root and field.steps[-1].name == name):
                builder.do(ops.STORE, builder.field(old, name), operand)
        builder.body.append(normalised(Instruction(ops.LOAD, struct.target, [old], struct.site)))

    def branch(self, branch: If, state: Changed) -> tuple[Changed, Changed]:
        return state, state

    def join(self, states: list[Changed]) -> Changed:
        return frozenset().union(*states)

    def start_of_turn(self, loop: Loop, state: Changed) -> Changed:
        """A struct that the loop itself changes may have been changed at an earlier turn."""
        inside = (self.originals.get(each) for each in instructions(loop.body))
        return state | {old.root for old in inside if old}

    def end_of_turn(self, loop: Loop, state: Changed) -> None:
        pass
