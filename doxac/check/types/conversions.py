"""The implicit conversions, and what is said when there is none."""

from __future__ import annotations

import re
from collections.abc import Sequence

from doxac.builtins.lowering import Inline
from doxac.builtins.record import READS
from doxac.check import typed
from doxac.check.context import Context, invalid
from doxac.check.flow.presence import present, refuse_union
from doxac.check.inference.declarations import fill_hole
from doxac.check.inference.holes import has_hole
from doxac.check.types.subtyping import NUMBERS, enums_in, members, overlaps, shown, widest
from doxac.check.wording import excerpt
from doxac.diagnostics import checker_codes as codes
from doxac.source import Span
from doxac.syntax import tree
from doxac.types import (
    BYTE,
    FLOAT,
    INT,
    INVALID,
    MAX_INT,
    MIN_INT,
    NEVER,
    NOTHING,
    STRING,
    TETRA,
    Array,
    Map,
    Signature,
    Tuple,
    Type,
    Union,
    Variant,
    atom_set,
    fits,
    union,
)

RANGES: dict[Type, tuple[int, int]] = {BYTE: (0, 255), INT: (MIN_INT, MAX_INT)}
_CHAIN = r"[^\W\d]\w*(\.\w+)*"


def nothing(span: Span) -> typed.Expression:
    return typed.Constant(NOTHING, span, None)


def is_void(value: typed.Expression) -> bool:
    """Whether there is no value to speak of, so that no use of it can be a mistake."""
    return value.type is INVALID or value.type is NEVER


def absorbed(operands: Sequence[typed.Expression], span: Span) -> typed.Expression | None:
    """What an operation comes to if one of its operands is wrong, or never gives a value."""
    if not any(map(is_void, operands)):
        return None
    if any(operand.type is INVALID for operand in operands):
        return invalid(span)
    return typed.Block(NEVER, span, list(operands), typed.Unreachable(NEVER, span))


def is_literal(value: typed.Expression) -> bool:
    if isinstance(value, typed.Constant):
        return value.is_literal
    return isinstance(value, typed.ArrayLiteral | typed.MapLiteral) or bool(tuple_parts(value))


def tuple_parts(value: typed.Expression) -> list[typed.Expression]:
    """The parts of a tuple literal. Anything else has none."""
    if isinstance(value, typed.StructLiteral) and isinstance(value.type, Tuple):
        return list(value.values.values())
    return []


def is_hollow(value: typed.Expression) -> bool:
    """Whether `value` is a literal that says nothing of its elements' type: an empty one, one whose
    elements never get a value, an array literal of those, or a tuple literal that holds one."""
    if isinstance(value, typed.ArrayLiteral):
        return all(item.type is NEVER or is_hollow(item) for item in value.items)
    if isinstance(value, typed.MapLiteral):
        return all(NEVER in (key.type, item.type) for key, item in value.entries)
    return any(map(is_hollow, tuple_parts(value)))


def converted(value: typed.Expression, target: Type) -> typed.Expression | None:
    """`value` as a `target`, if the language converts it by itself."""
    found = value.type
    if found == target or found is NEVER or found is INVALID or target is INVALID:
        return value
    if isinstance(value, typed.Constant) and isinstance(value.value, Variant):
        held = value.value in atom_set(target)
        return typed.Constant(target, value.span, value.value) if held else None
    if fits(found, target):
        return typed.Convert(target, value.span, value)
    if found is BYTE and INT in atom_set(target) and not is_literal(value):
        return converted(typed.Convert(INT, value.span, value), target)
    if is_literal(value):
        for member in sorted(members(target), key=lambda member: member is not INT):
            if (retyped := _retyped(value, member)) is not None:
                return converted(retyped, target)
    return None


def widened(value: typed.Expression, target: Type) -> typed.Expression | None:
    """As `converted`, but any integer becomes a float."""
    if target is FLOAT and value.type in (BYTE, INT) and not is_literal(value):
        return typed.Convert(FLOAT, value.span, value)
    return converted(value, target)


def _retyped(literal: typed.Expression, target: Type) -> typed.Expression | None:
    match literal, target:
        case typed.Constant(value=int() | float() as number), _:
            return _number_as(number, target, literal.span)
        case typed.ArrayLiteral(), Array(element):
            items = _all_widened(literal.items, element)
            return None if items is None else typed.ArrayLiteral(target, literal.span, items)
        case typed.MapLiteral(), Map(key, value):
            keys = _all_widened([entry[0] for entry in literal.entries], key)
            values = _all_widened([entry[1] for entry in literal.entries], value)
            if keys is not None and values is not None:
                return typed.MapLiteral(target, literal.span, list(zip(keys, values, strict=True)))
        case typed.StructLiteral(), Tuple(parts) if len(parts) == len(literal.values):
            pairs = zip(literal.values.values(), parts, strict=True)
            values = [it for item, part in pairs for it in _all_widened([item], part) or ()]
            if len(values) == len(parts):
                fields = dict(zip(literal.values, values, strict=True))
                return typed.StructLiteral(target, literal.span, fields)
    return None


