"""Runs a generated program as the spec prescribes, with no thought for speed.

Where the spec leaves a result open, it raises `Undecided` rather than choose.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

from fuzz.programs import library, tree, types, values
from fuzz.programs.operators import COMPARISONS, binary
from fuzz.programs.places import FieldStep, IndexStep, KeyStep, MemberStep, Place, enter, variable
from fuzz.programs.textual import characters
from fuzz.programs.values import (
    Missed,
    Panic,
    Shared,
    Undecided,
    Value,
    holds,
    modest,
    plain,
    printed,
)

MAX_STEPS = 40_000
MAX_OUTPUT = 20_000
MAX_CALL_DEPTH = 20
# It stands for the text of an assertion in a message, since only the printer knows that.
SOURCE_TEXT = "<source>"

# What the left operand must be to decide, and the result that it then decides on.
_SHORT_CIRCUITS = {"and": (False, False), "or": (True, True), "implies": (False, True)}

Names = dict[str, Place]


@dataclass(frozen=True)
class Result:
    """What a program reads and prints, and its panic's message with the statement at fault."""

    input: bytes
    output: bytes
    panic: tuple[str, tree.Node] | None = None


class Leaving(Exception):
    """A `return`, `break`, `continue` or `lift` on its way out."""

    def __init__(self, keyword: str, value: Value) -> None:
        self.keyword = keyword
        self.value = value


def evaluate(program: tree.Program, max_steps: int = MAX_STEPS) -> Result:
    machine = Machine(program.functions, program.wraps)
    machine.max_steps = max_steps
    try:
        for top in (*(it.top for it in program.modules), program.top):
            machine.run_all(top, machine.globals)
        machine.run_block(program.main, {})
    except Panic as panic:
        return Result(machine.input, machine.finished_output(), (str(panic), machine.statement))
    return Result(machine.input, machine.finished_output())


