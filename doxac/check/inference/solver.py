"""Constraints that wait, and the order in which they run. It knows nothing of types or syntax.

A constraint that reads something which may still change waits on that thing's `Signal`, and a
change wakes it. Woken constraints run in rounds, each in the order of the program, so of two uses
that become known together the earlier one decides.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from heapq import heappop, heappush
from itertools import count

Position = tuple[int, ...]  # a constraint's number within its parent, after its parent's position


class Constraint:
    """One check of a statement or a function. Checking that again replaces it with another."""

    def __init__(self, position: Position, parent: Constraint | None = None) -> None:
        self.position = position
        self.recheck: Callable[[], None] | None = None  # None for a whole body
        self.outcome: Signal | None = None  # on which those wait that used what it found
        self.waits = False
        self.is_woken = False
        self.is_replaced = False
        self._parent = parent
        self._children = count()

    @property
    def is_current(self) -> bool:
        return not self.is_replaced and (self._parent is None or self._parent.is_current)

    def new_child(self) -> Constraint:
        return Constraint((*self.position, next(self._children)), self)

    def successor(self) -> Constraint:
        self.is_replaced = True
        return Constraint(self.position, self._parent)


class Solver:
    """The constraints of one body. That of a top level also has those of the functions."""

    def __init__(self) -> None:
        self.running = Constraint((0,))
        self.is_open = True
        self._woken: list[Constraint] = []
        self._is_interrupted = False
        self._tasks_run: list[Constraint] = []

    def start_pass(self) -> None:
        """The whole body is about to be checked, which replaces all its statements' constraints."""
        self.running = self.running.successor()
        self._is_interrupted = False

    @contextmanager
    def checking(self, constraint: Constraint) -> Iterator[None]:
        outer, self.running = self.running, constraint
        yield
        self.running = outer

    def wake(self, constraint: Constraint) -> None:
        if not constraint.is_woken and constraint.is_current:
            constraint.is_woken = True
            self._woken.append(constraint)
            if constraint.outcome is not None:
                constraint.outcome.notify()

    def interrupt(self) -> None:
        """Something has changed on which no constraint waits. Only a whole pass can follow it."""
        self._is_interrupted = True

    def solve(self, is_needed: Callable[[], bool]) -> None:
        """Runs the woken constraints, and those that they wake, for as long as that `is_needed`."""
        queue: list[tuple[int, Position, int, Constraint]] = []
        serial = count()
        self._tasks_run.clear()
        round, position = 0, self.running.position
        while is_needed() and not self._is_interrupted:
            for woken in self._woken:
                is_passed = woken.position <= position
                heappush(queue, (round + is_passed, woken.position, next(serial), woken))
            self._woken.clear()
            if not queue:
                break
            round, position, _, constraint = heappop(queue)
            if constraint.is_current:
                (constraint.recheck or self.interrupt)()
        # These saw globals that the top level may not have reached where it first needs them.
        for constraint in self._tasks_run:
            self.wake(constraint)

    def note_task(self, constraint: Constraint) -> None:
        self._tasks_run.append(constraint)


class Signal:
    """Stands for something that may change until `solver` is done."""

    def __init__(self, solver: Solver) -> None:
        self.solver = solver
        self._waiting: dict[Constraint, None] = {}

    def wait(self) -> None:
        """The running constraint has read it."""
        if self.solver.is_open:
            self.solver.running.waits = True
            self._waiting[self.solver.running] = None

    def notify(self) -> None:
        waiting, self._waiting = self._waiting, {}
        for constraint in waiting:
            self.solver.wake(constraint)


class Task:
    """The check of a function or a default value. It runs when it is first needed, and again only
    if something that it read has changed."""

    def __init__(self, offset: int) -> None:
        self.is_running = False
        self._position = (1, offset)  # after the top level, and in the order of the file
        self._constraint: Constraint | None = None

    def bring_up_to_date(self, solver: Solver, work: Callable[[], None]) -> None:
        if not self.is_running and (self._constraint is None or self._constraint.is_woken):
            self._run(solver, work)

    def _run(self, solver: Solver, work: Callable[[], None]) -> None:
        last = self._constraint
        self._constraint = constraint = last.successor() if last else Constraint(self._position)
        constraint.recheck = lambda: self._run(solver, work)
        constraint.outcome = Signal(solver)
        self.is_running = True
        with solver.checking(constraint):
            work()
        self.is_running = False
        solver.note_task(constraint)

    def wait(self) -> None:
        """The running constraint has used what this task found."""
        constraint = self._constraint
        if constraint is not None and (outcome := constraint.outcome) is not None:
            outcome.wait()
            if constraint.is_woken:
                outcome.notify()
