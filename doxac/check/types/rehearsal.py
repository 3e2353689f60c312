"""Reaching the decisions of many attempts without making them.

    @push(a, b[0])    # decided by the third attempt
    @push(b, c[0])    # by the second
    @push(c, 1)       # by the first

A chain like this needs an attempt for each link. So one attempt is watched, to learn which
statements read variables that are still open. Each further *round* checks only those whose
variables have changed, in the order of a whole attempt, and so decides what that would decide.
Where more than a variable's type could pass between statements, the rehearsal gives up.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from heapq import heappop, heappush

from doxac.check.context import DROPPED, BlockExit, Checker, Context, LoopExit
from doxac.check.symbols import Binding, Routine
from doxac.check.types.inference import has_hole
from doxac.source import Span
from doxac.syntax import tree
from doxac.types import NEVER, Type

# Nothing that happens in the bodies of these depends on the other statements there.
_CONTAINERS = (tree.Block, tree.If, tree.Loop, tree.Each)
Key = Span  # a variable's name in its declaration, which is the same in every attempt


class _Step:
    """A statement or a function, with the open variables that it reads."""

    def __init__(self, subject: tree.Statement | Routine, statement: int) -> None:
        self.subject = subject
        self.statement = statement  # the number of the top-level statement that holds it
        self.reads: set[Key] = set()
        self.locals: list[Binding] = []


class Rehearsal:
    """Watches the attempt of `context`, and then carries its decisions further."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._steps: list[_Step] = []
        self._running: list[_Step] = []
        self._derived: dict[Key, Binding] = {}  # variables whose values come from open ones
        self._decided: list[tuple[tree.Node, Key, Type]] = []
        self._is_watching = True
        self._is_sound = True

    # Watching

    @contextmanager
    def step(self, subject: tree.Statement | Routine) -> Iterator[None]:
        context, frame = self._context, self._context.frame
        in_value = frame.parent or any(isinstance(exit, BlockExit) for exit in frame.exits)
        if in_value or not self._is_watching:
            yield
            return
        step, first_inner = _Step(subject, context.module.statement), len(self._steps)
        self._running.append(step)
        yield
        self._running.pop()
        if step.reads or not isinstance(subject, _CONTAINERS):
            step.reads.update(*(inner.reads for inner in self._steps[first_inner:]))
            del self._steps[first_inner:]
        if step.reads:
            self._keep(step)

    def _keep(self, step: _Step) -> None:
        self._steps.append(step)
        subject = step.subject
        if isinstance(subject, Routine):
            self._is_sound &= not (subject.infers_result and subject.returns_a_value)
            return
        self._is_sound &= not isinstance(subject, tree.MapDeclaration)
        own = self._note_declared(subject)
        for name in {"this", *_names_in(subject)}:
            visible = self._context.locals.get(name, [])[-2:]
            step.locals += [binding for binding in visible if binding is not own][-1:]

    def _note_declared(self, node: tree.Statement) -> Binding | None:
        if not isinstance(node, tree.VariableDeclaration):
            return None
        symbol = self._context.module.globals.get(node)
        binding = symbol.binding if symbol else self._context.local(node.name.text)
        if binding is not None:
            self._derived[binding.variable.span] = binding
        return binding

    def note_read(self, reader: Context, binding: Binding) -> None:
        variable, own = binding.original.variable, self._context
        if not self._is_watching or (reader is not own and not variable.is_global):
            return
        if variable.type is NEVER or has_hole(variable.type) or variable.span in self._derived:
            step = self._running[-1] if self._running else None
            in_step = step and (reader is own or step.subject is reader.routine)
            if step and in_step and (own.is_top_level or not variable.is_global):
                step.reads.add(variable.span)
            else:
                self._is_sound = False

    def note_decision(self, declaration: tree.Node, binding: Binding) -> None:
        self._decided.append((declaration, binding.variable.span, binding.variable.type))

    def give_up(self) -> None:
        self._is_sound = False

    # Playing

    def play(self, check_routine: Callable[[Checker, Routine], None]) -> None:
        """Leaves the decisions as they are at the end of the last sound round."""
        self._is_watching = False
        decisions = self._context.decisions
        types, asked = dict(decisions.types), set(decisions.asked)
        readers: dict[Key, list[int]] = {}
        for position, step in enumerate(self._steps):
            for key in step.reads:
                readers.setdefault(key, []).append(position)
        due = {position for _, key, _ in self._decided for position in readers.get(key, ())}
        while due and self._is_sound:
            self._decided.clear()
            due = self._round(due, readers, check_routine)
            if self._is_sound:
                types.update((declaration, type) for declaration, _, type in self._decided)
        decisions.types, decisions.asked = types, asked

    def _round(
        self,
        due: set[int],
        readers: dict[Key, list[int]],
        check_routine: Callable[[Checker, Routine], None],
    ) -> set[int]:
        """Gives the steps that are due in the next round."""
        queue, next_round = sorted(due), set()
        while queue and self._is_sound:
            position, known = heappop(queue), len(self._decided)
            step = self._steps[position]
            self._context.module.statement = step.statement
            changed = []
            if isinstance(step.subject, Routine):
                step.subject.started = step.subject.finished = False
                check_routine(self._context.checker, step.subject)
            elif declared := self._check_again(step.subject, step.locals):
                changed.append(declared.variable.span)
            changed += [key for _, key, _ in self._decided[known:]]
            for reader in (reader for key in changed for reader in readers.get(key, ())):
                if reader <= position:
                    next_round.add(reader)
                elif reader not in due:
                    due.add(reader)
                    heappush(queue, reader)
        return next_round

    def _check_again(self, node: tree.Statement, visible: list[Binding]) -> Binding | None:
        """Gives the variable that the statement declares, if it does."""
        context = self._context
        latest = (self._derived.get(binding.variable.span, binding) for binding in visible)
        context.locals = {binding.name: [binding] for binding in latest}
        if symbol := context.module.globals.get(node):
            symbol.binding = None
        with context.scope(node.span), context.leaving_by(LoopExit()):
            context.check(node, DROPPED)
            return self._note_declared(node)


def _names_in(node: tree.Node) -> Iterator[str]:
    pending = [node]
    while pending:
        if isinstance(node := pending.pop(), tree.Name):
            yield node.text
        else:
            pending += tree.children(node)
