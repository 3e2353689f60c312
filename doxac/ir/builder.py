"""Writes IR in the order in which it runs.

    with builder.when(condition):
        builder.jump(done)

Once control cannot go on, `Diverged` is raised, and the nearest enclosing body swallows it. So a
caller never asks whether an operand returned, and dead code is never written.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress

from doxac.builtins.errors import errors
from doxac.ir import ops
from doxac.ir.nodes import (
    NO_VALUE,
    Block,
    Constant,
    Detail,
    If,
    Instruction,
    Into,
    Jump,
    Label,
    Loop,
    Operand,
    Place,
    Statement,
    Step,
    Value,
    Variable,
    integer,
)
from doxac.ir.ops import Op
from doxac.ir.walk import completes, normalised
from doxac.source import Span
from doxac.types import FLOAT, INT, NOTHING, STRING, TETRA, Array, Record, Type


class Diverged(Exception):
    """What was just written does not complete."""


class Builder:
    def __init__(self, body: list[Statement], site: Span) -> None:
        self.body = body
        self.site = site  # where the instructions being written come from
        self.aimed_at: set[Label] = set()

    # Instructions

    def compute(
        self, op: Op, result: Type, *operands: Operand, checked: bool = False, detail: Detail = None
    ) -> Value:
        target = None if result is NOTHING else Variable("", result)
        instruction = Instruction(op, target, list(operands), self.site, checked, detail)
        self.body.append(normalised(instruction))
        if op.ends:
            raise Diverged
        return target or NO_VALUE

    def do(self, op: Op, *operands: Operand, checked: bool = False, detail: Detail = None) -> None:
        self.compute(op, NOTHING, *operands, checked=checked, detail=detail)

    def test(self, op: Op, *operands: Operand, detail: Detail = None) -> Value:
        return self.compute(op, TETRA, *operands, detail=detail)

    def integer(self, op: Op, *operands: Operand) -> Value:
        """Arithmetic on ints that is known not to fail."""
        return self.compute(op, INT, *operands)

    def load(self, place: Place) -> Value:
        if place.is_local_value and not isinstance(place.root, Variable):
            return place.root
        if place.is_local_value and place.type is NOTHING:
            return NO_VALUE
        return self.compute(ops.LOAD, place.type, place)

    def store(self, place: Place, value: Value) -> None:
        self.do(ops.STORE, place, value)

    def assign(self, variable: Variable, value: Value) -> None:
        self.store(Place(variable), value)

    def variable(self, value: Value, name: str = "") -> Variable:
        """A new local that starts as `value`."""
        variable = Variable(name, value.type)
        self.assign(variable, value)
        return variable

    def panic(self, error: str) -> None:
        self.do(ops.PANIC, integer(errors(error)[0].code), detail="dx_panic_error")

    def panic_with(self, message: str, a: Operand, b: Operand | None = None) -> None:
        """`message` has a mark of `messages` for each number."""
        pattern = Constant(STRING, message.encode())
        if a.type is FLOAT:
            self.do(ops.PANIC, pattern, a, detail="dx_panic_with_float")
        self.do(ops.PANIC, pattern, a, b or integer(0), detail="dx_panic_with_integers")

    # Places

    def field(self, whole: Place, name: str) -> Place:
        assert isinstance(whole.type, Record)
        return whole.then(Step(Into.FIELD, whole.type.fields[name], self.site, name=name))

    def element(self, array: Place, index: Value, checked: bool = False) -> Place:
        assert isinstance(array.type, Array)
        step = Step(Into.ELEMENT, array.type.element, self.site, (index,), checked=checked)
        return array.then(step)

    def length(self, whole: Place) -> Value:
        return self.load(whole.then(Step(Into.LENGTH, INT, self.site)))

    # Control flow

    def jump(self, label: Label) -> None:
        self.aimed_at.add(label)
        self.body.append(Jump(label))
        raise Diverged

    @contextmanager
    def inside(self, body: list[Statement]) -> Iterator[None]:
        outer, self.body = self.body, body
        site = self.site
        with suppress(Diverged):
            yield
        self.body, self.site = outer, site

    def when(self, condition: Value) -> AbstractContextManager[None]:
        branch = If(condition, [], [])
        self.body.append(branch)
        return self.inside(branch.then)

    def unless(self, condition: Value) -> AbstractContextManager[None]:
        branch = If(condition, [], [])
        self.body.append(branch)
        return self.inside(branch.otherwise)

    @contextmanager
    def otherwise(self) -> Iterator[None]:
        """The other branch of the `when` just written."""
        branch = self.body[-1]
        assert isinstance(branch, If)
        with self.inside(branch.otherwise):
            yield
        if not completes([branch]):
            raise Diverged

    @contextmanager
    def block(self) -> Iterator[Label]:
        block = Block(Label(), [])
        with self.inside(block.body):
            yield block.label
        if block.label in self.aimed_at:
            self.body.append(block)
            return
        self.body += block.body
        if not completes(block.body):
            raise Diverged

    @contextmanager
    def forever(self) -> Iterator[None]:
        loop = Loop([])
        self.body.append(loop)
        with self.inside(loop.body):
            yield
        raise Diverged

    @contextmanager
    def loop(self) -> Iterator[Label]:
        """A loop, and the label that leaves it."""
        with self.block() as done, self.forever():
            yield done

    def require(self, condition: Value, label: Label) -> None:
        with self.unless(condition):
            self.jump(label)

    @contextmanager
    def counting(self, limit: Value | Place, start: Value | None = None) -> Iterator[Value]:
        """A loop up to a number, or up to the length that a place has at each turn."""
        counter = self.variable(start or integer(0))
        with self.loop() as done:
            end = self.length(limit) if isinstance(limit, Place) else limit
            self.require(self.test(ops.LESS, counter, end), done)
            yield self.load(Place(counter))
            self.assign(counter, self.integer(ops.ADD, counter, integer(1)))