class Machine:
    """The state of a running program. Local variables are passed along as `Names`."""

    def __init__(self, functions: Sequence[tree.Function], wraps: bool) -> None:
        self.functions = functions
        self.wraps = wraps
        self.globals: Names = {}
        self.input = b""
        self.output = bytearray()
        self.statement = tree.Node()  # or the function whose parameter is at fault
        self.statements_run = 0
        self.steps = 0
        self.max_steps = MAX_STEPS
        self.call_depth = 0
        self.has_shared = False
        self.effects = 0  # counts what a default could notice: calls, input and other defaults

    def finished_output(self) -> bytes:
        _require_printable(bytes(self.output))
        return bytes(self.output)

    # Statements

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

    def check(self, condition: tree.Expression, names: Names) -> None:
        if not (isinstance(condition, tree.Binary) and condition.operator in COMPARISONS):
            if not holds(self.value(condition, names)):
                raise Panic(f"assertion failed: {SOURCE_TEXT}")
            return
        sides = list(map(plain, self.operands((condition.left, condition.right), names)))
        if not holds(binary(condition.operator, sides[0], sides[1], self.wraps)):
            shown = f" {condition.operator} ".encode().join(map(values.printed_inside, sides))
            _require_printable(shown)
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

    def matched(
        self, subject: tree.Expression, patterns: Sequence[tree.Pattern], names: Names
    ) -> tuple[Value, int]:
        """The subject's value, and how many patterns it passes by before one fits.

        A failure passes by the pattern for the success, even if that type could hold it.
        """
        tested = subject.attempt if isinstance(subject, tree.Asked) else subject
        found = self.value(tested, names)
        held = found.reason if isinstance(found, Missed) else found
        for passed, pattern in enumerate(patterns):
            if _fits(held, pattern) and not (isinstance(found, Missed) and pattern == tested.type):
                return held, passed
        return held, len(patterns)

    def inner(self, names: Names, **more: Place) -> Names:
        return more if names is self.globals else names | more

    # Loops. A generator gives the variables for each round, and resumes when the round is over.

    def repeat(self, rounds: Iterator[Names], body: tree.Block) -> None:
        for names in rounds:
            self.count_step()
            try:
                self.run_block(body, names)
            except Leaving as leaving:
                if leaving.keyword == "break":
                    return
                if leaving.keyword != "continue":
                    raise

    def counted_rounds(self, loop: tree.Loop, names: Names) -> Iterator[Names]:
        if loop.start:
            names = self.inner(names, **{loop.counter: variable(self.value(loop.start, names))})
        while not loop.condition or holds(self.value(loop.condition, names)):
            yield names
            if loop.step:
                self.assign(loop.step, names)

    def each_rounds(self, loop: tree.Each, names: Names) -> Iterator[Names]:
        for position, item in self.items(loop, names):
            bound = {loop.position: variable(position)} if loop.position else {}
            yield self.inner(names, **{loop.item: item}, **bound)

    def items(self, loop: tree.Each, names: Names) -> Iterator[tuple[Value, Place]]:
        source = loop.source
        if isinstance(source, tree.Binary) and source.operator == "to":
            first, last = self.operands((source.left, source.right), names)
            return enumerate(map(variable, range(first, last + 1)))
        if loop.lent or (isinstance(source.type, types.Array) and _is_variable(source)):
            return _live_items(self.place(source, names), loop.lent)
        return self.snapshot_items(source, names)

    def snapshot_items(
        self, source: tree.Expression, names: Names
    ) -> Iterator[tuple[Value, Place]]:
        whole = self.value(source, names)
        may_be_live = not isinstance(source.type, types.Map) and _is_chain(source)
        for position, item in _numbered(plain(whole)):
            with self.holding([whole]):
                yield position, variable(item)
            if may_be_live and not self.still_holds(source, names, whole):
                raise Undecided("whether `each` sees changes to a field or a string")

    def still_holds(self, chain: tree.Expression, names: Names, value: Value) -> bool:
        try:
            return self.value(chain, names) is value
        except Panic:
            return False

    # Expressions

    def count_step(self) -> None:
        self.steps += 1
        if self.steps > self.max_steps:
            raise Undecided("too many steps")

    def value(self, expression: tree.Expression, names: Names) -> Value:
        self.count_step()
        match expression:
            case tree.Literal(_, value):
                return value
            case tree.Name(_, name):
                return self.named(name, names)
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
                return plain(entries).get(wanted, _or_missed(default))
            case tree.Narrowed(member, base):
                return enter(self.value(base, names), MemberStep(member))
            case tree.Builtin():
                return self.builtin(expression, names)
            case tree.Change():
                return self.change(expression, names)
            case tree.Collection(of, items):
                return modest(self.collection(of, items, names))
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
            case tree.Lend(_, name):
                return self.lent(name, names)
            case tree.Peek(_, subject):
                peeked = modest(self.value(subject, names))
                _require_printable(printed(peeked))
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

    def named(self, name: str, names: Names) -> Value:
        if place := names.get(name) or self.globals.get(name):
            return place.read()
        function = self.function(name)
        return values.Closure(len(function.parameters), lambda *given: self.enter(function, given))

    def lent(self, name: str, names: Names) -> Place:
        place = names.get(name) or self.globals[name]
        try:
            place.read()
        except Panic:
            raise Undecided("whether lending a place that is gone is a use") from None
        if not place.has_its_length():
            raise Undecided("which length a fixed array has while it is lent")
        return place

    def operands(self, expressions: tree.Expressions, names: Names) -> list[Value]:
        found: list[Value] = []
        for expression in expressions:
            with self.holding(found):
                value = self.value(expression, names)
            found.append(value)
        return found

    def printed(self, expressions: tree.Expressions, names: Names) -> list[bytes]:
        return [printed(modest(value)) for value in self.operands(expressions, names)]

    @contextmanager
    def holding(self, held: list[Value]) -> Iterator[None]:
        """An operand keeps its value, yet a shared element changes everywhere: avoid the clash."""
        everything = (part for value in held for part in values.parts(value))
        before = (
            [(it, it.held) for it in everything if isinstance(it, Shared)]
            if self.has_shared
            else []
        )
        yield
        if any(shared.held is not old for shared, old in before):
            raise Undecided("a shared element changed inside an operand")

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
        with self.holding([subject]):
            try:
                return _or_missed(modest(library.READERS[call.name](plain(subject), *rest)))
            except values.Failure as failure:
                return _failed(failure, call.asked)

    def change(self, call: tree.Change, names: Names) -> Value:
        place = self.place(call.target, names)
        arguments = self.change_arguments(call, names)
        try:
            new, result = library.CHANGERS[call.name](plain(place.read()), *arguments)
        except values.Failure as failure:
            return _failed(failure, call.asked)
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
                assert isinstance(base.type, types.Struct)
                return self.place(base, names).then(
                    FieldStep(name), *base.type.lengths.get(name, ())[:1]
                )
            case tree.Index(_, base, position):
                return self.place(base, names).then(IndexStep(self.value(position, names)))
            case tree.Entry(_, base, key, default):
                return self.place(base, names).then(KeyStep(self.value(key, names), default))
            case tree.Narrowed(member, base):
                return self.place(base, names).then(MemberStep(member))
        raise Undecided(f"a {type(target).__name__} is no place")

    # Defaults and literals. A field's default is evaluated anew at each use.

    def filled(self, element: types.Type, lengths: list[int]) -> Value:
        if not all(0 <= length <= values.MAX_SIZE for length in lengths):
            raise Undecided("a size is negative or large")
        if not lengths:
            return self.default(element)
        return modest(tuple(self.filled(element, lengths[1:]) for _ in range(lengths[0])))

    def default(self, of: types.Type) -> Value:
        match of:
            case types.Array():
                return ()
            case types.Map():
                return {}
            case types.Struct(_, fields):
                return values.Record(of, {name: self.field_default(of, name) for name in fields})
            case types.Union(members):
                return self.default(members[0])
        return values.DEFAULTS[of]

    def field_default(self, struct: types.Struct, name: str) -> Value:
        of = struct.fields[name]
        if name not in struct.defaults:
            lengths = struct.lengths.get(name, ())
            return self.filled(types.innermost(of, len(lengths)), list(lengths))
        self.effects += not tree.is_constant(struct.defaults[name])
        return self.value(struct.defaults[name], {})

    def collection(self, of: types.Type, written: tree.Expressions, names: Names) -> Value:
        before = self.effects
        items = self.operands(written, names)
        if isinstance(of, types.Map):
            return dict(zip(items[::2], items[1::2], strict=True))
        if not isinstance(of, types.Struct):
            return tuple(items)
        fields = dict(zip(of.fields, items, strict=True))
        for name, lengths in of.lengths.items():
            if fields[name] is not None and len(plain(fields[name])) != lengths[0]:
                raise Panic("InvalidRange")
        omitted = [name for name, given in fields.items() if given is None]
        has_effects = not all(tree.is_constant(of.defaults[name]) for name in omitted)
        if has_effects and self.effects != before:
            raise Undecided("whether a default is evaluated before the fields that are given")
        return values.Record(of, fields | {name: self.field_default(of, name) for name in omitted})

    # Calls

    def function(self, name: str) -> tree.Function:
        return {function.name: function for function in self.functions}[name]

    def call(self, call: tree.Call, names: Names) -> Value:
        receiver = self.place(call.receiver, names) if call.receiver else None
        function = self.function(call.name)
        arguments: list[Value] = []
        for parameter, given in zip(function.parameters, call.arguments, strict=True):
            with self.holding(arguments):
                value = self.value(given, names)
                if isinstance(given, tree.Omitted):
                    value = self.default_argument(parameter)
            arguments.append(value)
        result = self.enter(function, arguments, receiver and receiver.pinned())
        if not all(it.has_its_length() for it in arguments if isinstance(it, Place)):
            raise Panic("InvalidRange")
        return result

    def default_argument(self, parameter: tree.Parameter) -> Value:
        assert parameter.default
        try:
            return self.value(parameter.default, {})
        except Panic:
            raise Undecided("at which line a default panics") from None

    def enter(
        self, function: tree.Function, arguments: Sequence[Value], this: Place | None = None
    ) -> Value:
        names = {"this": this} if this else {}
        for parameter, argument in zip(function.parameters, arguments, strict=True):
            length = parameter.lengths[0] if parameter.lengths else None
            place = replace(argument if parameter.lent else variable(argument), length=length)
            if not place.has_its_length():
                self.statement = function
                raise Panic("InvalidRange")
            names[parameter.name] = place
        try:
            with self.one_call_deeper():
                self.run_block(function.body, names)
        except Leaving as leaving:
            return leaving.value
        return values.NOTHING

    @contextmanager
    def one_call_deeper(self) -> Iterator[None]:
        if self.call_depth == MAX_CALL_DEPTH:
            raise Undecided("calls go too deep")
        self.call_depth += 1
        self.effects += 1
        try:
            yield
        finally:
            self.call_depth -= 1

    def closure(self, function: tree.Lambda, names: Names) -> values.Closure:
        local = {} if names is self.globals else names
        used = [name for name in tree.names_in(function) if name in local]
        captured = {name: variable(self.lent(name, names).read()) for name in used}
        home = self.statement

        def call(*arguments: Value) -> Value:
            caller, self.statement = self.statement, home
            given = dict(zip(function.parameters, map(variable, arguments), strict=True))
            with self.one_call_deeper():
                result = self.value(function.result, captured | given)
            self.statement = caller
            return result

        return values.Closure(len(function.parameters), call)


