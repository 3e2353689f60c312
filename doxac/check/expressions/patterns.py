"""The patterns of a `match`: what each means, and the condition that tests for it."""

from __future__ import annotations

from collections.abc import Sequence

from doxac.builtins.errors import ENUMS
from doxac.check import typed
from doxac.check.context import Context
from doxac.check.expressions.chains import whole_variable
from doxac.check.expressions.names import find, meaning_of_symbol
from doxac.check.expressions.narrowing import Subject
from doxac.check.generics.bare_names import instances_among, tested_type
from doxac.check.symbols import UNKNOWN, Symbol, TypeName
from doxac.check.types.conversions import RANGES, converted, is_void, promoted
from doxac.check.types.subtyping import (
    NUMBERS,
    common,
    enums_in,
    holds_function,
    members,
    overlaps,
    shown,
)
from doxac.check.types.variants import (
    report_ambiguous,
    report_unknown_variant,
    variant_symbol,
    variants_named,
)
from doxac.check.types.written import member_of, type_of
from doxac.check.wording import did_you_mean, excerpt
from doxac.diagnostics import checker_codes as codes
from doxac.source import Span
from doxac.syntax import tree
from doxac.types import INVALID, NEVER, STRING, TETRA, Enum, Struct, Type, Variant, atoms, union

_ALL_ERRORS = union(ENUMS.values())


class Pattern:
    """A test for the members in `type`, or if it has `values`, for one value or for a range.

    A tuple pattern has `parts`. Unless they spell a type, it gets a `test` of them.
    """

    def __init__(
        self,
        span: Span,
        type: Type,
        values: Sequence[typed.Expression] = (),
        *,
        is_type: bool = False,
        fields: Sequence[tree.Name] = (),
    ) -> None:
        self.span = span
        self.type = type
        self.values = values
        self.is_type = is_type
        self.fields = fields
        self.parts: list[tree.Pattern] = []
        self.test: typed.Expression | None = None

    @property
    def takes_whole(self) -> bool:
        """Whether every value of its type fits."""
        return not self.values and self.test is None


def is_errors(type: Type) -> bool:
    return all(isinstance(atom, Variant) and atom.code != 0 for atom in atoms(type))


def resolve_pattern(context: Context, node: tree.Pattern, subject: Subject, whole: Type) -> Pattern:
    """`whole` is all that the subject can hold, with any errors that it could be asked for."""
    match node:
        case tree.TypePattern():
            return Pattern(node.span, tested_type(context, node.type, whole), is_type=True)
        case tree.StructPattern():
            return _struct_pattern(context, node, whole)
        case tree.RangePattern():
            ends = [_constant(context, context.check(end)) for end in (node.first, node.last)]
            return Pattern(node.span, union(end.type for end in ends), ends)
        case tree.ValuePattern(value=tree.ShortVariant(name=name)):
            return _variant_pattern(context, name, subject, whole) or _unknown(context, name, whole)
        case tree.ValuePattern():
            value = context.check(node.value)
            return Pattern(node.span, value.type, [value])
    assert isinstance(node, tree.NamePattern)
    return _name_pattern(context, node, subject, whole)


def _struct_pattern(context: Context, node: tree.StructPattern, whole: Type) -> Pattern:
    type = tested_type(context, node.type, whole)
    if not isinstance(type, Struct) and type is not INVALID:
        message = f"{shown(type)} is not a struct, so it has no fields to bind"
        type = context.fail(codes.BAD_PATTERN, node.type.span, message).type
    return Pattern(node.span, type, is_type=True, fields=node.fields)


def _name_pattern(
    context: Context, node: tree.NamePattern, subject: Subject, whole: Type
) -> Pattern:
    first, *rest = node.path
    symbol = find(context, first.text)
    names_member = isinstance(symbol, TypeName) and overlaps(type_of(symbol), whole)
    if not rest and not names_member and (symbol is None or variants_named(whole, first.text)):
        variant = _variant_pattern(context, first, subject, whole)
        return variant or _unknown(context, first, whole)
    if symbol is None:
        return Pattern(node.span, context.check(tree.Variable(first.span, first)).type)
    context.note(first.span, symbol)
    meaning: Symbol = symbol
    for name in rest:
        meaning = member_of(context, meaning, name)
    if isinstance(meaning, TypeName):
        type = instances_among(context, meaning, whole)
        return Pattern(node.span, type, is_type=not isinstance(type, Variant))
    value = meaning_of_symbol(context, meaning, node.span)
    if isinstance(value, typed.Expression):
        value = _constant(context, value)
        return Pattern(node.span, value.type, [value])
    if meaning is not UNKNOWN:
        message = f"`{node.span.text}` is not a constant, a variant or a type"
        context.fail(codes.BAD_PATTERN, node.span, message)
    return Pattern(node.span, INVALID)


def _constant(context: Context, value: typed.Expression) -> typed.Expression:
    binding = whole_variable(context, value)
    if is_void(value) or isinstance(value, typed.Constant) or (binding and binding.constant):
        return value
    message = f"`{excerpt(value.span)}` is not a constant, so it cannot be a pattern"
    return context.fail(codes.BAD_PATTERN, value.span, message, "declare it with `const`")


