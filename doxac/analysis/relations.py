"""How the integers of a function relate to each other and to the lengths of its arrays.

One walk gives every integer as a sum of symbols (`linear`), recognises what is computed or loaded
again (`arithmetic`, `memory`), and notes what each branch and each check that has passed says
(`facts`). A variable that a loop changes gets one symbol for the start of any turn, and `induction`
then finds how it moves. After that the passes ask their questions:

    while low <= high {                   high - low >= 0
        const mid is (low + high) // 2    2 * mid <= low + high <= 2 * mid + 1
        if xs[mid] < x                    so  low <= mid <= high
            then low is mid + 1           so low only rises from 0,
            else high is mid - 1          and high only falls from xs.len - 1,
    }                                     and xs[mid] needs no check

It can also be run on one loop alone. Its oldest symbols are then the variables just before it.
"""

from __future__ import annotations

from collections.abc import Container, Mapping

from doxac.analysis.arithmetic import MODELLED, Arithmetic
from doxac.analysis.dataflow import Forward
from doxac.analysis.effects import Effects, Writes
from doxac.analysis.facts import ALWAYS, MOST_PATHS, Decisions, Facts, Join, LoopHead, define
from doxac.analysis.flows import LENGTHS, LIMITS, Range
from doxac.analysis.induction import relate_turns
from doxac.analysis.linear import Sum, Symbol, number
from doxac.analysis.memory import (
    FOLLOWED,
    LENGTH,
    NUMBERS,
    Filled,
    Known,
    Whole,
    key_of,
    merged,
    unknown,
    written,
)
from doxac.ir import ops
from doxac.ir.nodes import (
    Constant,
    If,
    Instruction,
    Interval,
    Into,
    Loop,
    Place,
    Statement,
    Step,
    Value,
    Variable,
)
from doxac.nodes import node
from doxac.types import TETRA, Array, Record

GROWTH = {ops.PUSH: 1, ops.PUT: 1, ops.UNSHIFT: 1, ops.INSERT: 1, ops.POP: -1, ops.SHIFT: -1}


@node
class State:
    values: dict[Value, Known]  # of the variables that can change
    context: int
    decisions: Decisions


@node
class Access:
    """Step `depth` of operand `position` picks an element, or that operand indexes a string."""

    position: int
    depth: int
    sequence: Whole
    index: Sum
    context: int


@node
class Point:
    """An instruction's operands and result, and the facts that hold just before it."""

    context: int
    operands: list[Known]
    accesses: list[Access]
    result: Known | None = None

    @property
    def numbers(self) -> tuple[Sum, ...]:
        return tuple(each for each in self.operands if isinstance(each, Sum))


