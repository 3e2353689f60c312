"""Calls of built-ins, in any spelling, checked against their records."""

from __future__ import annotations

from doxac.builtins.describe import signatures
from doxac.builtins.lowering import Inline
from doxac.builtins.record import (
    INTEGER,
    NUMBER,
    ORDERED,
    READS,
    RESIZES,
    Builtin,
    Callback,
    Form,
    Generic,
    Literal,
    T,
    U,
)
from doxac.check import typed
from doxac.check.context import DROPPED, Context, Want, expected, invalid
from doxac.check.expressions.builtin_signatures import (
    Bound,
    admits,
    is_settled,
    matches,
    substituted,
)
from doxac.check.expressions.chains import root_of
from doxac.check.expressions.mutability import (
    CHANGED,
    is_capture,
    is_frozen,
    require_changeable,
    require_resizable,
)
from doxac.check.flow.attempts import Attempt
from doxac.check.flow.presence import present, refuse_union
from doxac.check.generics.arguments import Prechecked
from doxac.check.inference.declarations import fill_hole, note_waiting_use
from doxac.check.inference.holes import has_hole, or_nothing, with_holes
from doxac.check.symbols import PlainFunction
from doxac.check.types.conversions import (
    absorbed,
    common_type,
    converted,
    is_hollow,
    is_literal,
    is_void,
    must_convert,
    narrowing_help,
    promoted,
    report_mismatch,
    tuple_parts,
    widened,
)
from doxac.check.types.defaults import default_value
from doxac.check.types.error_unions import asking_for
from doxac.check.types.subtyping import holds_function, members, shown
from doxac.check.types.written import resolve
from doxac.check.wording import counted
from doxac.diagnostics import checker_codes as codes
from doxac.source import Span
from doxac.syntax import tree
from doxac.types import (
    BYTE,
    FLOAT,
    INT,
    INVALID,
    NEVER,
    NOTHING,
    STRING,
    Array,
    Map,
    Signature,
    Type,
    Union,
    atom_set,
    components,
    fits,
    is_ordered,
)

Argument = tuple[typed.Expression, Span]
_PLAIN_LITERALS = (tree.IntLiteral, tree.FloatLiteral, tree.StringLiteral, tree.ArrayLiteral)


class BuiltinUse:
    """A built-in, as it is spelled at `span`."""

    def __init__(self, builtin: Builtin, spelling: str, span: Span) -> None:
        self.builtin = builtin
        self.spelling = spelling
        self.span = span
        self.name = spelling.removesuffix("()")

    @property
    def changes_argument(self) -> bool:
        return self.builtin.forms[0].effect != READS

    @property
    def first_type(self) -> Type | None:
        """The type of the first parameter, if every form agrees on one."""
        firsts = {next(iter(form.parameters.values()), None) for form in self.builtin.forms}
        first = firsts.pop()
        return None if firsts or first in (None, FLOAT) or not is_settled(first, {}) else first

    def refuse(
        self, context: Context, span: Span, message: str, help: str | None = None
    ) -> typed.Expression:
        usage = " or ".join(f"`{line}`" for line in signatures(self.builtin, self.spelling))
        return context.fail(
            codes.BAD_BUILTIN_CALL, span, message, help or f"it is called as {usage}"
        )