def _variant_pattern(
    context: Context, name: tree.Name, subject: Subject, whole: Type
) -> Pattern | None:
    if is_void(subject.value):
        return Pattern(name.span, subject.type)
    if context.index is not None:
        context.index.note_receiver(name.span, TypeName("", None, whole))
    variants = variants_named(whole, name.text, held_only=False)
    if not variants and subject.is_from_builtin:
        variants = variants_named(_ALL_ERRORS, name.text)
    if not variants:
        return None
    context.note(name.span, variant_symbol(variants[0]))
    if len(variants) > 1 and not is_errors(union(variants)):
        report_ambiguous(context, name, variants)
        return Pattern(name.span, INVALID)
    return Pattern(name.span, union(variants))


def _unknown(context: Context, name: tree.Name, whole: Type) -> Pattern:
    if context.instance is not None and (variant := _any_variant(context, name.text)):
        return Pattern(name.span, variant)  # which other type arguments may hold
    if name.text in ("_", "default"):
        help: str | None = "the arm for every other value is `else …`"
    elif enums_in(whole):
        report_unknown_variant(context, name, whole, shown(whole))
        return Pattern(name.span, INVALID)
    else:
        help = did_you_mean(context, name.text, context.module.names)
        help = help or "a pattern binds no name; in every arm, `it` names the value"
    message = f"`{name.text}` is not a constant, a variant or a type"
    return Pattern(name.span, context.fail(codes.BAD_PATTERN, name.span, message, help).type)


def _any_variant(context: Context, name: str) -> Variant | None:
    symbols = (
        each for module in context.checker.modules.values() for each in module.names.values()
    )
    types = (symbol.type for symbol in symbols if isinstance(symbol, TypeName))
    enums = (*(type for type in types if isinstance(type, Enum)), *ENUMS.values())
    return next((enum.variants[name] for enum in enums if name in enum.variants), None)


def fit_pattern(context: Context, pattern: Pattern, subject: Subject) -> None:
    """Narrows the pattern's type to the part of the subject's that it can fit."""
    if pattern.type is INVALID or is_void(subject.value):
        pattern.type, pattern.values = subject.type if is_void(subject.value) else INVALID, ()
        return
    if len(pattern.values) == 2:
        held = union(each for each in members(subject.type) if _may_lie_in(each, *pattern.values))
    elif pattern.values:
        held = _fit_value(pattern, subject.type)
    else:
        held = common(subject.type, pattern.type)
        if held is NEVER and subject.is_from_builtin and is_errors(pattern.type):
            pattern.type = NEVER
            return
    if subject.rules_out(held):
        pattern.values = ()
    elif held is NEVER:
        message = f"`{excerpt(pattern.span, 'this')}` can never fit {shown(subject.type)}"
        held, pattern.values = context.fail(codes.NEVER_FITS, pattern.span, message).type, ()
    pattern.type = held


def _may_lie_in(member: Type, first: typed.Expression, last: typed.Expression) -> bool:
    """Whether a value of this type can be in the range, as far as its ends are known."""
    kinds = NUMBERS if member in NUMBERS else (STRING,)
    if not all(type in kinds for type in (member, first.type, last.type)):
        return False
    match first, last:
        case typed.Constant(value=bytes() as low), typed.Constant(value=bytes() as high):
            return low <= high
        case typed.Constant(value=int() | float() as a), typed.Constant(value=int() | float() as b):
            least, most = RANGES.get(member, (a, b))
            return max(a, least) <= min(b, most)
    return True


def _fit_value(pattern: Pattern, whole: Type) -> Type:
    value = converted(pattern.values[0], whole)
    if value is None:
        is_number = whole in NUMBERS and pattern.type in NUMBERS
        return whole if is_number and not isinstance(pattern.values[0], typed.Constant) else NEVER
    if isinstance(value, typed.Convert) and whole not in NUMBERS:
        value = value.value
    pattern.values = [value]
    return NEVER if holds_function(value.type) else value.type


def condition_for(patterns: list[Pattern], subject: Subject) -> typed.Expression:
    """Whether any of an arm's patterns fits."""
    whole_members = union(pattern.type for pattern in patterns if pattern.takes_whole)
    tests = [it.test or _value_test(it, subject) for it in patterns if not it.takes_whole]
    if whole_members is not NEVER or not tests:
        tests.append(subject.holds(whole_members))
    return any_of(tests)


def any_of(tests: list[typed.Expression]) -> typed.Expression:
    result = tests[0]
    for test in tests[1:]:
        result = typed.Logic(TETRA, test.span, "or", result, test)
    return result


def _value_test(pattern: Pattern, subject: Subject) -> typed.Expression:
    span, tests = pattern.span, []
    for member in members(pattern.type) if len(pattern.values) == 2 else [pattern.type]:
        value = subject.as_a(member)
        if len(pattern.values) == 2:
            above = _compare(">=", value, pattern.values[0])
            test: typed.Expression = typed.Logic(
                TETRA, span, "and", above, _compare("<=", value, pattern.values[1])
            )
        else:
            test = _compare("==", value, pattern.values[0])
        if member != subject.type:
            test = typed.Logic(TETRA, span, "and", subject.holds(member), test)
        tests.append(test)
    return any_of(tests)


def _compare(operator: str, left: typed.Expression, right: typed.Expression) -> typed.Expression:
    if left.type in NUMBERS and right.type in NUMBERS:
        left, right = promoted([left, right])
    return typed.Compare(TETRA, right.span, operator, left, right)
