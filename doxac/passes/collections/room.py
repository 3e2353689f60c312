"""Makes room in an array once for many pushes, which then need no test.

                                    grow out, 2 * turns
    loop                            loop
        ...                             ...
        push out, a          ->         put out, a
        push out, b                     put out, b

Room is made before a counted loop that pushes at every turn, or else before a run of statements
that pushes more than once. Until the last push the array is only read by its length and elements,
so nothing can share it or take its room away. Room is asked for only where a push is certain to
follow, and never for much more than the pushes would have needed, unless the array is a short list.
"""

from __future__ import annotations

from collections import Counter
from functools import cached_property
from typing import NamedTuple

from doxac.analysis.effects import Effects, effects_of, path_of
from doxac.analysis.flows import LENGTHS
from doxac.analysis.linear import Sum, Symbol
from doxac.analysis.loops import LoopVariables, constants_after, hot_bodies, occurrences
from doxac.analysis.preconditions import Preconditions
from doxac.analysis.trip_count import TripCount
from doxac.ir import ops
from doxac.ir.builder import Builder
from doxac.ir.nodes import (
    Block,
    Constant,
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
    Variable,
    integer,
)
from doxac.ir.walk import bodies, can_leave, can_panic, has_loop, instructions, mentioned
from doxac.passes.collections.uses import (
    Uses,
    first_place,
    is_plain,
    is_same,
    may_change,
    reaches,
)
from doxac.passes.loop_guard import Guard
from doxac.types import BYTE, FLOAT, INT

MOST_KNOWN_TURNS = 1 << 24
FEW = 16
ONE = integer(1)
TOO_MANY = integer(1 << 40)  # for any array


class Pushes(NamedTuple):
    """How many pushes a path through some statements makes, at least and at most."""

    least: int
    most: int


def make_room_early(program: Program) -> None:
    effects = effects_of(program)
    for function in program.functions:
        if pushed_arrays(function.body) and not function.has_aliases:
            planner = Planner(function, effects)
            planner.before_loops(function.body)
            for body in hot_bodies(function.body, not function.is_cold):
                planner.before_runs(body)


def pushed_arrays(body: list[Statement]) -> list[Place]:
    found: list[Place] = []
    for each in instructions(body):
        if each.op is ops.PUSH and is_plain(array := first_place(each)):
            found += [] if any(is_same(array, other) for other in found) else [array]
    return found


def pushes_onto(array: Place, body: list[Statement]) -> list[Instruction]:
    return [
        each
        for each in instructions(body)
        if each.op is ops.PUSH and is_same(first_place(each), array)
    ]


