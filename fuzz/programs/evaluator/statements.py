"""Runs statements and blocks."""

from __future__ import annotations

from collections.abc import Iterator
from functools import reduce

from fuzz.programs import tree, values
from fuzz.programs.evaluator.expressions import Expressions
from fuzz.programs.evaluator.patterns import unpacked
from fuzz.programs.evaluator.state import Leaving, Names, require_printable
from fuzz.programs.operators import COMPARISONS, binary
from fuzz.programs.places import FieldStep, enter, variable
from fuzz.programs.values import (
    Panic,
    Shared,
    Undecided,
    Value,
    holds,
    modest,
    plain,
)

MAX_OUTPUT = 20_000
# It stands for the text of an assertion in a message, since only the printer knows that.
SOURCE_TEXT = "<source>"


class Machine(Expressions):
    """The whole evaluator."""

    def run_all(self, statements: tree.Block, names: Names) -> None:
        """Runs statements that declare their variables in `names`, and defer nothing."""
        for statement in statements:
            self.statement = statement
            self.statements_run += 1
            self.run(statement, names)

    def run_block(self, block: tree.Block, outer: Names) -> None:
        names = {} if outer is self.globals else dict(outer)
        owner = self.statement
        deferred: list[tuple[tree.Block, Names]] = []
        leaving = None
        try:
            for statement in block:
                if isinstance(statement, tree.Defer):
                    deferred.append((statement.body, dict(names)))
                else:
                    self.run_all((statement,), names)
        except Leaving as early:
            leaving = early
        with self.holding([leaving.value] if leaving and deferred else []):
            for body, visible in reversed(deferred):
                self.run_block(body, visible)
        self.statement = owner
        if leaving:
            raise leaving

    def run(self, statement: tree.Statement, names: Names) -> None:
        match statement:
            case tree.Assign():
                self.assign(statement, names)
            case tree.Do(expression):
                self.value(expression, names)
            case tree.Print(label, items):
                self.output += b" ".join([label.encode(), *self.printed(items, names)]) + b"\n"
                if len(self.output) > MAX_OUTPUT:
                    raise Undecided("too much output")
            case tree.Assert(condition):
                self.check(condition, names)
            case tree.If(condition, chosen, otherwise):
                self.run_block(chosen if holds(self.value(condition, names)) else otherwise, names)
            case tree.Declare(_, name, _, value, fixed):
                names[name] = variable(held := modest(self.value(value, names)), *fixed[:1])
                if not names[name].takes(held):
                    raise Panic("InvalidRange")
            case tree.Unpack(_, binder, value):
                names.update(unpacked(binder, variable(modest(self.value(value, names)))))
            case tree.DeclareMap(name):
                names[name] = variable({})
            case tree.DeclareDefault(name, element, sizes):
                lengths = self.operands(sizes, names)
                names[name] = variable(self.filled(element, lengths), *lengths[:1])
            case tree.DeclareLifted(name):
                names[name] = variable(self.lifted(statement, names))
            case tree.Nested(body):
                self.run_block(body, names)
            case tree.Match():
                self.run_match(statement, names)
            case tree.Loop(body=body):
                self.repeat(self.counted_rounds(statement, names), body)
            case tree.Each(body=body):
                self.repeat(self.each_rounds(statement, names), body)
            case tree.Exit(keyword, value):
                result = self.value(value, names) if value else values.NOTHING
                raise Leaving(keyword or "lift", result)
            case _:
                raise Undecided(f"a {type(statement).__name__} cannot stand here")

    def assign(self, statement: tree.Assign, names: Names) -> Value:
        if isinstance(statement.target, tree.Collection):
            return self.assign_parts(statement.target, statement.value, names)
        place = self.place(statement.target, names)
        value = self.value(statement.value, names)
        if statement.operator:
            old = place.read()
            if isinstance(old, Shared):
                raise Undecided("whether += changes a shared element or replaces it")
            value = binary(statement.operator, old, plain(value), self.wraps)
        if not place.has_its_length():
            raise Undecided("which length a fixed array has while it is lent")
        if not place.takes(value):
            raise Panic("InvalidRange")
        place.store(modest(value))
        return value

    def assign_parts(self, target: tree.Expression, source: tree.Expression, names: Names) -> Value:
        places = [(self.place(it, names), path) for it, path in _targets(target)]
        whole = modest(self.value(source, names))
        with self.holding([whole]):
            for place, path in places:
                place.store(reduce(enter, path, whole))
        return whole

    def check(self, condition: tree.Expression, names: Names) -> None:
        if not (isinstance(condition, tree.Binary) and condition.operator in COMPARISONS):
            if not holds(self.value(condition, names)):
                raise Panic(f"assertion failed: {SOURCE_TEXT}")
            return
        sides = list(map(plain, self.operands((condition.left, condition.right), names)))
        if not holds(binary(condition.operator, sides[0], sides[1], self.wraps)):
            shown = f" {condition.operator} ".encode().join(map(values.printed_inside, sides))
            require_printable(shown)
            raise Panic(f"assertion failed: {SOURCE_TEXT} ({shown.decode()})")

    def lifted(self, statement: tree.DeclareLifted, names: Names) -> Value:
        taken = holds(self.value(statement.condition, names))
        try:
            self.run_block(statement.chosen if taken else statement.otherwise, names)
        except Leaving as leaving:
            if leaving.keyword != "lift":
                raise
            return modest(leaving.value)
        raise Undecided("a block gives no value")

    def run_match(self, statement: tree.Match, names: Names) -> None:
        subject, taken = self.matched(
            statement.subject, [it.pattern for it in statement.arms], names
        )
        for arm in statement.arms[taken:][:1]:
            bound = {name: variable(subject.fields[name]) for name in arm.bound_fields}
            self.run_block(arm.body, self.inner(names, it=variable(subject), **bound))


def _targets(
    target: tree.Expression, path: tuple[FieldStep, ...] = ()
) -> Iterator[tuple[tree.Expression, tuple[FieldStep, ...]]]:
    """The places in a tuple of them, each with the way to its part of the value."""
    if isinstance(target, tree.Collection):
        for position, part in enumerate(target.items):
            yield from _targets(part, (*path, FieldStep(str(position))))
    elif not (isinstance(target, tree.Name) and target.name == "_"):
        yield target, path