def _number_as(number: float, target: Type, span: Span) -> typed.Expression | None:
    if target is FLOAT:
        return typed.Constant(FLOAT, span, float(number), is_literal=True)
    for integer, (low, high) in RANGES.items():
        if target is integer and low <= number <= high and number == int(number):
            return typed.Constant(target, span, int(number), is_literal=True)
    return None


def _all_widened(items: list[typed.Expression], target: Type) -> list[typed.Expression] | None:
    results = []
    for item in items:
        result = widened(item.value if isinstance(item, typed.Convert) else item, target)
        if result is None:
            return None
        results.append(result)
    return results


def must_convert(value: typed.Expression, target: Type) -> typed.Expression:
    """For a conversion that is known to exist."""
    result = widened(value, target)
    assert result is not None, f"{value.type} does not convert to {target}"
    return result


def promoted(numbers: Sequence[typed.Expression]) -> list[typed.Expression]:
    """Numbers as one type. Beside a byte, an integer literal that fits is a byte."""
    if all(number.type is numbers[0].type for number in numbers):
        return list(numbers)
    if any(number.type is BYTE for number in numbers):
        numbers = [
            (converted(number, BYTE) or number) if number.type is INT else number
            for number in numbers
        ]
    target = widest(number.type for number in numbers)
    return [must_convert(number, target) for number in numbers]


def common_type(first: typed.Expression, second: typed.Expression) -> Type | None:
    """The type to which both convert. Numbers promote, also as the parts of two tuple literals."""
    firsts, seconds = tuple_parts(first), tuple_parts(second)
    if firsts and len(firsts) == len(seconds):
        parts = [type for pair in zip(firsts, seconds, strict=True) if (type := common_type(*pair))]
        return Tuple(tuple(parts)) if len(parts) == len(firsts) else None
    if first.type in NUMBERS and second.type in NUMBERS:
        return promoted((first, second))[0].type
    if converted(second, first.type):
        return first.type
    return second.type if converted(first, second.type) else None


def joined(values: Sequence[typed.Expression]) -> tuple[Type, list[typed.Expression]]:
    """The union of the values' types, and each value as that. An empty literal follows the rest."""
    solid = union(dict.fromkeys(value.type for value in values if not is_hollow(value)))
    values = [(converted(value, solid) or value) if is_hollow(value) else value for value in values]
    whole = union(dict.fromkeys(value.type for value in values))
    return whole, [must_convert(value, whole) for value in values]


def coerce(
    context: Context, value: typed.Expression, target: Type, span: Span, role: str = ""
) -> typed.Expression:
    """`value`, which is written at `span`, as a `target`. `role` says what the value is for."""
    result = converted(value, target) or converted(present(context, value), target)
    if result is not None:
        return result
    if has_hole(value.type):
        alike = [member for member in members(target) if type(member) is type(value.type)]
        if len(alike) == 1 and not has_hole(alike[0]):
            fill_hole(context, value, alike[0])
            return typed.Convert(target, span, value)  # no pass with a hole gives a program
    return report_mismatch(context, value, target, span, role)


def expect(
    context: Context, node: tree.Statement, target: Type, role: str = ""
) -> typed.Expression:
    return coerce(context, context.check(node, target), target, node.span, role)


def expect_element(
    context: Context, node: tree.Expression, target: Type, role: str = ""
) -> typed.Expression:
    """As `expect`, where any integer may stand for a float."""
    if target is not FLOAT:
        return expect(context, node, target, role)
    value = context.check(node)
    from_branches = isinstance(value, typed.If | typed.Block) and isinstance(value.type, Union)
    if from_branches and fits(value.type, union(NUMBERS)):
        return typed.BuiltinCall(FLOAT, node.span, Inline("float"), [value], FLOAT)
    value = present(context, value)
    return widened(value, FLOAT) or report_mismatch(context, value, FLOAT, node.span, role)