def call_builtin(
    context: Context,
    use: BuiltinUse,
    first: Argument | None,
    rest: list[tree.Expression],
    want: Want,
) -> typed.Expression:
    """`first` has been checked already, as a place if the built-in changes it."""
    context.note(use.span, PlainFunction(use.spelling, use.builtin))
    if first is not None and not _is_taken(use, first[0], len(rest) + 1):
        first = present(context, first[0]), first[1]
    form = _choose_form(context, use, first, len(rest))
    if isinstance(form, typed.Expression):
        context.check_loosely(rest)
        return form
    if use.name == ".reduce" and len(rest) == 2 and isinstance(rest[0], _PLAIN_LITERALS):
        context.check_loosely(rest)
        help = "write `.reduce(function(so_far, x) => …, initial)`"
        return use.refuse(context, rest[0].span, "`.reduce` takes its function first", help)
    if use.name == ".sort" and rest and _is_key_function(rest[0]):
        context.check_loosely(rest)
        help = "to sort by a key, write `.sort_by(function(x) => …)`"
        return use.refuse(context, rest[0].span, "`.sort` compares two elements at a time", help)
    call = _Call(context, use, form, want)
    if call.patterns[-1:] == [U] and context.narrowed.facts:
        return _reduce(call, first, rest)
    return call.check_arguments(first, rest) or call.finish()


def _reduce(call: _Call, first: Argument | None, rest: list[tree.Expression]) -> typed.Expression:
    """The initial value keeps its `nothing`, unless the function then turns out to be wrong."""
    context, attempt = call.context, Attempt(call.context)
    checked = call.check_arguments(first, rest) or call.finish()
    initial = call.values[len(rest)]
    if not attempt.has_failed or (known := present(context, initial)) is initial:
        return checked
    attempt.take_back()
    call = _Call(context, call.use, call.form, call.want)
    rest = [*rest[:-1], Prechecked(rest[-1].span, known)]
    return call.check_arguments(first, rest) or call.finish()


def _is_key_function(node: tree.Expression) -> bool:
    return isinstance(node, tree.AnonymousFunction) and len(node.parameters) == 1


def _is_taken(use: BuiltinUse, first: typed.Expression, count: int) -> bool:
    """Whether a form takes `first` as it is, if that could hold a `nothing`."""
    if not isinstance(first.type, Union) and not is_literal(first):
        return True
    forms = (form for form in use.builtin.forms if form.takes(count))
    return any(
        matches(pattern, _open_type(first), {})
        or (is_settled(pattern, {}) and converted(first, pattern))
        for pattern in (next(iter(form.parameters.values())) for form in forms)
    )


def _choose_form(
    context: Context, use: BuiltinUse, first: Argument | None, others: int
) -> Form | typed.Expression:
    count = others + (first is not None)
    forms = [form for form in use.builtin.forms if form.takes(count)]
    if not forms:
        written = others if use.spelling.startswith(".") else count
        message = f"`{use.name}` cannot be called with {counted(written, 'argument')}"
        return use.refuse(context, use.span, message, _count_advice(use))
    if first is None:
        return forms[0]
    value = first[0]
    if is_void(value):
        return value
    patterns = [(form, next(iter(form.parameters.values()))) for form in forms]
    for form, pattern in patterns:
        if matches(pattern, _open_type(value), {}):
            return form
    for form, pattern in patterns:
        if is_settled(pattern, {}) and _passed_as(context, value, pattern):
            return form
    return _refuse_argument(context, use, first, [pattern for _, pattern in patterns])


def _count_advice(use: BuiltinUse) -> str | None:
    from doxac.check import slips

    return slips.advice(slips.ARGUMENT_COUNTS, use.name)


def _open_type(value: typed.Expression) -> Type:
    """An empty literal leaves its element type to the other arguments."""
    return with_holes(value.type) if is_hollow(value) else value.type


def _passed_as(context: Context, value: typed.Expression, type: Type) -> bool:
    if has_hole(value.type) and isinstance(type, Array) and isinstance(value.type, Array):
        fill_hole(context, value, type)
    return converted(value, type) is not None or (type is FLOAT and value.type in (BYTE, INT))


def _refuse_argument(
    context: Context, use: BuiltinUse, argument: Argument, patterns: list[Type]
) -> typed.Expression:
    value, span = argument
    message = f"`{use.name}` does not take {shown(value.type)} here"
    if isinstance(value.type, Union):
        for member in members(value.type):
            if any(matches(pattern, member, {}) for pattern in patterns):
                help = narrowing_help(value.type, span, member)
                return refuse_union(context, value, span, message, help)
    return use.refuse(context, span, message)


