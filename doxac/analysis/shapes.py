"""Finds the arrays whose length is a constant, by unification.

    function pair(a, b)          the literal, the result and `p` are one shape, of length 2
        %1 = array a, b
        return %1
    p = call <pair> 3, 4
    q = copy p                   and so is `q`, unless it is resized, since then it takes a copy

A *shape* is a set of variables, results, fields and elements between which arrays pass. Its length
is known if all of those arrays are made with that length, and none is resized. Nothing is known of
an array that lies in a union, a map or a closure, or that an op not named here can reach.

A parameter that is only looked into is a *view*. It is not joined to its arguments, so one function
can read arrays of many lengths without costing any of them its own.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator

from doxac.ir import ops
from doxac.ir.nodes import (
    Constant,
    Function,
    Instruction,
    Into,
    Operand,
    Place,
    Program,
    Step,
    Value,
    Variable,
    known_integer,
)
from doxac.ir.walk import instructions, is_counted, places
from doxac.types import Array, Record, Type, reachable

VARIES = -1

# These keep no reference to the arrays that they are given.
LOOKING = {ops.EQUAL, ops.NOT_EQUAL, ops.SHOW, ops.APPEND, ops.SLICE, ops.JOIN, ops.CONTAINS}
LOOKING |= {ops.APPEND_PART, ops.CONTAINS_PART}
REARRANGING = {ops.REVERSE, ops.SORT, ops.UNSHARE, ops.FIND_TO_CHANGE, ops.IS_UNIQUE}
RESIZING = {ops.PUSH, ops.PUT, ops.PUT_IF, ops.UNSHIFT, ops.INSERT, ops.FILL, ops.APPEND}
RESIZING |= {ops.POP, ops.SHIFT, ops.REMOVE, ops.TRUNCATE, ops.TRIM, ops.RESERVE}
RESIZING |= {ops.APPEND_PART, ops.GROW}


class Shape:
    """A set of the union-find. Only its `root` is kept up to date."""

    def __init__(self, kind: Array) -> None:
        self.kind = kind
        self.parent: Shape | None = None
        self.element = Shape(kind.element) if isinstance(kind.element, Array) else None
        self.length: int | None = None  # until an array is made
        self.is_copied = False  # whether an array ever passes from one holder to another
        self.is_allocated = False  # at run time, which a literal is not until it is changed

    @property
    def root(self) -> Shape:
        shape = self
        while shape.parent:
            shape.parent = shape.parent.parent or shape.parent
            shape = shape.parent
        return shape

    @property
    def known_length(self) -> int | None:
        length = self.root.length
        return None if length == VARIES else length

    def levels(self) -> list[Shape]:
        """Itself, the shape of its elements, and so on."""
        return [self, *self.element.levels()] if self.element else [self]

    def note_length(self, length: int | None) -> bool:
        """Says whether that is news."""
        root = self.root
        if length is None or root.length in (length, VARIES):
            return False
        root.length = length if root.length is None else VARIES
        return True


def unify(first: Shape | None, second: Shape | None) -> None:
    if first and second and (kept := first.root) is not (joined := second.root):
        joined.parent = kept
        kept.note_length(joined.length)
        kept.is_copied |= joined.is_copied
        kept.is_allocated |= joined.is_allocated
        unify(kept.element, joined.element)


def lose_track(shape: Shape | None) -> None:
    for level in shape.levels() if shape else ():
        level.note_length(VARIES)


class Shapes:
    def __init__(self, program: Program) -> None:
        self.shapes: dict[Hashable, Shape] = {}  # by value, function, or struct and field
        self.seen: set[Constant] = set()
        self.kept: set[Value] = set()  # the arrays that are more than looked into
        self.arguments: list[tuple[Value, Variable]] = []
        self.bodies = {each: instructions(each.body) for each in program.functions}
        self.resized: set[Value] = set()
        copies = []
        for function, body in self.bodies.items():
            for instruction in body:
                if instruction.op is ops.COPY and instruction.target:
                    copies += [instruction] * is_counted(instruction.target.type)
                else:
                    self.instruction(instruction, function)
        for copy in copies:
            self.copy(copy)
        self.views = self.pass_arguments()

    def shape(self, holder: Hashable, kind: Type) -> Shape | None:
        if not isinstance(kind, Array):
            return None
        if holder not in self.shapes:
            self.shapes[holder] = Shape(kind)
        return self.shapes[holder]

    def field(self, struct: Type, name: str) -> Shape | None:
        assert isinstance(struct, Record)
        return self.shape((struct, name), struct.fields[name])

    def result(self, function: Function) -> Shape | None:
        return self.shape(function, function.result)

    def of(self, operand: Operand) -> Shape | None:
        if isinstance(operand, Place):
            *_, shape = self.along(operand)
            return shape
        if isinstance(operand, Constant) and operand.value is not None:
            self.constant(operand)
        return self.shape(operand, operand.type)

    def along(self, place: Place) -> Iterator[Shape | None]:
        """The shapes of the root, and of what each step leads to."""
        shape, whole = self.of(place.root), place.root.type
        yield shape
        for step in place.steps:
            shape, whole = self.step(shape, whole, step), step.type
            yield shape

    def step(self, shape: Shape | None, whole: Type, step: Step) -> Shape | None:
        if step.into is Into.FIELD:
            return self.field(whole, step.name)
        if step.into is Into.ELEMENT:
            return shape and shape.element
        for operand in step.operands:
            lose_track(self.whole(operand))
        unknown = self.shape(step.type, step.type)
        lose_track(unknown)
        return unknown

    def whole(self, operand: Operand) -> Shape | None:
        """The shape of an operand that passes to or from another holder."""
        if shape := self.of(operand):
            shape.root.is_copied = True
            if not isinstance(operand, Place):
                self.kept.add(operand)
        return shape

    def change(self, place: Place, is_replaced: bool) -> None:
        self.kept.add(place.root)
        *holders, last = self.along(place)
        for shape in filter(None, holders if is_replaced else [*holders, last]):
            shape.root.is_allocated = True

    def constant(self, constant: Constant) -> None:
        """A blank says nothing, since it is replaced before anything looks at it."""
        kind, value = constant.type, constant.value
        if not isinstance(value, tuple | Constant) or constant in self.seen:
            return
        self.seen.add(constant)
        if isinstance(value, Constant):
            lose_track(self.whole(value))
        elif isinstance(kind, Record):
            for name, part in zip(kind.fields, value, strict=False):
                unify(self.field(kind, name), self.whole(part))
        elif shape := self.shape(constant, kind):
            shape.note_length(len(value))
            for item in value if is_counted(shape.kind.element) else ():
                unify(shape.element, self.whole(item))

    def instruction(self, instruction: Instruction, function: Function) -> None:
        op, target, operands = instruction.op, instruction.target, instruction.operands
        if op is ops.CALL:
            self.call(instruction)
        elif op is ops.LOAD:
            source = self.of(operands[0])
            if target and source:
                unify(source, self.whole(target))
        elif op is ops.CLOSURE or op is ops.EXPORT:
            self.closure(instruction)
        elif op is ops.RETURN:
            unify(self.result(function), self.whole(operands[0]))
        elif any(isinstance(each, Place) or is_counted(each.type) for each in operands) or (
            target and is_counted(target.type)
        ):
            for place in places(instruction):
                self.change(place, is_replaced=op is ops.STORE)
            self.operation(instruction)

    def operation(self, instruction: Instruction) -> None:
        op, target, operands = instruction.op, instruction.target, instruction.operands
        if op is ops.STORE:
            unify(self.whole(operands[0]), self.whole(operands[1]))
        elif op is ops.STRUCT and target and isinstance(target.type, Record):
            for name, operand in zip(target.type.fields, operands, strict=True):
                unify(self.field(target.type, name), self.whole(operand))
        elif op in (ops.ARRAY, ops.FILLED, ops.EMPTY_ARRAY) and target:
            self.creation(instruction, target)
        elif op in LOOKING or op in REARRANGING or op in RESIZING:
            self.work_on_array(instruction)
        else:
            for operand in [*operands, *filter(None, [target])]:
                lose_track(self.whole(operand))
                if op in (ops.RUNTIME, ops.FOREIGN, ops.OUTSIDE):
                    self.expose_fields(operand.type)

    def creation(self, instruction: Instruction, target: Variable) -> None:
        shape, items = self.of(target), instruction.operands
        assert shape
        self.kept.add(target)
        shape.root.is_allocated = True
        if instruction.op is ops.ARRAY:
            shape.note_length(len(items))
            shape.root.is_copied = True
        else:
            count = self.count(items[0]) if instruction.op is ops.FILLED else None
            shape.note_length(VARIES if count is None or count < 0 else count)
        for item in items:
            unify(shape.element, self.whole(item))

    def count(self, operand: Operand) -> int | None:
        return known_integer(operand)

    def work_on_array(self, instruction: Instruction) -> None:
        """Each operand is an array that is worked on, or an element of one, as its type shows."""
        op, target, operands = instruction.op, instruction.target, instruction.operands
        values = [*operands, *filter(None, [target])]
        array = next(filter(None, [self.of(each) for each in values]), None)
        if not array:
            return
        subject = operands[0]
        if op.changes and not isinstance(subject.type, Array):  # a string, or a map
            lose_track(self.whole(target) if target else None)
            return
        if op in RESIZING:
            array.note_length(VARIES)
            if isinstance(subject, Place) and not subject.steps:
                self.resized.add(subject.root)
        if op is ops.SORT:
            self.sort(instruction, array)
            return
        for value in values:
            if value.type != array.kind:
                unify(array.element, self.whole(value))
            elif other := self.of(value):
                unify(array.element, other.element)
                if value is target:
                    self.kept.add(target)
                    other.note_length(VARIES)

    def sort(self, instruction: Instruction, array: Shape) -> None:
        first, second, *others = instruction.callee.parameters
        for parameter in (first, second):
            unify(array.element, self.whole(parameter))
        for parameter, operand in zip(others, instruction.operands[1:], strict=True):
            unify(self.whole(parameter), self.whole(operand))

    def expose_fields(self, kind: Type) -> None:
        for part in (kind, *reachable(kind)):
            for name in part.fields if isinstance(part, Record) else ():
                lose_track(self.field(part, name))

    def closure(self, instruction: Instruction) -> None:
        lose_track(self.result(instruction.callee))
        for value in [*instruction.operands, *instruction.callee.parameters]:
            lose_track(self.whole(value))

    def call(self, call: Instruction) -> None:
        for argument, parameter in zip(call.operands, call.callee.parameters, strict=True):
            shape = self.of(argument)
            if isinstance(argument, Place):
                self.change(argument, is_replaced=True)
                unify(self.of(parameter), shape)
            elif shape:
                self.arguments.append((argument, parameter))
        if call.target:
            unify(self.result(call.callee), self.whole(call.target))

    def copy(self, copy: Instruction) -> None:
        assert copy.target
        target, source = self.whole(copy.target), self.whole(copy.operands[0])
        if target and source and self.takes_its_own(copy):
            unify(target.element, source.element)
        else:
            unify(target, source)

    def takes_its_own(self, copy: Instruction) -> bool:
        """Whether the target is to be resized, so that it needs storage of its own anyway."""
        return copy.target in self.resized and isinstance(copy.operands[0], Variable)

    def pass_arguments(self) -> set[Variable]:
        """Gives the parameters that are views."""
        pending = self.arguments
        while joined := [pair for pair in pending if pair[1] in self.kept]:
            pending = [pair for pair in pending if pair[1] not in self.kept]
            for argument, parameter in joined:
                unify(self.whole(parameter), self.whole(argument))
        pairs = [(self.shapes[each], self.of(parameter)) for each, parameter in pending]
        for given, view in pairs:
            unify(given.element, view and view.element)
        while sum(view.note_length(given.root.length) for given, view in pairs if view):
            pass
        return {parameter for _, parameter in pending}
