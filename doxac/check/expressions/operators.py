"""Arithmetic, joining, comparison and logic."""

from __future__ import annotations

from doxac.check import typed
from doxac.check.context import Context, Want, rule
from doxac.check.expressions.type_tests import refuse_comparison
from doxac.check.flow.branches import ShortCircuit
from doxac.check.flow.presence import present
from doxac.check.inference.declarations import fill_hole
from doxac.check.inference.holes import has_hole
from doxac.check.statements.blocks import check_truth, require_truth
from doxac.check.types.conversions import (
    absorbed,
    common_type,
    converted,
    is_literal,
    is_void,
    must_convert,
    no_value_help,
    promoted,
    report_unnarrowed,
    tuple_parts,
)
from doxac.check.types.subtyping import (
    INTEGERS,
    NUMBERS,
    enums_in,
    holds_function,
    members,
    overlaps,
    shown,
)
from doxac.check.wording import excerpt
from doxac.diagnostics import checker_codes as codes
from doxac.source import Span
from doxac.syntax import tree
from doxac.types import (
    BYTE,
    FALSE,
    FLOAT,
    INT,
    MIN_INT,
    NEVER,
    NOTHING,
    STRING,
    TETRA,
    TRUE,
    Array,
    Tuple,
    Type,
    Union,
    Variant,
    fits,
    is_ordered,
    union,
)

LOGIC = frozenset(("and", "or", "xor", "nand", "nor", "iff", "implies"))
SHORT = frozenset(("and", "or", "implies"))  # which may skip their right side
ORDERING = frozenset(("<", "<=", ">", ">="))
INTEGER_ONLY = frozenset(("//", "+%", "-%", "*%"))


@rule(tree.Unary)
def check_unary(context: Context, node: tree.Unary, want: Want) -> typed.Expression:
    if node.operator == "not":
        return typed.Not(TETRA, node.span, check_truth(context, node.operand))
    value = present(context, context.check(node.operand))
    if value.type not in NUMBERS:
        return refuse_operand(context, node.operator, value, node.operand.span)
    if node.operator == "+":
        return value
    if value.type is BYTE:  # no byte but zero has a negative that is a byte
        value = must_convert(value, INT)
    match value:
        case typed.Constant(value=int() | float() as number) if (
            value.type is FLOAT or number != MIN_INT
        ):
            return typed.Constant(value.type, node.span, -number, value.is_literal)
    return typed.Negate(value.type, node.span, value)


def refuse_operand(
    context: Context, operator: str, value: typed.Expression, span: Span
) -> typed.Expression:
    if is_void(value):
        return value
    if isinstance(value.type, Union):
        return report_unnarrowed(context, value, span, f"so `{operator}` cannot take it")
    message = f"`{operator}` takes a number, but this is {shown(value.type)}"
    help = None
    if operator == "+":
        help = "to continue the line above, end it with the `+`, or start this one with `...`"
    return context.fail(codes.BAD_OPERANDS, span, message, help)


@rule(tree.Binary)
def check_binary(context: Context, node: tree.Binary, want: Want) -> typed.Expression:
    operator, span = node.operator, node.operator_span
    if operator in LOGIC:
        return _logic(context, node)
    if operator in ("==", "!=") and (refusal := refuse_comparison(context, node)):
        return refusal
    left, right = _operands(context, node, want if isinstance(want, Array) else None)
    void = absorbed((left, right), span)
    if void is not None:
        return void
    if operator in ("==", "!="):
        return _equality(context, node, left, right)
    if operator != "+" or not _can_join(left, right):
        left, right = present(context, left), present(context, right)
    if operator in ORDERING:
        result = _ordering(operator, left, right, span)
    elif operator == "+" and left.type not in NUMBERS:
        result = _concatenation(context, left, right, span)
    else:
        result = arithmetic(operator, left, right, span)
    spans = (node.left.span, node.right.span)
    return result or refuse_operands(context, operator, (left, right), spans, span)


def _can_join(left: typed.Expression, right: typed.Expression) -> bool:
    """Whether these are arrays that `+` takes as they are."""
    types = (left.type, right.type)
    if not all(isinstance(each, Array) for each in types):
        return False
    return bool(
        any(map(has_hole, types)) or converted(right, left.type) or converted(left, right.type)
    )


def _logic(context: Context, node: tree.Binary) -> typed.Expression:
    left = context.check(node.left)
    circuit = ShortCircuit(context, node.operator, left) if node.operator in SHORT else None
    logic = _logic_of(context, node, left, context.check(node.right))
    if circuit:
        circuit.finish(logic)
    return logic