def report_mismatch(
    context: Context, value: typed.Expression, target: Type, span: Span, role: str = ""
) -> typed.Expression:
    found = value.type
    if isinstance(value, typed.Constant) and isinstance(value.value, Variant) and enums_in(target):
        found = value.value
    purpose = role and f" for {role}"
    message = f"expected {shown(target)}{purpose}, found {shown(found)}"
    if isinstance(found, Union) and overlaps(found, target):
        return refuse_union(context, value, span, message, narrowing_help(found, span, target))
    if isinstance(value, typed.Constant) and value.is_literal and target in RANGES:
        message = f"`{excerpt(span, 'this number')}` does not fit {shown(target)}{purpose}"
        help = "a byte is from 0 to 255" if target is BYTE else "round it, or use `float`"
        return context.fail(codes.MISMATCH, span, message, help)
    return context.fail(codes.MISMATCH, span, message, _conversion_help(value, target, span))


def report_unnarrowed(
    context: Context, value: typed.Expression, span: Span, complaint: str
) -> typed.Expression:
    """For a union that is used as if it were one of its members."""
    assert isinstance(value.type, Union)
    name = excerpt(span, "")
    message = f"{f'`{name}`' if name else 'this'} is {shown(value.type)}, {complaint}"
    return refuse_union(context, value, span, message, narrowing_help(value.type, span))


def narrowing_help(found: Union, span: Span, target: Type | None = None) -> str:
    code = excerpt(span).removesuffix("?")
    if " else " in code and not code.startswith("("):
        code = f"({code})"  # or what is added would belong to its fallback
    if target is None or not fits(target, found):
        target = next(member for member in found.members if member is not NOTHING)
    test = f"`{code} as {target} then … else …`"
    if target is NEVER or has_hole(target):
        return f"give a fallback with `({code} else …)`"
    if atom_set(found) - atom_set(target) == {NOTHING} and re.fullmatch(_CHAIN, code):
        first = f"give a fallback with `({code} else …)`, or " * (target == found.leading)
        return f"{first}test it first with `if {code} != nothing`"
    if target == found.leading:
        return f"give a fallback with `({code} else …)`, or test it with {test}"
    return f"test which member it holds with {test} or `match`"


def no_value_help(value: typed.Expression) -> str | None:
    """For the result of a call that gives `nothing`."""
    if value.type is NOTHING and isinstance(value, typed.Call):
        return f"`{value.function.name}` gives no value; a result comes only from `return`"
    form = value.form if isinstance(value, typed.BuiltinCall) else None
    if value.type is NOTHING and form and form.effect != READS:
        return "it changes its subject in place, so write it as a statement of its own"
    return None


def _divides_integers(value: typed.Arithmetic) -> bool:
    def was_integer(operand: typed.Expression) -> bool:
        if isinstance(operand, typed.Constant):
            return operand.span.text.isdecimal()
        return isinstance(operand, typed.Convert)

    return value.operator == "/" and was_integer(value.left) and was_integer(value.right)


def _conversion_help(value: typed.Expression, target: Type, span: Span) -> str | None:
    code, found = excerpt(span), value.type
    if help := no_value_help(value):
        return help
    if isinstance(found, Signature) and fits(found.result, target):
        return f"call it: `{code}({'…' * bool(found.parameters)})`"
    if target is INT and isinstance(value, typed.Arithmetic) and _divides_integers(value):
        return "`/` always gives a `float`; divide integers with `//` or `@div(a, b)`"
    may_be_numeral = found is STRING and not isinstance(value, typed.Constant)
    if target in NUMBERS and (found in NUMBERS or may_be_numeral):
        return f"convert it with `@{target}({code})`"
    if target is STRING and found in (*NUMBERS, TETRA):
        return f"convert it with `@string({code})`"
    if isinstance(found, Array) and isinstance(target, Array):
        if found.element in NUMBERS and target.element in NUMBERS:
            return f"convert each element: `{code}.map(function(x) => @{target.element}(x))`"
        if fits(found.element, target.element):
            return f"declare it as {shown(target)}, or copy it: `{code}.map(function(x) => x)`"
    if isinstance(value, typed.ArrayLiteral) and isinstance(target, Tuple):
        return "a tuple stands in parentheses: `(a, b)`"
    if isinstance(found, Tuple) and isinstance(target, Tuple):
        if len(found.parts) != len(target.parts):
            return f"it needs {len(target.parts)} parts, and this has {len(found.parts)}"
        pairs = zip(found.parts, target.parts, strict=True)
        if all(fits(a, b) or ({a, b} <= {*NUMBERS} and b is widest((a, b))) for a, b in pairs):
            parts = f"{code}[0], {code}[1]{', …' * (len(found.parts) > 2)}"
            return f"only a literal converts part by part: write `({parts})`"
    if NOTHING in (found, target) and not isinstance(value, typed.Call | typed.BuiltinCall):
        other = found if target is NOTHING else target
        return f"a value that may be absent is declared as {shown(union((other, NOTHING)))}"
    if str(found) == str(target):
        return "these types have the same name, but are declared in different files"
    return None
