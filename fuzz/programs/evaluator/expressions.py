"""Finds the value of an expression, and the place that a target names."""

from __future__ import annotations

from fuzz.programs import library, numeric, tree, types, values
from fuzz.programs.evaluator.defaults import Defaults
from fuzz.programs.evaluator.loops import Loops
from fuzz.programs.evaluator.patterns import Patterns
from fuzz.programs.evaluator.state import Names, require_printable
from fuzz.programs.operators import binary
from fuzz.programs.places import FieldStep, IndexStep, KeyStep, MemberStep, Place, enter, variable
from fuzz.programs.values import (
    Missed,
    Panic,
    Undecided,
    Value,
    holds,
    modest,
    plain,
    printed,
)

# What the left operand must be to decide, and the result that it then decides on.
_SHORT_CIRCUITS = {"and": (False, False), "or": (True, True), "implies": (False, True)}


class Expressions(Loops, Defaults, Patterns):
    """Expressions of every kind."""

    def value(self, expression: tree.Expression, names: Names) -> Value:
        self.count_step()
        match expression:
            case tree.Literal(_, value):
                return value
            case tree.Name():
                return self.named(expression, names)
            case tree.Input(_, line):
                self.input += line + b"\n"
                self.effects += 1
                return line
            case tree.Binary():
                return self.binary(expression, names)
            case tree.Field(_, base, name):
                return self.value(base, names).fields[name]
            case tree.Index(_, base, position):
                return _element(*self.operands((base, position), names))
            case tree.Entry(_, base, key, default):
                entries, wanted = self.operands((base, key), names)
                return plain(entries).get(values.clone(wanted), _or_missed(default))
            case tree.Narrowed(member, base):
                return enter(self.value(base, names), MemberStep(self.resolved(member)))
            case tree.Builtin():
                return self.builtin(expression, names)
            case tree.Change():
                return self.change(expression, names)
            case tree.Collection(of, items):
                return modest(self.collection(self.resolved(of), items, names))
            case tree.Widened(of, narrow):
                return (float if of == types.FLOAT else int)(
                    values.magnitude(self.value(narrow, names))
                )
            case tree.Text(_, pieces):
                return modest(b"".join(self.printed(pieces, names)))
            case tree.Call():
                return self.call(expression, names)
            case tree.Apply(_, callee, arguments):
                closure, *given = self.operands((callee, *arguments), names)
                return closure.call(*given)
            case tree.Lend(_, tree.Name(_, name)):
                return self.lent(name, names)
            case tree.Lend(_, target):
                return self.place(target, names)
            case tree.Peek(_, subject):
                peeked = modest(self.value(subject, names))
                require_printable(printed(peeked))
                return peeked
            case tree.Asked(_, attempt):
                found = self.value(attempt, names)
                return found.reason if isinstance(found, Missed) else found
            case tree.Omitted():
                return None
            case tree.Bump(of, target, sign):
                if self.wraps:
                    raise Undecided("whether ++ and -- wrap")
                one = tree.Literal(of, values.Byte(1) if of == types.BYTE else 1)
                return self.assign(tree.Assign(target, sign, one), names)
            case tree.Stored(_, assignment):
                return self.assign(assignment, names)
            case tree.Lambda():
                return self.closure(expression, names)
        return self.branch(expression, names)

    def branch(self, expression: tree.Expression, names: Names) -> Value:
        match expression:
            case tree.Choice(_, condition, chosen, otherwise):
                return self.value(
                    chosen if holds(self.value(condition, names)) else otherwise, names
                )
            case tree.Test(_, subject, member, chosen, otherwise):
                held, passed = self.matched(subject, [member], names)
                taken = otherwise if passed else chosen
                return self.value(taken, self.inner(names, it=variable(held))) if taken else held
            case tree.Selection(_, subject, patterns, results):
                held, passed = self.matched(subject, patterns, names)
                return self.value(results[passed], self.inner(names, it=variable(held)))
            case tree.Quantifier():
                return self.quantified(expression, names)
            case tree.Fallback(_, attempt, otherwise):
                found = self.value(attempt, names)
                if not isinstance(found, Missed):
                    return found
                return self.value(otherwise, self.inner(names, it=variable(found.reason)))
            case tree.Leave(_, statement):
                self.run(statement, names)
        raise Undecided(f"a {type(expression).__name__} has no value here")

    def quantified(self, quantifier: tree.Quantifier, names: Names) -> Value:
        deciding = quantifier.keyword == "exists"
        for _, item in self.snapshot_items(quantifier.source, names):
            inner = self.inner(names, **{quantifier.item: item})
            if holds(self.value(quantifier.condition, inner)) == deciding:
                return values.tetra(deciding)
        return values.tetra(not deciding)

    def printed(self, expressions: tree.Expressions, names: Names) -> list[bytes]:
        return [printed(modest(value)) for value in self.operands(expressions, names)]

    def binary(self, expression: tree.Binary, names: Names) -> Value:
        if expression.operator in _SHORT_CIRCUITS:
            deciding, result = _SHORT_CIRCUITS[expression.operator]
            if holds(self.value(expression.left, names)) == deciding:
                return values.tetra(result)
            return values.tetra(holds(self.value(expression.right, names)))
        left, right = self.operands((expression.left, expression.right), names)
        return binary(expression.operator, plain(left), plain(right), self.wraps)

    def builtin(self, call: tree.Builtin, names: Names) -> Value:
        subject, *rest = self.operands(call.arguments, names)
        if call.name == "-" and self.wraps and subject == values.MIN_INT:
            raise Undecided("whether negation wraps")
        if call.name == ".sum":
            return numeric.total(plain(subject), values.DEFAULTS[call.type], self.wraps)
        with self.holding([subject]):
            try:
                return _or_missed(modest(library.READERS[call.name](plain(subject), *rest)))
            except values.Failure as failure:
                return _failed(failure, call.asked)

    def change(self, call: tree.Change, names: Names) -> Value:
        place = self.place(call.target, names)
        arguments = self.change_arguments(call, names)
        old = plain(place.read())
        try:
            with self.holding([old]):
                new, result = library.CHANGERS[call.name](old, *arguments)
        except values.Failure as failure:
            return _failed(failure, call.asked)
        if call.name == ".sort_by" and not self.still_holds(place.read, old):
            raise Undecided("what becomes of a key function's changes to the array")
        place.change(lambda _: modest(new))
        self.has_shared |= call.name == "@copy"
        return _or_missed(result)

    def change_arguments(self, call: tree.Change, names: Names) -> list[Value]:
        match call:
            case tree.Change(arguments=[tree.Ordering(_, key, descending)]):
                return [lambda item: self.value(key, {"a": variable(item)}), descending]
            case tree.Change(_, "@resize" | "@reset", tree.Expression(types.Array(element))):
                return [*self.operands(call.arguments, names), lambda: self.default(element)]
        return self.operands(call.arguments, names)

    def place(self, target: tree.Expression, names: Names) -> Place:
        """Evaluates the indexes of a target, and does not yet look for it."""
        match target:
            case tree.Name(_, name):
                return names.get(name) or self.globals[name]
            case tree.Field(_, base, name):
                lengths = base.type.lengths if isinstance(base.type, types.Struct) else {}
                return self.place(base, names).then(FieldStep(name), *lengths.get(name, ())[:1])
            case tree.Index(_, base, position):
                return self.place(base, names).then(IndexStep(self.value(position, names)))
            case tree.Entry(_, base, key, default):
                entries = self.place(base, names)
                return entries.then(KeyStep(values.clone(self.value(key, names)), default))
            case tree.Narrowed(member, base):
                return self.place(base, names).then(MemberStep(self.resolved(member)))
        raise Undecided(f"a {type(target).__name__} is no place")


def _or_missed(found: Value) -> Value:
    return Missed(values.NOTHING) if found is None else found


def _failed(failure: values.Failure, is_asked: bool) -> Missed:
    if not is_asked:
        # A plain panic is not taken for the failure of a built-in whose callback this is.
        raise Panic(*failure.args)
    return Missed(values.variant(types.ERROR, str(failure).partition(":")[0]))


def _element(items: Value, position: int) -> Value:
    if isinstance(items, bytes):
        if position != len(items):
            IndexStep(position).get(items)
        return items[position : position + 1]
    return enter(items, IndexStep(position))
