"""Taking back the check of some code, so that it can be checked in another way."""

from __future__ import annotations

from typing import Any

from doxac.check.context import BlockExit, Context, LoopExit
from doxac.check.flow.facts import Facts


def jumps_so_far(context: Context) -> list[list[Facts]]:
    """For each place that code here can jump to, the facts that jumps have brought there."""
    found = []
    for exit in context.frame.exits:
        if isinstance(exit, LoopExit):
            found += [exit.at_breaks, exit.at_continues]
        elif isinstance(exit, BlockExit):
            found.append(exit.at_lifts)
    return found


class Attempt:
    """It begins here. What it checks must declare no name in the present scope."""

    def __init__(self, context: Context) -> None:
        frame, history = context.frame, context.narrowed.history
        growing: list[list[Any]] = [context.diagnostics, context.calls_on_captures, frame.returns]
        growing += [history.changes, history.assumptions, *jumps_so_far(context)]
        growing += [exit.lifts for exit in frame.exits if isinstance(exit, BlockExit)]
        self._context = context
        self._lengths = [(each, len(each)) for each in growing]
        self._reported = len(context.diagnostics)
        self._instances = len(context.instances)
        self._facts, self._damaged = context.narrowed.facts, frame.damaged
        self._undeclared = set(context.undeclared), set(context.module.undeclared)

    @property
    def has_failed(self) -> bool:
        return any(each.is_error for each in self._context.diagnostics[self._reported :])

    def take_back(self) -> None:
        context = self._context
        for items, length in self._lengths:
            del items[length:]
        while len(context.instances) > self._instances:
            context.instances.popitem()
        context.narrowed.facts, context.frame.damaged = self._facts, self._damaged
        context.undeclared, context.module.undeclared = map(set, self._undeclared)
