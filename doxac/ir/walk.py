"""Walking, questioning and copying IR."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Iterable
from typing import assert_never

from doxac.ir import ops
from doxac.ir.boxing import is_boxed
from doxac.ir.nodes import (
    Block,
    Function,
    If,
    Instruction,
    Jump,
    Label,
    Loop,
    Operand,
    Place,
    Program,
    Statement,
    Step,
    Storage,
    Value,
    Variable,
)
from doxac.source import Span
from doxac.types import (
    STRING,
    Array,
    Enum,
    Flat,
    Map,
    Primitive,
    Signature,
    Struct,
    Tuple,
    Type,
    Union,
    Variant,
    components,
    kind_of,
)


def bodies(statement: Statement) -> tuple[list[Statement], ...]:
    if isinstance(statement, Instruction):
        return ()
    if isinstance(statement, If):
        return (statement.then, statement.otherwise)
    return () if isinstance(statement, Jump) else (statement.body,)


def statements(body: Iterable[Statement], found: list[Statement] | None = None) -> list[Statement]:
    """Every statement at any depth, in the order written."""
    found = [] if found is None else found
    for statement in body:
        found.append(statement)
        # Every pass comes through here many times, so it does without `bodies`.
        if type(statement) is If:
            statements(statement.then, found)
            statements(statement.otherwise, found)
        elif type(statement) is Block or type(statement) is Loop:
            statements(statement.body, found)
    return found


def instructions(body: Iterable[Statement]) -> list[Instruction]:
    return [statement for statement in statements(body) if type(statement) is Instruction]


def rewrite(body: list[Statement], replace: Callable[[Instruction], list[Statement]]) -> None:
    """Puts `replace(instruction)` in the place of every instruction."""
    rewritten: list[Statement] = []
    for statement in body:
        if isinstance(statement, Instruction):
            rewritten += replace(statement)
        else:
            for inner in bodies(statement):
                rewrite(inner, replace)
            rewritten.append(statement)
    body[:] = rewritten


def places(instruction: Instruction) -> list[Place]:
    return [operand for operand in instruction.operands if isinstance(operand, Place)]


def mentioned(statement: Statement) -> list[Variable]:
    """The variables that a statement itself reads or changes in place: not its target."""
    if isinstance(statement, If):
        return [statement.condition] if isinstance(statement.condition, Variable) else []
    found = []
    for operand in statement.operands if isinstance(statement, Instruction) else ():
        if type(operand) is Variable:
            found.append(operand)
        elif type(operand) is Place:
            if type(operand.root) is Variable:
                found.append(operand.root)
            for step in operand.steps:
                found += [index for index in step.operands if type(index) is Variable]
    return found


def count_mentions(body: Iterable[Statement]) -> Counter[Variable]:
    return Counter(variable for statement in statements(body) for variable in mentioned(statement))


def can_panic(instruction: Instruction) -> bool:
    return instruction.checked or any(
        step.checked for place in places(instruction) for step in place.steps
    )


def completes(body: list[Statement]) -> bool:
    """Whether control can reach the end of `body`."""
    last = body[-1] if body else None
    if isinstance(last, Instruction):
        return not last.op.ends
    if isinstance(last, If):
        return completes(last.then) or completes(last.otherwise)
    if isinstance(last, Block):
        return completes(last.body) or any(
            isinstance(statement, Jump) and statement.label is last.label
            for statement in statements(last.body)
        )
    return last is None


def can_leave(statement: Statement) -> bool:
    """Whether it holds a return, or a jump to a block around it."""
    inside = list(statements([statement]))
    ends = {each.label for each in inside if isinstance(each, Block)}
    return any(
        each.label not in ends
        if isinstance(each, Jump)
        else isinstance(each, Instruction) and each.op is ops.RETURN
        for each in inside
    )


def has_loop(body: list[Statement]) -> bool:
    return any(isinstance(statement, Loop) for statement in statements(body))


def halts(body: list[Statement]) -> bool:
    """Whether `body` is a straight line to the end of the program."""
    last = body[-1] if body else None
    return (
        isinstance(last, Instruction)
        and last.op is ops.PANIC
        and all(isinstance(statement, Instruction) for statement in body)
    )


# LLVM's time grows faster than the `size` of a function. Nothing is inlined into one that is
# large, and one that is huge is not optimised at all.
LARGE, HUGE = 2500, 4500


def size(body: Iterable[Statement]) -> int:
    """A rough measure of the machine code that `body` makes."""
    return sum(not is_free(instruction) for instruction in instructions(body))


def is_free(instruction: Instruction) -> bool:
    if instruction.op is ops.LOAD and not instruction.target:
        return not can_panic(instruction)
    return instruction.op is ops.COPY


def is_counted(held: Type) -> bool:
    """Whether a value of the type can hold a counted reference."""
    if held.is_counted is None:
        held.is_counted = holds_reference(held)
    return held.is_counted


def holds_reference(kind: Type) -> bool:
    match kind := kind_of(kind):
        case Struct() | Tuple() | Union() | Flat():
            return is_boxed(kind) or any(map(is_counted, components(kind)))
        case Array() | Map() | Signature():
            return True
        case Primitive() | Enum() | Variant():
            return kind is STRING
        case _:
            assert_never(kind)


def referenced_functions(function: Function) -> list[Function]:
    details = (instruction.detail for instruction in instructions(function.body))
    return [detail for detail in details if isinstance(detail, Function)]


def callees_first(main: Function) -> list[Function]:
    """The functions that `main` can reach, each after those it refers to, except in a cycle."""
    order: list[Function] = []
    seen = {main}

    def visit(function: Function) -> None:
        for callee in referenced_functions(function):
            if callee not in seen:
                seen.add(callee)
                visit(callee)
        order.append(function)

    visit(main)
    return order


def drop_unreachable(program: Program) -> None:
    program.functions = callees_first(program.main)


def identity(operand: Operand) -> Hashable:
    """The same for operands that are spelt alike. A float's text tells -0.0 from 0.0."""
    if isinstance(operand, Place):
        steps = ((step.into, step.name, *map(identity, step.operands)) for step in operand.steps)
        return (identity(operand.root), *steps)
    if isinstance(operand, Variable) or isinstance(operand.value, tuple):
        return operand
    return operand.type, repr(operand.value) if isinstance(operand.value, float) else operand.value


