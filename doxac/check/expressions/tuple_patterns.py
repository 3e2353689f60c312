"""Patterns such as `(0, _)`, in which each part is tested as the subject of a match would be."""

from __future__ import annotations

from doxac.check import typed
from doxac.check.context import Context
from doxac.check.expressions.names import find
from doxac.check.expressions.narrowing import Subject
from doxac.check.expressions.patterns import (
    Pattern,
    any_of,
    condition_for,
    fit_pattern,
    resolve_pattern,
)
from doxac.check.expressions.tuples import part_of, tuples_in
from doxac.check.generics.arguments import Prechecked
from doxac.check.symbols import DISCARD, LazyModule, Namespace, TypeName
from doxac.check.types.conversions import is_void
from doxac.check.types.subtyping import is_variants, overlaps, shown, tuple_of
from doxac.check.types.written import member_of, resolve
from doxac.check.wording import excerpt
from doxac.diagnostics import checker_codes as codes
from doxac.syntax import tree
from doxac.types import INVALID, NEVER, NOTHING, TETRA, TRUE, Tuple, Type, union


def resolve_any_pattern(
    context: Context, node: tree.Pattern, subject: Subject, whole: Type
) -> Pattern:
    """A tuple pattern's parts wait for `fit_any_pattern`, when the subject's type is final."""
    if not isinstance(node, tree.TuplePattern):
        return resolve_pattern(context, node, subject, whole)
    type = _as_type(context, node)
    pattern = Pattern(node.span, type or whole, is_type=type is not None)
    if type is None or (type is not INVALID and not overlaps(type, whole)):
        pattern.parts = node.parts  # `(nothing, Color.Red)` is a value as well as a type
    return pattern


def fit_any_pattern(context: Context, pattern: Pattern, subject: Subject) -> None:
    if not pattern.parts or is_void(subject.value):
        fit_pattern(context, pattern, subject)
        return
    tests: dict[Type, typed.Expression] = {}
    start, complaints = len(context.diagnostics), []
    for member in tuples_in(subject.type, len(pattern.parts)):  # it need suit only one of them
        if test := _test_of(context, pattern, subject, member):
            tests[member] = test
        complaints.append(context.diagnostics[start:])
        del context.diagnostics[start:]
    if tests:
        pattern.type, pattern.test, pattern.is_type = union(tests), any_of([*tests.values()]), False
    elif complaints and complaints[0] and not pattern.is_type:
        context.diagnostics += complaints[0]
        pattern.type = INVALID
    else:
        pattern.type = NEVER if subject.rules_out(NEVER) else _never_fits(context, pattern, subject)


def _never_fits(context: Context, pattern: Pattern, subject: Subject) -> Type:
    message = f"`{excerpt(pattern.span, 'this')}` can never fit {shown(subject.type)}"
    help = "write a pattern or `_` for each part" if tuples_in(subject.type) else None
    if tuples_in(subject.type, len(pattern.parts)):
        help = "a pattern of types tests the tuple as a whole; test one part with `as`"
    return context.fail(codes.NEVER_FITS, pattern.span, message, help).type


def _as_type(context: Context, node: tree.Pattern) -> Type | None:
    """The type that a pattern spells, if all of its parts do."""
    match node:
        case tree.TuplePattern():
            start = len(context.diagnostics)
            parts = [type for part in node.parts if (type := _as_type(context, part))]
            if len(parts) == len(node.parts):
                return tuple_of(parts)
            del context.diagnostics[start:]  # the parts will be checked again, as patterns
        case tree.TypePattern():
            return resolve(context, node.type)
        case tree.NamePattern(path=[first, *rest]):
            symbol = find(context, first.text)
            for name in rest if isinstance(symbol, Namespace | LazyModule | TypeName) else ():
                symbol = symbol and member_of(context, symbol, name)
            if isinstance(symbol, TypeName):
                return resolve(context, tree.NamedType(node.span, node.path))
    return None


def _may_be_value(type: Type) -> bool:
    """`nothing` and `Color.Red` are values as well as types."""
    if isinstance(type, Tuple):
        return all(map(_may_be_value, type.parts))
    return type is NOTHING or is_variants(type)


def _test_of(
    context: Context, whole: Pattern, subject: Subject, member: Tuple
) -> typed.Expression | None:
    """Whether the subject is a `member` whose parts fit. None if it never can be."""
    test = None if member == subject.type else subject.holds(member)
    can_fit = True
    for position, written in enumerate(whole.parts):
        if isinstance(written, tree.NamePattern) and written.span.text == DISCARD:
            continue
        value = part_of(subject.as_a(member), position, written.span)
        part = Subject(context, Prechecked(written.span, value))
        pattern = _part_pattern(context, written, part)
        can_fit &= pattern.type not in (INVALID, NEVER)
        if can_fit:
            fits = part.before(condition_for([pattern], part))
            test = typed.Logic(TETRA, written.span, "and", test, fits) if test else fits
    return (test or typed.Constant(TETRA, whole.span, TRUE)) if can_fit else None


def _part_pattern(context: Context, written: tree.Pattern, part: Subject) -> Pattern:
    start = len(context.diagnostics)
    pattern = resolve_any_pattern(context, written, part, part.type)
    for diagnostic in context.diagnostics[start:]:
        if isinstance(written, tree.NamePattern) and diagnostic.code is codes.BAD_PATTERN:
            diagnostic.help = "a pattern binds no name: write `_`, and read `it[0]` or the like"
    if pattern.is_type and pattern.type is not INVALID and not _may_be_value(pattern.type):
        message = "a type cannot stand beside values or `_` in a tuple pattern"
        help = "test that part with `as`, in the arm or before the match"
        return Pattern(
            written.span, context.fail(codes.BAD_PATTERN, written.span, message, help).type
        )
    fit_any_pattern(context, pattern, part)
    return pattern