class Planner:
    def __init__(self, function: Function, effects: Effects) -> None:
        self.effects = effects
        self.function = function
        self.copies: dict[Place, set[Value]] = {}

    @cached_property
    def uses(self) -> Uses:
        return Uses(self.function)

    def copies_of(self, array: Place) -> set[Value]:
        if array not in self.copies:
            self.copies[array] = self.uses.copies_of(array)
        return self.copies[array]

    @cached_property
    def everywhere(self) -> Counter[Variable]:
        return occurrences(self.function.body) + Counter(self.function.parameters)

    def count(self, array: Place, body: list[Statement]) -> Pushes | None:
        """None if `body` pushes in a loop, or does more to the array than read inside it."""
        least = most = 0
        may_have_left = False
        for statement in body:
            found = self.count_one(array, statement)
            if found is None:
                return None
            least += 0 if may_have_left else found.least
            most += found.most
            may_have_left = may_have_left or can_leave(statement)
        return Pushes(least, most)

    def count_one(self, array: Place, statement: Statement) -> Pushes | None:
        if isinstance(statement, Instruction):
            if statement.op is ops.PUSH and is_same(first_place(statement), array):
                return Pushes(1, 1)
            if not self.copies_of(array).isdisjoint(mentioned(statement)):
                return None
            is_harmless = not reaches(statement, array, self.effects) or is_read(statement, array)
            return Pushes(0, 0) if is_harmless else None
        counts = [self.count(array, inner) for inner in bodies(statement)]
        known = [each for each in counts if each]
        if len(known) < len(counts) or (isinstance(statement, Loop) and known[0].most):
            return None
        return Pushes(
            min((each.least for each in known), default=0),
            max((each.most for each in known), default=0),
        )

    def before_runs(self, body: list[Statement]) -> None:
        for statement in body[:]:
            if isinstance(statement, If | Block) or (
                isinstance(statement, Instruction) and statement.op is ops.PUSH
            ):
                for array in pushed_arrays([statement]):
                    self.before_run(array, body, body.index(statement))

    def before_run(self, array: Place, body: list[Statement], start: int) -> None:
        end = start
        while end < len(body) and self.count_one(array, body[end]):
            end += 1
        pushes, total = pushes_onto(array, body[start:end]), self.count(array, body[start:end])
        if len(pushes) < 2 or not total:
            return
        if self.start_short_list(array, total.most, body[:start]):
            trust(pushes)
        elif total.least:
            operands: list[Operand] = [array, integer(total.most)]
            body.insert(start, Instruction(ops.GROW, None, operands, pushes[0].site))
            trust(pushes)

    def start_short_list(self, array: Place, most: int, earlier: list[Statement]) -> bool:
        """Makes an array with all its room, if it starts empty and can get only a few elements,
        such as a cell's neighbours. Says whether it did."""
        if not 0 < most <= FEW or not array.is_local_value:
            return False
        for statement in reversed(earlier):
            if isinstance(statement, Instruction) and statement.target is array.root:
                source = statement.operands[0] if statement.op is ops.COPY else None
                is_empty = isinstance(source, Constant) and source.value == ()
                if is_empty:
                    statement.op, statement.operands = ops.EMPTY_ARRAY, [integer(most)]
                return is_empty
            if self.count_one(array, statement) != Pushes(0, 0):
                break
        return False

    def before_loops(self, body: list[Statement]) -> None:
        for statement in body[:]:
            match statement:
                case Block(_, [Loop() as loop]) | (Loop() as loop) if not has_loop(loop.body):
                    position = body.index(statement)
                    body[position:position] = self.before_loop(loop, body[:position])
                case _:
                    for inner in bodies(statement):
                        self.before_loops(inner)

    def before_loop(self, loop: Loop, earlier: list[Statement]) -> list[Statement]:
        arrays = pushed_arrays(loop.body)
        if not arrays or loop.is_fallback:
            return []
        variables = LoopVariables(loop, self.effects, self.everywhere)
        count = Preconditions(
            loop, self.effects, variables.temporaries, constants_after(earlier)
        ).count
        if not count or not runs_to_its_bound(loop, count):
            return []
        if not is_quiet(loop) and not is_modest(count.first_slack, earlier):
            return []
        guard = Guard(variables.instructions[0].site)
        span = span_of(guard, count.first_slack)
        if guard.failed in guard.aimed_at:
            return []
        counted = loop.body[loop.body.index(count.test) :]
        turn = [each for each in loop.body if each is not count.test]
        has_grown = False
        for array in arrays:
            pushes, each_turn = pushes_onto(array, turn), self.count(array, turn)
            if not each_turn or pushes != pushes_onto(array, counted):
                continue
            slack = count.first_slack
            most = (slack.constant // count.pace.constant + 1) * each_turn.most
            if not slack.terms and self.start_short_list(array, most, earlier):
                trust(pushes)
                put_without_branches(loop.body, pushes)
            elif each_turn.most <= 2 * each_turn.least:
                guard.site, has_grown = pushes[0].site, True
                grow_for_loop(guard, array, span, count.pace.constant, each_turn.most)
                trust(pushes)
        return guard.body if has_grown else []


def trust(pushes: list[Instruction]) -> None:
    for push in pushes:
        push.op = ops.PUT


def put_without_branches(body: list[Statement], puts: list[Instruction]) -> None:
    """There is room for every one of them, so a number can be written and then kept or not."""
    for position, statement in enumerate(body):
        match statement:
            case If(condition, [Instruction() as put], []) if put in puts:
                array, item = put.operands
                if item.type in (INT, FLOAT, BYTE):
                    put.op, put.operands = ops.PUT_IF, [array, condition, item]
                    body[position] = put
            case _:
                for inner in bodies(statement):
                    put_without_branches(inner, puts)


def is_read(instruction: Instruction, array: Place) -> bool:
    return instruction.op is ops.LOAD and len(path_of(first_place(instruction))) > len(array.steps)


def runs_to_its_bound(loop: Loop, count: TripCount) -> bool:
    exits = [each for each in loop.body if can_leave(each)]
    return not (count.pace.terms or count.must_meet) and exits == [count.test]


# Running out of memory before the loop must not take the place of anything that it would have done.


def is_quiet(loop: Loop) -> bool:
    return not any(each.op.observable or can_panic(each) for each in instructions(loop.body))


def is_modest(slack: Sum, earlier: list[Statement]) -> bool:
    """Whether it counts from a small number up to one, or up to the length of what is in memory."""

    def is_small(symbol: Symbol) -> bool:
        origin = symbol.origin
        if not isinstance(origin, Variable):
            return origin is not None and (symbol.low, symbol.high) == LENGTHS
        source = last_assignment(origin, earlier)
        value = source.operands[0] if source and source.op in (ops.COPY, ops.LOAD) else None
        if isinstance(value, Place):
            return bool(value.steps) and value.steps[-1].into is Into.LENGTH
        return isinstance(value, Constant) and abs(value.value or 0) <= MOST_KNOWN_TURNS

    is_plain_sum = all(abs(factor) == 1 for factor in slack.terms.values())
    return is_plain_sum and slack.constant <= MOST_KNOWN_TURNS and all(map(is_small, slack.terms))


def last_assignment(variable: Variable, body: list[Statement]) -> Instruction | None:
    for statement in reversed(body):
        if not isinstance(statement, Instruction):
            break
        if may_change(statement, variable):
            return statement
    return None


def span_of(guard: Guard, slack: Sum) -> Value:
    """One more than the slack, up to MaxInt. It is not positive if there is no turn."""
    plus, minus = slack.sides
    spare = max(slack.constant, 0)
    span = guard.integer(ops.RANGE_LENGTH, guard.value(minus), guard.value(plus + spare))
    return guard.integer(ops.ADD, span, integer(slack.constant - spare))


def grow_for_loop(builder: Builder, array: Place, span: Value, pace: int, most: int) -> None:
    with builder.when(builder.test(ops.LESS, integer(0), span)):
        later = builder.integer(
            ops.QUOTIENT, builder.integer(ops.SUBTRACT, span, ONE), integer(pace)
        )
        turns = builder.integer(ops.ADD, builder.integer(ops.MINIMUM, later, TOO_MANY), ONE)
        builder.do(ops.GROW, array, builder.integer(ops.MULTIPLY, turns, integer(most)))
