"""Builds a string where it is going: destination-passing style.

    piece = copy '<'                append out, '<'
    show piece, n            ->     show out, n
    append out, piece

    piece = call render x    ->     call render x, ^out
    append out, piece

The second calls a *twin* of the function, which appends its result instead of returning it. The
same is then done inside the twin, so a tree of calls writes each byte once.

From the piece's first assignment to the append, nothing else may use the destination, and control
may not leave. So nobody can see that the bytes came early, since after a panic nothing runs.
In a guest something does, so there the destination must be a local.
"""

from __future__ import annotations

from doxac.analysis.loops import hot_bodies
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
    Variable,
)
from doxac.ir.walk import (
    can_leave,
    drop_unreachable,
    instructions,
    mentioned,
    rewrite,
)
from doxac.passes.collections.twins import ADDITIONS, Twins
from doxac.passes.collections.uses import (
    NO_TEXT,
    Uses,
    first_place,
    is_empty,
    is_plain,
    is_same,
    may_change,
    reaches,
)
from doxac.types import STRING


def pass_destinations(program: Program) -> None:
    twins = Twins(program)
    for function in program.functions:
        forward_pieces(function, twins, program.is_guest, None)
    while twins.unfinished:
        twin = twins.unfinished.pop()
        forward_pieces(twin, twins, program.is_guest, twin.parameters[-1])
    if twins.made:
        twins.replace_originals()
        drop_unreachable(program)


def forward_pieces(function: Function, twins: Twins, is_guest: bool, own: Variable | None) -> None:
    """`own` is the destination of a twin."""
    pending = [
        each
        for body in hot_bodies(function.body, not function.is_cold)
        for each in body
        if isinstance(each, Instruction) and each.op is ops.APPEND
        if each.operands[1].type is STRING and isinstance(each.operands[1], Variable)
    ]
    if not pending or function.has_aliases:
        return
    uses = Uses(function)
    while pending:
        append = pending.pop()
        out, piece = first_place(append), append.operands[1]
        if not isinstance(piece, Variable) or piece in function.parameters or not is_plain(out):
            continue
        if is_guest and out.root.storage is not Storage.LOCAL and out.root is not own:
            continue
        if piece is not out.root:
            pending += Forwarding(piece, out, uses, twins).attempt()
    rewrite(function.body, lambda each: [] if appends_nothing(each) else [each])


def appends_nothing(instruction: Instruction) -> bool:
    return (
        instruction.op is ops.APPEND
        and instruction.operands[1].type is STRING
        and is_empty(instruction.operands[1])
        and is_plain(first_place(instruction))
    )


class Unsafe(Exception):
    pass


# Whether the piece has been started and not yet appended, or None where control cannot be.
Building = bool | None


def meet(first: Building, second: Building) -> Building:
    if first is not None and second is not None and first != second:
        raise Unsafe
    return second if first is None else first


