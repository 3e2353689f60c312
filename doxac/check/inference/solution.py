"""What the uses in one body have shown about its declarations."""

from __future__ import annotations

from doxac.check.inference.holes import without_holes
from doxac.check.inference.solver import Constraint, Solver
from doxac.check.inference.variables import resolved, unbound, unify, with_variables
from doxac.diagnostics import Diagnostic
from doxac.source import Span
from doxac.syntax import tree
from doxac.types import Type


class Solution:
    """It outlives the passes over the body, each of which has a context of its own."""

    def __init__(self) -> None:
        self.solver = Solver()
        self.has_grown = False  # since this pass began, whose typed tree is then out of date
        self.asked: set[tree.Node] = set()  # declarations whose built-in is to give its errors
        self.undecided: dict[tree.Node, EmptyLiteral] = {}
        self._literals: dict[tree.Node, EmptyLiteral] = {}
        self._reservations: dict[tree.Node, Span | None] = {}

    def empty_literal(self, declaration: tree.Node, type: Type) -> EmptyLiteral:
        """`type` has a hole for each part that the literal leaves open."""
        if declaration not in self._literals:
            literal = EmptyLiteral(self, declaration, with_variables(type, self.solver))
            literal.reserved_for = self._reservations.get(declaration)
            self._literals[declaration] = self.undecided[declaration] = literal
        return self._literals[declaration]

    @property
    def has_waiting_uses(self) -> bool:
        return any(literal.waiting_use for literal in self._literals.values())

    def apply_defaults(self) -> None:
        """Decides what no use will. A wrong value leaves its literal open, and so silent."""
        reserved = [each for each in self.undecided.values() if each.reserved_for]
        for literal in reserved:  # their uses wait for each other, so the others get a turn
            literal.reserved_for = self._reservations[literal.declaration] = None
            literal.wake_uses()
            self.has_grown = True
        for literal in [] if reserved else list(self.undecided.values()):
            if not (literal.spoiled_by and literal.spoiled_by.is_current):
                literal.link(literal.open_type, without_holes(literal.type))

    def favour_first_uses(self, diagnostics: list[Diagnostic]) -> None:
        """Starts again if a literal's first use had to wait, and a later one gave it a type that
        the first does not fit. That literal is then left to its first use."""
        errors = [each.span for each in diagnostics if each.span and each.is_error]
        overtaken = {
            declaration: use
            for declaration, literal in self._literals.items()
            if declaration not in self._reservations
            and (use := literal.waiting_use)
            and any(map(use.contains, errors))
        }
        if overtaken:
            self._reservations |= overtaken
            self._literals, self.undecided = {}, {}
            self.has_grown = True
            self.solver.interrupt()


class EmptyLiteral:
    """The `[]` or `{}` of a declaration that writes no type."""

    def __init__(self, solution: Solution, declaration: tree.Node, open_type: Type) -> None:
        self.solution = solution
        self.declaration = declaration
        self.open_type = open_type
        self.type = resolved(open_type)
        self.waiting_use: Span | None = None  # the first that stored a value of an unknown type
        self.reserved_for: Span | None = None  # the only use that may decide it
        self.spoiled_by: Constraint | None = None  # which stored a value that was a mistake

    def wait(self) -> None:
        if self.declaration in self.solution.undecided:
            for variable in unbound(self.open_type):
                variable.signal.wait()

    def admits(self, use: Span) -> bool:
        return self.reserved_for is None or self.reserved_for.contains(use)

    def wake_uses(self) -> None:
        for variable in unbound(self.open_type):
            variable.signal.notify()

    def link(self, part: Type, found: Type) -> None:
        """`part` is the `open_type` or a part of it, and is used as a `found`."""
        if unify(part, found):
            self.type = resolved(self.open_type)
            self.solution.has_grown = True
            if not any(unbound(self.open_type)):
                del self.solution.undecided[self.declaration]