def _require_printable(output: bytes) -> None:
    if not output.decode(errors="surrogateescape").replace("\n", "").isprintable():
        raise Undecided("a case file cannot hold this output")


def _or_missed(found: Value) -> Value:
    return Missed(values.NOTHING) if found is None else found


def _failed(failure: values.Failure, is_asked: bool) -> Missed:
    if not is_asked:
        # A plain panic is not taken for the failure of a built-in whose callback this is.
        raise Panic(*failure.args)
    return Missed(values.variant(types.ERROR, str(failure).partition(":")[0]))


def _fits(subject: Value, pattern: tree.Pattern) -> bool:
    if isinstance(pattern, tree.Among):
        return any(_lies_in(subject, option) for option in pattern.options)
    return pattern is None or values.is_member(subject, pattern)


def _lies_in(subject: Value, ends: tuple[Value, ...]) -> bool:
    if len(ends) == 1 or type(subject) is not type(ends[0]):
        return values.equal(subject, ends[0])
    low, high = map(values.magnitude, ends)
    return bool(low <= values.magnitude(subject) <= high)


def _is_variable(source: tree.Expression) -> bool:
    return isinstance(source.base if isinstance(source, tree.Narrowed) else source, tree.Name)


def _is_chain(source: tree.Expression) -> bool:
    if isinstance(source, tree.Field | tree.Narrowed):
        return _is_chain(source.base)
    return isinstance(source, tree.Name)


def _live_items(array: Place, lent: bool) -> Iterator[tuple[Value, Place]]:
    position = 0
    while position < len(plain(array.read())):
        element = array.then(IndexStep(position))
        yield position, element if lent else variable(element.read())
        position += 1


def _numbered(whole: Value) -> Iterator[tuple[Value, Value]]:
    """What `each` gives for `at`, with each item."""
    if isinstance(whole, bytes):
        offset = 0
        for character in characters(whole):
            yield offset, character
            offset += len(character)
    else:
        yield from whole.items() if isinstance(whole, dict) else enumerate(whole)


def _element(items: Value, position: int) -> Value:
    if isinstance(items, bytes):
        if position != len(items):
            IndexStep(position).get(items)
        return items[position : position + 1]
    return enter(items, IndexStep(position))