class Forwarding:
    """One piece, and the place that it is appended to."""

    def __init__(self, piece: Variable, out: Place, uses: Uses, twins: Twins) -> None:
        self.piece = piece
        self.out = out
        self.uses = uses
        self.twins = twins
        self.copies = uses.copies_of(out)
        self.arrivals: dict[Label, Building] = {}

    def attempt(self) -> list[Instruction]:
        """Gives the appends that it has made, whose own pieces may be forwarded in turn."""
        own = self.uses.of[self.piece]
        if not all(self.starts(each) or self.extends(each) or self.ends(each) for each in own):
            return []
        body, start, end = self.uses.extent(self.piece)
        early = self.movable_prefix(body[start:end])
        rest = [each for each in body[start:end] if each not in early]
        try:
            meet(self.follow(rest, False), False)
        except Unsafe:
            return []
        body[start:end] = [*early, *rest]
        for each in own:
            self.redirect(each)
        known = self.uses.of[self.out.root]
        known += [each for each in own if each not in known]
        return [each for each in own if each.op is ops.APPEND]

    # The three ways in which a piece may be used

    def starts(self, use: Instruction) -> bool:
        return (
            use.target is self.piece
            and (use.op is ops.COPY or (use.op is ops.CALL and use.callee in self.twins.builders))
            and self.piece not in mentioned(use)
        )

    def extends(self, use: Instruction) -> bool:
        position = self.destination_of(use)
        place = None if position is None else use.operands[position]
        is_own = isinstance(place, Place) and place.root is self.piece
        return is_own and mentioned(use).count(self.piece) == 1

    def ends(self, use: Instruction) -> bool:
        return (
            use.op is ops.APPEND
            and use.operands[1] is self.piece
            and is_same(first_place(use), self.out)
        )

    def destination_of(self, addition: Instruction) -> int | None:
        """Which of its operands it appends to."""
        if addition.op in ADDITIONS:
            return 0
        return -1 if self.twins.is_call_of_one(addition) else None

    def redirect(self, use: Instruction) -> None:
        if self.ends(use):
            use.operands[1] = NO_TEXT
        elif (position := self.destination_of(use)) is not None:
            use.operands[position] = self.out
        elif use.op is ops.COPY:
            use.op, use.target, use.operands = ops.APPEND, None, [self.out, *use.operands]
        else:
            use.detail = self.twins.twin_of(use.callee)
            use.target, use.operands = None, [*use.operands, self.out]

    # `"(" + f(x)` calls first and starts its result later, so that start must move up.

    def movable_prefix(self, run: list[Statement]) -> list[Statement]:
        """What `run` adds to the destination ahead of the piece, if all of it can be done first."""
        early: list[Statement] = []
        passed: list[Instruction] = []
        for statement in run:
            inside = instructions([statement])
            if not any(map(self.uses_destination, inside)):
                if can_leave(statement):
                    return []
                passed += inside
            elif isinstance(statement, Instruction) and self.ends(statement):
                return early
            elif isinstance(statement, Instruction) and self.can_pass(statement, passed):
                early.append(statement)
            else:
                return []
        return []

    def can_pass(self, moved: Instruction, passed: list[Instruction]) -> bool:
        if moved.op is ops.COPY and moved.target is self.out.root:
            # `s is s + f(s)` appends in place only because `s` is let go of first.
            (source,) = moved.operands
            return not isinstance(source, Variable) or not any(
                each.target is source or source in mentioned(each) or is_letting_go(each)
                for each in passed
            )
        is_steady = moved.op is ops.APPEND or not self.twins.has_cells
        return (
            moved.op in ADDITIONS
            and is_steady
            and is_same(first_place(moved), self.out)
            and not any(may_change(each, value) for each in passed for value in moved.operands[1:])
        )

    # Following every path through the piece's life

    def follow(self, body: list[Statement], building: Building) -> Building:
        for statement in body:
            match statement:
                case Instruction():
                    building = self.step(statement, building)
                case If(_, then, otherwise):
                    building = meet(self.follow(then, building), self.follow(otherwise, building))
                case Block(label, inner):
                    self.arrivals[label] = None
                    building = meet(self.follow(inner, building), self.arrivals.pop(label))
                case Loop(inner):
                    meet(self.follow(inner, building), building)
                    building = None
                case Jump(label):
                    arrived = meet(self.arrivals.get(label, False), building)
                    if label in self.arrivals:
                        self.arrivals[label] = arrived
                    building = None
        return building

    def step(self, instruction: Instruction, building: Building) -> Building:
        if self.ends(instruction):
            meet(building, True)
            return False
        starts = instruction.target is self.piece
        if (building or starts) and self.is_in_the_way(instruction):
            raise Unsafe
        if starts:
            meet(building, False)
            return True
        if self.piece in mentioned(instruction):
            meet(building, True)
        return None if instruction.op.ends else building

    def is_in_the_way(self, instruction: Instruction) -> bool:
        return instruction.op is ops.RETURN or self.uses_destination(instruction)

    def uses_destination(self, instruction: Instruction) -> bool:
        uses_a_copy = not self.copies.isdisjoint(mentioned(instruction))
        return uses_a_copy or reaches(instruction, self.out, self.twins.effects)


def is_letting_go(instruction: Instruction) -> bool:
    return instruction.op is ops.STORE and instruction.operands[0].type is STRING