class _Call:
    """One call of one form, while its arguments settle its generics."""

    def __init__(self, context: Context, use: BuiltinUse, form: Form, want: Want) -> None:
        self.context = context
        self.use = use
        self.form = form
        self.want = want
        self.names = list(form.parameters)
        self.patterns = list(form.parameters.values())
        self.bound: Bound = {}
        self.values: dict[int, typed.Expression] = {}
        self.first_span = use.span
        self.keep_holes = False

    def concrete(self, pattern: Type) -> Type:
        return substituted(pattern, self.bound, self.keep_holes)

    def check_arguments(
        self, first: Argument | None, rest: list[tree.Expression]
    ) -> typed.Expression | None:
        """Gives what the call comes to if an argument is wrong, or never gives a value."""
        if first is not None:
            self._take_first(*first)
        written = list(enumerate(rest, start=1))
        callbacks = [(at, node) for at, node in written if isinstance(self.patterns[at], Callback)]
        failed = False
        for at, node in written:
            if not isinstance(self.patterns[at], Callback):
                self.values[at] = self._argument(at, node)
                failed |= is_void(self.values[at]) and not self._is_ready(self.patterns[at])
        for at, node in callbacks:
            self.values[at] = self._callback(at, node)
            failed |= is_void(self.values[at])
        if failed and self.keep_holes and self.values[len(rest)].type is INVALID:
            fill_hole(self.context, self.values[0], INVALID)
        elif failed and self.keep_holes:
            note_waiting_use(self.context, self.values[0], self.first_span.to(rest[-1].span))
        in_order = [self.values[at] for at in sorted(self.values)]
        return absorbed(in_order, self.use.span) if failed else None

    def _is_ready(self, pattern: Type) -> bool:
        return pattern not in (NUMBER, INTEGER) and is_settled(pattern, self.bound)

    def _take_first(self, value: typed.Expression, span: Span) -> None:
        if is_literal(value) and isinstance(self.want, Array) and self.form.result == Array(T):
            value = converted(value, self.want) or value  # as in `[0].repeat(n)` for a float[]
        self.values[0], self.first_span = value, span
        self.keep_holes = has_hole(value.type)
        matches(self.patterns[0], _open_type(value), self.bound)

    def _argument(self, at: int, node: tree.Expression) -> typed.Expression:
        pattern = self.patterns[at]
        if pattern is ORDERED and tuple_parts(self.values[0]):
            return self._beside_literal(node)
        if self._is_ready(pattern) and not has_hole(substituted(pattern, self.bound, True)):
            return self._expect(node, self.concrete(pattern), self.names[at])
        value = self.context.check(node)
        if is_void(value):
            return value
        if pattern is U and is_literal(value) and not isinstance(self.want, Union | None):
            value = converted(value, self.want) or value
        if not matches(pattern, value.type, {}):
            value = present(self.context, value)
        fresh: Bound = {}
        if not matches(pattern, value.type, fresh):
            return _refuse_argument(self.context, self.use, (value, node.span), [pattern])
        if not has_hole(value.type):
            self.bound |= fresh
        return value

    def _beside_literal(self, node: tree.Expression) -> typed.Expression:
        """A tuple literal follows what it is compared with, as it does for `<`."""
        first, value = self.values[0], present(self.context, self.context.check(node))
        type = common_type(first, value)
        if type is None or not is_ordered(type):
            return report_mismatch(self.context, value, first.type, node.span)
        self.bound[ORDERED] = type
        return value

    def _expect(self, node: tree.Expression, type: Type, name: str) -> typed.Expression:
        value = self.context.check(node, type)
        is_stored = self.form.effect == RESIZES and isinstance(self.values[0].type, Array)
        convert = widened if is_stored else converted
        result = convert(value, type) or convert(present(self.context, value), type)
        if result is not None:
            return result
        if isinstance(value.type, Union) and fits(type, value.type):
            return _refuse_argument(self.context, self.use, (value, node.span), [type])
        _passed_as(self.context, value, type)
        message = f"expected {shown(type)} for `{name}` of `{self.use.name}`, found "
        return self.use.refuse(
            self.context, node.span, message + shown(value.type), self._inference_help()
        )

    def _inference_help(self) -> str | None:
        """For a receiver whose type the program never wrote."""
        root = root_of(self.context, self.values[0])
        if root is None or not isinstance(self.values[0].type, Array | Map):
            return None
        if root.original.empty_literal:
            reason = "its first use"
        elif NOTHING in components(self.values[0].type):
            reason = "an empty literal"
        else:
            return None
        return (
            f"{reason} made `{root.name}` {shown(root.variable.type)}; declare its type with `::`"
        )

    def _callback(self, at: int, node: tree.Expression) -> typed.Expression:
        pattern = self.patterns[at]
        assert isinstance(pattern, Callback)
        if isinstance(node, tree.AnonymousFunction) and node.parameters and node.parameters[0].type:
            self._retype_initial(resolve(self.context, node.parameters[0].type))
        takes_shape = isinstance(node, tree.AnonymousFunction | tree.Variable | tree.Member)
        value = self.context.check(node, self._shape(pattern) if takes_shape else None)
        if is_void(value):
            return value
        value = present(self.context, value)
        self.context.frame.uses.calls_values = True
        if isinstance(value.type, Signature) and value.type.parameters:
            self._retype_initial(value.type.parameters[0])
            if self._accepts(pattern, value.type):
                return value
        parameters = tuple(map(self.concrete, pattern.parameters))
        result = self.concrete(pattern.result) if self._is_ready(pattern.result) else pattern.result
        message = f"`{self.use.name}` needs {shown(Callback(parameters, result))}, found "
        help = None
        if self.use.name == ".sort":
            help = "write `function(a, b) => @compare(a, b)`, or `@compare(b, a)` to descend"
            help += "; to sort by a key, `.sort_by(f)`"
        elif self.use.name == ".sort_by":
            help = "a key is a number, a string or a tuple of those; or compare with `.sort(f)`"
        return self.use.refuse(self.context, node.span, message + shown(value.type), help)

    def _retype_initial(self, so_far: Type) -> None:
        """A literal that starts `.reduce` takes the type that the function gives to `so_far`."""
        if self.patterns[-1] is U and is_literal(initial := self.values[len(self.patterns) - 1]):
            retyped = converted(initial, so_far) or initial
            self.values[len(self.patterns) - 1], self.bound[U] = retyped, retyped.type

    def _shape(self, pattern: Callback) -> Callback:
        """What an anonymous function is told. A result that is still generic is left to it."""
        result = pattern.result
        if self._is_ready(result):
            result = self.concrete(result)
        elif self.form.result == Array(result) and isinstance(self.want, Array):
            result = self.want.element
        return Callback(tuple(map(self.concrete, pattern.parameters)), result, pattern.indexed)

    def _accepts(self, pattern: Callback, found: Signature) -> bool:
        given = list(map(self.concrete, pattern.parameters))
        if pattern.indexed and len(found.parameters) == len(given) + 1:
            given.append(INT)
        if len(given) != len(found.parameters) or not all(map(_passes, given, found.parameters)):
            return False
        if self._is_ready(pattern.result):
            return _passes(found.result, self.concrete(pattern.result))
        assert isinstance(pattern.result, Generic)
        if admits(pattern.result, found.result):
            self.bound[pattern.result] = found.result
        return admits(pattern.result, found.result)

    def finish(self) -> typed.Expression:
        context, form, span = self.context, self.form, self.use.span
        if self.keep_holes:
            self._fill_hole()
        arguments = [self.values[0]] if self.keep_holes else self._arguments()
        if form.effect != READS:
            self._check_change(arguments[0])
        if form.compares and holds_function(self.concrete(T)):
            message = f"`{self.use.name}` compares elements, but functions cannot be compared"
            context.fail(codes.NOT_COMPARABLE, span, message)
        success = self.concrete(form.result)
        if success is INVALID:
            return invalid(span)
        if self.want is DROPPED and form.gives_receiver:
            success = NOTHING
        call = self._with_errors(arguments, success)
        target = expected(self.want)
        held = atom_set(target) if target else frozenset()
        return asking_for(call, (error for error in form.errors if error in held))

    def _fill_hole(self) -> None:
        """The receiver is an empty literal's variable, so another pass will build the call."""
        receiver = self.values[0]
        filled = self.concrete(self.patterns[0])
        if not isinstance(self.patterns[0], Generic) and not has_hole(filled):
            fill_hole(self.context, receiver, filled)

    def _arguments(self) -> list[typed.Expression]:
        values = [self.values[at] for at in sorted(self.values)]
        numbers = [at for at, each in enumerate(self.patterns) if each in (NUMBER, INTEGER)]
        if numbers:
            generic = self.patterns[numbers[0]]
            assert isinstance(generic, Generic)
            self.bound[generic] = promoted([values[at] for at in numbers])[0].type
        arguments = [
            self._passed(value, pattern)
            for value, pattern in zip(values, self.patterns, strict=False)
        ]
        for name in self.names[len(values) :]:
            arguments.append(self._constant(self.form.optional[name], self.form.parameters[name]))
        if self.form.fills:
            arguments.append(default_value(self.context, self.concrete(T), self.use.span))
        if self.form.given is not None:
            type = STRING if isinstance(self.form.given, bytes) else INT
            arguments.append(self._constant(self.form.given, type))
        return arguments

    def _passed(self, value: typed.Expression, pattern: Type) -> typed.Expression:
        if isinstance(pattern, Callback):
            return value
        type = self.concrete(pattern)
        return widened(value, type) or report_mismatch(self.context, value, type, value.span)

    def _constant(self, literal: Literal, type: Type) -> typed.Expression:
        return typed.Constant(NOTHING if literal is None else type, self.use.span, literal)

    def _check_change(self, place: typed.Expression) -> None:
        context, span = self.context, self.first_span
        if require_changeable(context, place, span, CHANGED) and self.form.effect == RESIZES:
            require_resizable(context, place, span, self.use.name)
        inner = place.form if isinstance(place, typed.BuiltinCall) else None
        if self.want is DROPPED and inner and inner.gives_receiver:
            message = f"`{self.use.name}` changes only the copy that `.{place.span.text}` gives"
            help = "write each change as a statement of its own"
            context.fail(codes.LOST_CHANGE, self.use.span, message, help)

    def _with_errors(self, arguments: list[typed.Expression], success: Type) -> typed.BuiltinCall:
        form = self.form
        type = or_nothing(success) if None in form.instead.values() else success
        instead = {} if form.must_be_used and self.want is DROPPED else form.instead
        handled = {
            error: must_convert(self._constant(literal, success), type)
            for error, literal in instead.items()
        }
        errors = tuple(dict.fromkeys((*form.errors, *form.panics, *form.instead)))
        lowering = form.lowering
        if isinstance(lowering, Inline) and lowering.name == "copy" and self._cannot_share():
            lowering = Inline("clone")
        span = self.use.span
        return typed.BuiltinCall(type, span, lowering, arguments, success, errors, handled, form)

    def _cannot_share(self) -> bool:
        root = root_of(self.context, self.values[0])
        return is_frozen(self.context, self.values[0]) or (root is not None and is_capture(root))


def _passes(given: Type, taken: Type) -> bool:
    return given is NEVER or fits(given, taken) or (given is BYTE and taken is INT)