def altered(step: Step, **changes: object) -> Step:
    twin = Step.__new__(Step)
    twin.__dict__ = step.__dict__ | changes
    return twin


def trusted(place: Place) -> Place:
    """The same place, for use straight after it has been found once."""
    steps = (altered(step, checked=False) if step.checked else step for step in place.steps)
    return Place(place.root, tuple(steps))


def has_default(place: Place) -> bool:
    return any(len(step.operands) == 2 for step in place.steps)


def without_defaults(place: Place) -> Place:
    """The same place, to be found again later: an entry that has gone is not made anew."""
    steps = (altered(step, operands=step.operands[:1]) for step in place.steps)
    return Place(place.root, tuple(steps))


def normalised(instruction: Instruction) -> Instruction:
    """A load or store of a whole local is a copy."""
    if instruction.op in (ops.LOAD, ops.STORE):
        place, *value = instruction.operands
        assert isinstance(place, Place)
        if place.is_local_value and instruction.target:
            instruction.op, instruction.operands = ops.COPY, [place.root]
        elif place.is_local_value and value and isinstance(place.root, Variable):
            instruction.op, instruction.target, instruction.operands = ops.COPY, place.root, value
            instruction.detail = None
    return instruction


class Copier:
    """Copies statements with new labels, and new locals for those that `is_private` picks.

    `replaced` may start with other places for some variables to stand for. `moved` gives the
    site of each copy, from the original's.
    """

    def __init__(
        self,
        is_private: Callable[[Variable], bool] = lambda variable: True,
        replaced: dict[Value, Place] | None = None,
        moved: Callable[[Span], Span] = lambda site: site,
    ) -> None:
        self.is_private = is_private
        self.moved = moved
        self.replaced = replaced or {}
        self.labels: dict[Label, Label] = {}
        self.copies: dict[Instruction, Instruction] = {}

    def body(self, body: list[Statement]) -> list[Statement]:
        return [self.statement(statement) for statement in body]

    def statement(self, statement: Statement) -> Statement:
        match statement:
            case Instruction():
                site = self.moved(statement.site)
                target = statement.target and self.variable(statement.target)
                operands = [self.operand(each, site) for each in statement.operands]
                twin = Instruction(
                    statement.op, target, operands, site, statement.checked, statement.detail
                )
                self.copies[statement] = twin
                return normalised(twin)
            case If(condition, then, otherwise):
                return If(self.value(condition), self.body(then), self.body(otherwise))
            case Block(label, body):
                self.labels[label] = Label()
                return Block(self.labels[label], self.body(body))
            case Loop(body, is_fallback, is_strided):
                return Loop(self.body(body), is_fallback, is_strided)
            case Jump(label):
                return Jump(self.labels.get(label, label))

    def operand(self, operand: Operand, site: Span) -> Operand:
        if not isinstance(operand, Place):
            return self.value(operand)
        steps = tuple(map(self.step, operand.steps))
        root = self.value(operand.root)
        start = self.replaced.get(operand.root)
        lead = (altered(step, site=site) for step in start.steps) if start else ()
        return Place(root, (*lead, *steps))

    def step(self, step: Step) -> Step:
        site = self.moved(step.site)
        if site is step.site and not step.operands:
            return step
        return altered(step, site=site, operands=tuple(map(self.value, step.operands)))

    def value(self, value: Value) -> Value:
        if value not in self.replaced:
            if not isinstance(value, Variable) or value.storage is not Storage.LOCAL:
                return value
            twin = value
            if self.is_private(value):
                twin = Variable(value.name, value.type, interval=value.interval)
            self.replaced[value] = Place(twin)
        return self.replaced[value].root

    def variable(self, variable: Variable) -> Variable:
        twin = self.value(variable)
        assert isinstance(twin, Variable)
        return twin