def _logic_of(
    context: Context, node: tree.Binary, left: typed.Expression, right: typed.Expression
) -> typed.Expression:
    left, right = (_as_truth(context, each) for each in (left, right))
    is_value = [each.type is not TETRA and not is_void(each) for each in (left, right)]
    help = None
    if node.operator == "or" and all(is_value):
        first, second = excerpt(node.left.span, "a"), excerpt(node.right.span, "b")
        if isinstance(left.type, Union) and fits(right.type, left.type):
            return require_truth(context, left, node.left, f"write `{first} else {second}`")
        if is_literal(right) or isinstance(right, typed.Constant):
            help = f"`or` gives only `true` or `false`: write `if … then {first} else {second}`"
            return require_truth(context, left, node.left, help)
    if is_value[1] and isinstance(node.left, tree.Binary) and node.left.operator in ("==", "!="):
        subject, other = excerpt(node.left.left.span), excerpt(node.right.span, "…")
        if isinstance(right, typed.Constant):
            help = f"repeat the comparison: `{subject} {node.left.operator} {other}`"
    left = require_truth(context, left, node.left)
    right = require_truth(context, right, node.right, help)
    return typed.Logic(TETRA, node.operator_span, node.operator, left, right)


def _as_truth(context: Context, value: typed.Expression) -> typed.Expression:
    return present(context, value) if fits(TETRA, value.type) else value


def _operands(
    context: Context, node: tree.Binary, array: Array | None
) -> tuple[typed.Expression, typed.Expression]:
    """An operand that has no type by itself, such as `.Red`, takes the other's."""
    if _needs_type(node.left) and array is None:
        right = context.check(node.right)
        return context.check(node.left, right.type), right
    joins = isinstance(node.left, tree.ArrayLiteral | tree.Binary) and node.operator == "+"
    left = context.check(node.left, array if joins else None)
    return left, context.check(node.right, left.type if _needs_type(node.right) else None)


def _needs_type(node: tree.Statement | None) -> bool:
    match node:
        case tree.ArrayLiteral():
            return any(map(_needs_type, node.items))
        case tree.TupleLiteral():
            return any(map(_needs_type, node.parts))
        case tree.MapLiteral():
            return any(_needs_type(each.key) or _needs_type(each.value) for each in node.entries)
        case tree.If():
            return _needs_type(node.branches[0].body)
        case tree.Match():
            return any(_needs_type(arm.body) for arm in node.arms[:1])
    return isinstance(node, tree.ShortVariant)


def arithmetic(
    operator: str, left: typed.Expression, right: typed.Expression, span: Span
) -> typed.Expression | None:
    allowed = INTEGERS if operator in INTEGER_ONLY else NUMBERS
    if left.type not in allowed or right.type not in allowed:
        return None
    if operator == "/":
        left, right = must_convert(left, FLOAT), must_convert(right, FLOAT)
    left, right = promoted((left, right))
    return typed.Arithmetic(left.type, span, operator, left, right)


def _concatenation(
    context: Context, left: typed.Expression, right: typed.Expression, span: Span
) -> typed.Expression | None:
    if not all(each.type is STRING or isinstance(each.type, Array) for each in (left, right)):
        return None
    pair = _as_one_type(context, left, right)
    if pair is None:
        return None
    left, right = pair
    if isinstance(left, typed.Concatenate):
        left.parts.append(right)
        return left
    return typed.Concatenate(left.type, span, [left, right])


def _as_one_type(
    context: Context, left: typed.Expression, right: typed.Expression
) -> tuple[typed.Expression, typed.Expression] | None:
    if (result := converted(right, left.type)) is not None:
        return left, result
    if (result := converted(left, right.type)) is not None:
        return result, right
    for open, other in ((left, right), (right, left)):
        if has_hole(open.type) and type(open.type) is type(other.type) and not has_hole(other.type):
            fill_hole(context, open, other.type)
            return other, other  # another pass will build the operation
    return None


def _ordering(
    operator: str, left: typed.Expression, right: typed.Expression, span: Span
) -> typed.Expression | None:
    if left.type in NUMBERS and right.type in NUMBERS:
        left, right = promoted((left, right))
    elif (type := common_type(left, right)) and is_ordered(type):
        left, right = must_convert(left, type), must_convert(right, type)
    else:
        return None
    return typed.Compare(TETRA, span, operator, left, right)


def _equality(
    context: Context, node: tree.Binary, left: typed.Expression, right: typed.Expression
) -> typed.Expression:
    span = node.operator_span
    for whole, part in ((left, right), (right, left)):
        if member := _member_equal_to(whole.type, part):
            return typed.CompareMember(
                TETRA, span, node.operator, left, right, member, whole is left
            )
    if context.is_specialised and NOTHING in (left.type, right.type):
        holds = (left.type == right.type) == (node.operator == "==")
        answer = typed.Constant(TETRA, span, TRUE if holds else FALSE)
        return typed.Block(TETRA, span, [left, right], answer, is_specialised=True)
    pair = _comparable(context, left, right)
    pair = pair or _comparable(context, present(context, left), present(context, right))
    if pair is None:
        message = f"{shown(left.type)} and {shown(right.type)} cannot be compared"
        return context.fail(codes.NOT_COMPARABLE, span, message, _equality_help(left, right))
    if holds_function(pair[0].type):
        message = f"{shown(pair[0].type)} cannot be compared, because functions cannot"
        return context.fail(codes.NOT_COMPARABLE, span, message)
    return typed.Compare(TETRA, span, node.operator, *pair)


