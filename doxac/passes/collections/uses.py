"""Where variables and places are used: the questions that the passes in this folder share."""

from __future__ import annotations

from doxac.analysis.effects import Effects, path_of, paths_overlap
from doxac.ir import ops
from doxac.ir.nodes import (
    Constant,
    Function,
    Instruction,
    Into,
    Operand,
    Place,
    Statement,
    Storage,
    Value,
    Variable,
)
from doxac.ir.walk import bodies, is_counted, mentioned
from doxac.types import STRING

NO_TEXT = Constant(STRING, b"")


def is_empty(operand: Operand) -> bool:
    return isinstance(operand, Constant) and not operand.value


def first_place(instruction: Instruction) -> Place:
    place = instruction.operands[0]
    assert isinstance(place, Place)
    return place


def value_of(operand: Operand) -> Value:
    assert not isinstance(operand, Place)
    return operand


def is_plain(place: Place) -> bool:
    """Whether it is a variable or a field of one, so that finding it never panics or copies."""
    return all(step.into is Into.FIELD for step in place.steps)


def is_same(first: Place, second: Place) -> bool:
    """`second` is a plain place."""
    return first.root is second.root and is_plain(first) and path_of(first) == path_of(second)


def reaches(instruction: Instruction, place: Place, effects: Effects) -> bool:
    """Whether it may read or change any of `place`, in a function without aliases."""
    root = place.root
    if instruction.target is root:
        return True
    for operand in instruction.operands:
        if not isinstance(operand, Place):
            if operand is root:
                return True
        elif any(root in step.operands for step in operand.steps) or (
            operand.root is root and paths_overlap(path_of(operand), path_of(place))
        ):
            return True
    callee = root.storage is Storage.GLOBAL and effects.callee(instruction)
    return bool(callee and root in callee.uses)


def may_change(instruction: Instruction, value: Operand) -> bool:
    """`value` is a local or a constant."""
    return instruction.target is value or (
        (instruction.op.changes or instruction.op is ops.CALL)
        and any(isinstance(each, Place) and each.root is value for each in instruction.operands)
    )


class Uses:
    """The instructions that assign or mention each variable, and where each statement lies."""

    def __init__(self, function: Function) -> None:
        self.of: dict[Value, list[Instruction]] = {}
        self.homes: dict[Statement, tuple[list[Statement], Statement | None]] = {}
        self.scan(function.body, None)

    def scan(self, body: list[Statement], parent: Statement | None) -> None:
        for statement in body:
            self.homes[statement] = body, parent
            if isinstance(statement, Instruction):
                variables: list[Variable | None] = [*mentioned(statement), statement.target]
                for variable in filter(None, dict.fromkeys(variables)):
                    self.of.setdefault(variable, []).append(statement)
            for inner in bodies(statement):
                self.scan(inner, statement)

    def copies_of(self, place: Place) -> set[Value]:
        """The variables that may hold what `place` holds, because one was loaded from the other.

        A write that moved up past the use of one would find the storage shared, and copy it all.
        """
        found: set[Value] = set()
        pending = [place]
        while pending:
            whole = pending.pop()
            for use in self.of.get(whole.root, []):
                copy = use.target
                if use.op not in (ops.COPY, ops.LOAD) or not copy or not is_counted(copy.type):
                    continue
                source = use.operands[0]
                source = source if isinstance(source, Place) else Place(source)
                is_around = path_of(whole)[: len(source.steps)] == path_of(source)
                if copy is place.root:
                    found.add(source.root)
                elif source.root is whole.root and is_around and copy not in found:
                    found.add(copy)
                    pending.append(Place(copy, whole.steps[len(source.steps) :]))
        return found - {place.root}

    def ancestry(self, statement: Statement | None) -> list[Statement]:
        """The statements around it, from the outermost down to itself."""
        chain = []
        while statement:
            chain.append(statement)
            statement = self.homes[statement][1]
        return chain[::-1]

    def extent(self, variable: Value) -> tuple[list[Statement], int, int]:
        """The shortest run of statements, `body[start:end]`, that holds every use of it."""
        common: list[Statement] = []
        for level in zip(*map(self.ancestry, self.of[variable]), strict=False):
            if any(self.homes[each][0] is not self.homes[level[0]][0] for each in level):
                break
            common = list(level)
        body = self.homes[common[0]][0]
        positions = [body.index(each) for each in set(common)]
        return body, min(positions), max(positions) + 1
