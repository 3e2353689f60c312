"""Carries what an analysis knows along the control flow of the structured IR.

An analysis says what one instruction does to its state, and how states meet. The solver does the
rest: it follows both arms of each branch, and gathers the jumps that arrive at each block's end.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Generic, TypeVar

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
        return state

    def meet(self, states: list[State | None]) -> State | None:
        reached = [state for state in states if state is not None]
        return self.join(reached) if len(reached) > 1 else next(iter(reached), None)