def _member_equal_to(whole: Type, part: typed.Expression) -> Type | None:
    """What a union must hold to equal `nothing`, a variant, or a number of a type that it lacks."""
    if not isinstance(whole, Union):
        return None
    if isinstance(part, typed.Constant):
        atom = part.value if isinstance(part.value, Variant) else part.type
        if (atom is NOTHING or isinstance(atom, Variant)) and overlaps(whole, atom):
            return atom
    numbers = [each for each in members(whole) if each in NUMBERS]
    is_another_number = part.type in NUMBERS and len(numbers) == 1 and numbers != [part.type]
    return numbers[0] if is_another_number else None


def _comparable(
    context: Context, left: typed.Expression, right: typed.Expression
) -> tuple[typed.Expression, typed.Expression] | None:
    if is_literal(left) and not is_literal(right):
        left = converted(left, right.type) or left
    pair = _as_one_type(context, left, right)
    if pair is not None:
        return pair
    if tuple_parts(left) and (type := common_type(left, right)):
        return must_convert(left, type), must_convert(right, type)
    if left.type in NUMBERS and right.type in NUMBERS:
        left, right = promoted((left, right))
        return left, right
    if overlaps(left.type, right.type) or set(enums_in(left.type)) & set(enums_in(right.type)):
        whole = union((left.type, right.type))
        return must_convert(left, whole), must_convert(right, whole)
    return None


def _equality_help(left: typed.Expression, right: typed.Expression) -> str | None:
    types = (left.type, right.type)
    if NOTHING in types:
        return "only a union, such as `int | nothing`, can be `nothing`"
    if STRING in types and any(map(enums_in, types)):
        return "write the variant as `.Name`, or compare the value's `.name`"
    if STRING in types and any(type in NUMBERS for type in types):
        return "convert one of them with `@int`, `@byte` or `@string`"
    return None


def refuse_operands(
    context: Context,
    operator: str,
    values: tuple[typed.Expression, typed.Expression],
    spans: tuple[Span, Span],
    span: Span,
) -> typed.Expression:
    for value, where in zip(values, spans, strict=True):
        if isinstance(value.type, Union) and any(map(_is_operand, members(value.type))):
            return report_unnarrowed(context, value, where, f"so `{operator}` cannot take it")
    left, right = (value.type for value in values)
    message = f"`{operator}` cannot take {shown(left)} and {shown(right)}"
    help = no_value_help(values[0]) or no_value_help(values[1])
    if right is NOTHING and spans[1].line > spans[0].source.position(spans[0].end)[0]:
        help = f"a line that ends with `{operator}` goes on in the next; is an operand missing?"
    help = help or _operand_help(operator.removesuffix("="), left, right, spans)
    return context.fail(codes.BAD_OPERANDS, span, message, help)


def _is_operand(type: Type) -> bool:
    return type in (*NUMBERS, STRING, NEVER) or isinstance(type, Array)


def _operand_help(operator: str, left: Type, right: Type, spans: tuple[Span, Span]) -> str | None:
    first, second = excerpt(spans[0], "a"), excerpt(spans[1], "b")
    is_sequence = left is STRING or isinstance(left, Array)
    if operator == "+" and isinstance(left, Array) and right == left.element:
        return f"join two arrays, as in `[{second}]`, or add one element with `.push({second})`"
    if operator == "+" and STRING in (left, right):
        other = second if left is STRING else first
        return f'put the value into the string: `"…{{{other}}}"`, or write `@string({other})`'
    if operator == "-" and left is STRING and right is STRING:
        return f"a character is a `string`; its code is `@byte({first})`"
    if operator == "*" and is_sequence and right is INT:
        return f"write `{first}.repeat({second})`"
    if operator == "%" and left is STRING:
        return 'put values into a string with braces: `"sum {a + b}"`'
    if operator == "//" and FLOAT in (left, right):
        return f"`//` is for integers; for floats write `@floor({first} / {second})`"
    if operator in INTEGER_ONLY and FLOAT in (left, right):
        return f"only integers wrap; for floats write `{operator[0]}`"
    if isinstance(left, Tuple) and isinstance(right, Tuple):
        if operator not in ("<", ">"):
            return f"write it for each part: `({first}[0] {operator} {second}[0], …)`"
        return "tuples of one type are ordered, if their parts are numbers, strings or such tuples"
    if operator in ("<", ">") and left is TETRA:
        return "comparisons do not chain: write `a < b and b < c`"
    return None
