"""Checking a body and its statements, while some of its types may be unknown."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from doxac.check import typed
from doxac.check.context import DROPPED, BlockExit, Context, LoopExit
from doxac.check.inference.solution import Solution
from doxac.check.inference.solver import Constraint, Signal
from doxac.check.symbols import Binding, Global
from doxac.syntax import tree

T = TypeVar("T")


def check_body_with(
    solution: Solution, new_context: Callable[[], Context], work: Callable[[Context], T]
) -> T:
    """Gives what `work` makes of the body once its types are known.

    The first pass finds the constraints, and if it decided nothing, its result stands. Otherwise
    they are solved, and another pass builds the typed tree.
    """
    solver = solution.solver
    while True:
        solution.has_grown = False
        solver.start_pass()
        context = new_context()
        result = work(context)
        if solution.has_grown:
            solver.solve(lambda: bool(solution.undecided))
            continue
        solution.apply_defaults()
        if not solution.has_grown and solution.has_waiting_uses:
            solution.favour_first_uses(context.module.diagnostics())
        if not solution.has_grown:
            solver.is_open = False
            return result


def check_statement(context: Context, node: tree.Statement) -> typed.Expression:
    """While a type is unknown, each statement is a constraint of its own. One inside a value is
    not, since it may give that value its type."""
    solution, frame = context.solution, context.frame
    if not solution.undecided and not solution.has_grown:
        return context.check(node, DROPPED)
    if frame.parent or any(isinstance(exit, BlockExit) for exit in frame.exits):
        return context.check(node, DROPPED)
    return _Statement(context, node).check(solution.solver.running.new_child())


class _Statement:
    """A statement, with as much of its surroundings as it takes to check it by itself."""

    def __init__(self, context: Context, node: tree.Statement) -> None:
        self._context = context
        self._node = node
        self._number = context.module.statement
        self._narrowed = context.narrowed.copy()
        self._visible: list[Binding] = []
        self._declared: list[Binding] = []

    def check(self, constraint: Constraint) -> typed.Expression:
        checked = self._run(constraint)
        if constraint.waits:
            self._keep_surroundings()
        return checked

    def _run(self, constraint: Constraint) -> typed.Expression:
        constraint.recheck = lambda: self._recheck(constraint.successor())
        with self._context.solution.solver.checking(constraint):
            return self._context.check(self._node, DROPPED)

    def _keep_surroundings(self) -> None:
        context, span = self._context, self._node.span
        words = {each.text for each in tree.walk(self._node) if isinstance(each, tree.Name)}
        for name in {"this", *words}:
            symbol = context.module.names.get(name)
            bindings = [symbol.binding] if isinstance(symbol, Global) and symbol.binding else []
            bindings += context.locals.get(name, [])[-2:]
            self._declared += [each for each in bindings if span.contains(each.variable.span)]
            outer = [each for each in bindings if each not in self._declared]
            self._visible += [each for each in outer[-1:] if not each.variable.is_global]
        for binding in self._declared:
            binding.is_provisional = True
            binding.signal = binding.signal or Signal(context.solution.solver)

    def _recheck(self, constraint: Constraint) -> None:
        """The pass is over and its typed tree will be dropped, so its context is free to use."""
        context = self._context
        context.module.statement = self._number
        context.narrowed = self._narrowed.copy()
        context.locals = {binding.name: [binding] for binding in self._visible}
        for binding in self._declared:
            if binding.variable.is_global and isinstance(
                symbol := context.module.names.get(binding.name), Global
            ):
                symbol.retire()
        with context.scope(self._node.span), context.leaving_by(LoopExit()):
            self._run(constraint)
            for binding in self._declared:
                binding.take_facts_of(context.local(binding.name) or binding)
                binding.is_provisional = True
                if binding.signal is not None:
                    binding.signal.notify()