class Relations(Forward[State]):
    """`fixed` are the locals that are assigned only once. `starts` are those whose values are known
    as the body begins. What cannot run gets no `Point`."""

    def __init__(
        self,
        body: list[Statement],
        effects: Effects,
        fixed: Container[Value],
        trusts_branches: bool = True,
        starts: Mapping[Value, int] | None = None,
    ) -> None:
        super().__init__()
        self.effects = effects
        self.fixed = fixed
        self.facts = Facts(trusts_branches)
        self.arithmetic = Arithmetic(self.facts)
        self.first_values: dict[Value, Known] = {}
        self.points: dict[Instruction, Point] = {}
        self.conditions: dict[If, Sum] = {}
        self.after_branch: dict[If, int] = {}  # the context in the empty arm of an early exit
        self.heads: dict[Loop, LoopHead] = {}
        self.carried: dict[Loop, dict[Value, Symbol]] = {}  # the integers that each loop changes
        self.from_checks = 0  # the facts that are known because a check passed
        self.finished: dict[Loop, None] = {}  # those that can go round, inner ones first
        values: dict[Value, Known] = {each: number(it) for each, it in (starts or {}).items()}
        self.body(body, State(values, ALWAYS, ()))

    def add_induction(self) -> None:
        """Adds how the variables of each loop move, which most proofs need."""
        turning = [
            (
                self.heads[loop],
                [it for each, it in self.carried[loop].items() if each.type in LIMITS],
            )
            for loop in self.finished
        ]
        relate_turns(turning, self.facts)
        self.facts.reconsider()

    # Values

    def value(self, value: Value, state: State) -> Known:
        return state.values.get(value) or self.first_values.get(value) or self.at_start(value)

    def at_start(self, value: Value) -> Known:
        if isinstance(value, Constant) and value.type in NUMBERS:
            return number(value.value or 0)
        known = self.first_values[value] = unknown(value.type, limits_of(value), -1, value)
        if isinstance(value, Constant) and isinstance(value.value, tuple | bytes):
            assert isinstance(known, Whole)
            known.parts[LENGTH] = number(len(value.value))
        return known

    def index_of(self, step: Step, state: State) -> Sum | None:
        index = self.value(step.operands[0], state) if step.into is Into.ELEMENT else None
        assert not isinstance(index, Whole)
        return index

    def follow(
        self, place: Place, state: State, point: Point | None = None, bounds: Range | None = None
    ) -> Known:
        """What lies at a place. `point` is to be told of its indexes, whose checks then count."""
        known = self.value(place.root, state)
        for depth, step in enumerate(place.steps):
            assert isinstance(known, Whole)
            if step.length is not None:
                known.parts[LENGTH] = number(step.length)
            index = self.index_of(step, state)
            if index and point:
                access = Access(len(point.operands), depth, known, index, state.context)
                point.accesses.append(access)
                if step.checked:
                    self.pass_check(index, known.length(step.site) - 1, state)
            if step.into in FOLLOWED:
                known = known.part(step, index, bounds if step is place.steps[-1] else None)
            else:
                known = unknown(step.type)
        return known

    def pass_check(self, index: Sum, last: Sum, state: State) -> None:
        goals = (goal for goal in (index, last - index) if goal.bounds[0] < 0)
        for bit in map(self.facts.learn, goals):
            self.from_checks |= bit & ~state.context
            state.context |= bit

    # Instructions

    def instruction(self, instruction: Instruction, state: State) -> State:
        point = self.points[instruction] = Point(state.context, [], [])
        told = point if finds_places_once(instruction) else None
        bounds = instruction.detail if isinstance(instruction.detail, Interval) else None
        for operand in instruction.operands:
            if isinstance(operand, Place):
                point.operands.append(self.follow(operand, state, told, bounds))
            else:
                point.operands.append(self.value(operand, state))
        if instruction.target:
            point.result = self.result(instruction, instruction.target, point, state)
        if changed := self.effects.changed(instruction):
            self.forget(Writes(changed), state)
            self.note_change(instruction, point, state)
        if instruction.target and point.result:
            values = self.first_values if instruction.target in self.fixed else state.values
            values[instruction.target] = point.result
        return state

    def result(
        self, instruction: Instruction, target: Variable, point: Point, state: State
    ) -> Known:
        op, operands, kind = instruction.op, point.operands, target.type
        if op is ops.COPY or op is ops.LOAD:
            return operands[0]
        if op in MODELLED and kind in NUMBERS:
            numbers = point.numbers
            if len(numbers) < len(operands):
                return unknown(kind, (0, 1) if kind is TETRA and op is not ops.SELECT else None)
            result = self.arithmetic.result(op, numbers, NUMBERS[kind], state.context)
            if op is ops.RANGE_ITEM:
                state.context |= self.facts.learn(numbers[2] - result)
            return result
        made = Filled(operands[1]) if op is ops.FILLED else unknown(kind, limits_of(target))
        if isinstance(made, Whole):
            if op is ops.STRUCT and isinstance(kind, Record):
                made.parts.update(zip(kind.fields, operands, strict=True))
            elif length := self.length_of_result(instruction, point, state):
                made.parts[LENGTH] = length
        return made

    def length_of_result(self, instruction: Instruction, point: Point, state: State) -> Sum | None:
        match instruction.op, point.operands:
            case ops.ARRAY, elements:
                return number(len(elements))
            case ops.EMPTY_ARRAY, _:
                return number(0)
            case (ops.FILLED, [Sum() as count, _]) | (ops.SLICE, [_, _, Sum() as count]):
                return self.as_length(count)
            case ops.CHARACTER, [Whole() as text, Sum() as index]:
                point.accesses.append(Access(1, 0, text, index, state.context))
                if not instruction.checked:
                    return number(1)
                end, length = text.length(instruction.site), Symbol((0, 1))
                self.pass_check(index, end, state)  # reading at the very end gives ""
                define(length, length.sum - 1, premise=end - 1 - index)
                return length.sum
        return None

    def as_length(self, count: Sum) -> Sum:
        """The same number, now known to be no more than fits in memory."""
        if not count.terms:
            return count
        length = Symbol(LENGTHS, count.born)
        length.op, length.operands, length.is_narrowed = ops.COPY, (count,), True
        define(length, count - length.sum)
        define(length, length.sum - count)
        return length.sum

    def forget(self, writes: Writes, state: State) -> None:
        for root, paths in writes.paths.items():
            before = self.value(root, state)
            state.values[root] = written(before, root.type, paths, limits_of(root))

    def note_change(self, instruction: Instruction, point: Point, state: State) -> None:
        """What a store or a push leaves in the place that has just been forgotten."""
        op, place = instruction.op, instruction.operands[0] if instruction.operands else None
        if not isinstance(place, Place):
            return
        if op is ops.STORE and not place.steps:
            state.values[place.root] = point.operands[1]
        elif op is ops.STORE and place.steps[-1].into in FOLLOWED:
            holder, last = self.follow(Place(place.root, place.steps[:-1]), state), place.steps[-1]
            assert isinstance(holder, Whole)
            holder.parts[key_of(last, self.index_of(last, state))] = point.operands[1]
        elif op in GROWTH and isinstance(place.type, Array):
            before, after = point.operands[0], self.follow(place, state)
            assert isinstance(before, Whole) and isinstance(after, Whole)
            after.parts[LENGTH] = before.length(instruction.site) + GROWTH[op]

    # Control flow

    def branch(self, branch: If, state: State) -> tuple[State | None, State | None]:
        condition = self.value(branch.condition, state)
        assert isinstance(condition, Sum)
        self.conditions[branch] = condition

        def arm(is_taken: bool) -> State | None:
            learnt = self.arithmetic.assuming(condition, is_taken)
            if learnt is None:
                return None
            decisions = (*state.decisions, (branch, condition, is_taken))
            return State(state.values.copy(), state.context | learnt, decisions)

        taken, not_taken = arm(True), arm(False)
        self.after_branch[branch] = ((not_taken if branch.then else taken) or state).context
        return taken, not_taken

    def join(self, states: list[State]) -> State:
        first, *others = states
        context = first.context
        shared = min(shared_length(first.decisions, each.decisions) for each in others)
        differing: dict[Value, None] = {}
        for other in others:
            context &= other.context
            mine, theirs = first.values, other.values
            differing |= {each: None for each in mine if mine[each] is not theirs.get(each)}
            differing |= {each: None for each in theirs if each not in mine}
        is_choice = len(states) <= MOST_PATHS
        decisions = [each.decisions[shared:] for each in states] if is_choice else None
        join = Join([each.context for each in states], decisions)
        for variable in differing:
            incoming = [self.value(variable, each) for each in states]
            first.values[variable] = merged(join, incoming, limits_of(variable))
        return State(first.values, context, first.decisions[:shared])

    def start_of_turn(self, loop: Loop, state: State) -> State:
        head = self.heads[loop] = LoopHead([state.context])
        carried = self.carried[loop] = {}
        for root, paths in self.effects.writes(loop).paths.items():
            if root in self.fixed:
                continue
            before = self.value(root, state)
            state.values[root] = now = written(before, root.type, paths, limits_of(root))
            if isinstance(before, Sum) and isinstance(now, Sum) and now.symbol:
                carried[root] = now.symbol
                now.symbol.join, now.symbol.incoming = head, (before,)
        return state

    def end_of_turn(self, loop: Loop, state: State) -> None:
        self.heads[loop].contexts.append(state.context)
        for variable, symbol in self.carried[loop].items():
            after = self.value(variable, state)
            assert isinstance(after, Sum)
            symbol.incoming += (after,)
        self.finished[loop] = None


def shared_length(first: Decisions, last: Decisions) -> int:
    differences = (n for n, (a, b) in enumerate(zip(first, last, strict=False)) if a is not b)
    return next(differences, min(len(first), len(last)))


def limits_of(value: Value) -> Range | None:
    return (value.interval if isinstance(value, Variable) else None) or NUMBERS.get(value.type)


def finds_places_once(instruction: Instruction) -> bool:
    """Otherwise its places are checked again later, when anything may have changed."""
    if instruction.op is ops.CALL:
        return not instruction.callee.has_aliases
    return not instruction.op.observable
