"""Carries what an analysis knows along the control flow of the structured IR.

An analysis says what one instruction does to its state, and how states meet. The solver does the
rest: it follows both arms of each branch, and gathers the jumps that arrive at each block's end.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Generic, TypeVar, assert_never

from doxac.ir.nodes import Block, If, Instruction, Jump, Label, Loop, Statement

State = TypeVar("State")


class Forward(ABC, Generic[State]):
    """From the first statement to the last. The state is None where control cannot be."""

    def __init__(self) -> None:
        self.arrivals: dict[Label, list[State]] = {}

    @abstractmethod
    def instruction(self, instruction: Instruction, state: State) -> State:
        """The state after it. This may be the same object, changed."""

    @abstractmethod
    def branch(self, branch: If, state: State) -> tuple[State | None, State | None]:
        """A state for each arm."""

    @abstractmethod
    def join(self, states: list[State]) -> State:
        """What holds where several paths meet."""

    @abstractmethod
    def start_of_turn(self, loop: Loop, state: State) -> State:
        """What holds at the start of every turn, given the state before the first."""

    @abstractmethod
    def end_of_turn(self, loop: Loop, state: State) -> None:
        """Takes note of the state that goes round to the next turn."""

    def body(self, body: list[Statement], state: State | None) -> State | None:
        for statement in body:
            if state is None:
                break
            match statement:
                case Instruction():
                    state = self.instruction(statement, state)
                    if statement.op.ends:
                        return None
                case If(_, then, otherwise):
                    taken, not_taken = self.branch(statement, state)
                    state = self.meet([self.body(then, taken), self.body(otherwise, not_taken)])
                case Block(label, inner):
                    last = self.body(inner, state)
                    state = self.meet([*self.arrivals.pop(label, ()), last])
                case Loop(inner):
                    last = self.body(inner, self.start_of_turn(statement, state))
                    if last is not None:
                        self.end_of_turn(statement, last)
                    return None
                case Jump(label):
                    self.arrivals.setdefault(label, []).append(state)
                    return None
                case _:
                    assert_never(statement)
        return state

    def meet(self, states: list[State | None]) -> State | None:
        reached = [state for state in states if state is not None]
        return self.join(reached) if len(reached) > 1 else next(iter(reached), None)


class Backward(ABC, Generic[State]):
    """From the last statement to the first, until the state at the head of each loop has settled.

    `solve` leaves the state on each side of every statement in `before` and `after`.
    """

    def __init__(self, bottom: State) -> None:
        self.bottom = bottom  # what holds where nothing follows
        self.before: dict[Statement, State] = {}
        self.after: dict[Statement, State] = {}
        self.at_end: dict[Label, State] = {}
        self.is_settled = False

    @abstractmethod
    def instruction(self, instruction: Instruction, after: State) -> State:
        """The state before it, which must be a new object if it differs."""

    @abstractmethod
    def branch(self, branch: If, taken: State, not_taken: State) -> State:
        """The state before it, from those at the start of its arms."""

    def solve(self, body: list[Statement]) -> State:
        """Gives the state at the start."""
        while True:
            self.is_settled = True
            state = self.body(body, self.bottom)
            if self.is_settled:
                return state

    def on_entering(self, arm: list[Statement], branch: If) -> State:
        return self.before[arm[0]] if arm else self.after[branch]

    def body(self, body: list[Statement], state: State) -> State:
        for statement in reversed(body):
            self.after[statement] = state
            match statement:
                case Instruction():
                    if statement.op.ends:
                        state = self.after[statement] = self.bottom
                    state = self.instruction(statement, state)
                case If(_, then, otherwise):
                    arms = self.body(then, state), self.body(otherwise, state)
                    state = self.branch(statement, *arms)
                case Block(label, inner):
                    self.at_end[label] = state
                    state = self.body(inner, state)
                case Loop(inner):
                    assumed = self.before.get(statement, self.bottom)
                    state = self.body(inner, assumed)
                    self.is_settled &= state == assumed
                case Jump(label):
                    state = self.at_end[label]
                case _:
                    assert_never(statement)
            self.before[statement] = state
        return state
