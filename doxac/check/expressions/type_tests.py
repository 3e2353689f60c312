"""`v == A` and `(v is A)` for a type `A`, which parse, but were meant as `v as A`."""

from __future__ import annotations

from doxac.check import typed
from doxac.check.context import Context
from doxac.check.expressions.names import find
from doxac.check.expressions.places import meaning_of
from doxac.check.symbols import Namespace, TypeName
from doxac.check.wording import excerpt
from doxac.diagnostics import checker_codes as codes
from doxac.syntax import tree
from doxac.types import Enum, Struct


def refuse_comparison(context: Context, node: tree.Binary) -> typed.Expression | None:
    """The error for an `==` or `!=` with a type on one side."""
    for value, type in ((node.left, node.right), (node.right, node.left)):
        if _names_type(context, type):
            if isinstance(context.check(value).type, Struct | Enum):
                return context.check(type)  # there is no member to test, so a value was meant
            return _refuse(context, value, type, negated=node.operator == "!=")
    return None


def refuse_assignment(context: Context, node: tree.Assign) -> typed.Expression | None:
    """The error for `(v is A)`, where more of a condition may follow the type."""
    if node.operator is not None or not node.parenthesized:
        return None
    type, negated = node.value, False
    while isinstance(type, tree.Binary):
        type = type.left
    if isinstance(type, tree.Unary) and type.operator == "not":
        type, negated = type.operand, True
    return _refuse(context, node.target, type, negated) if _names_type(context, type) else None


def _names_type(context: Context, node: tree.Expression) -> bool:
    root = node
    while isinstance(root, tree.Member):
        root = root.value
    symbol = find(context, root.name.text) if isinstance(root, tree.Variable) else None
    if not isinstance(symbol, TypeName | Namespace):
        return False
    reported = len(context.diagnostics)
    meaning = meaning_of(context, node, as_place=False)
    del context.diagnostics[reported:]  # any other mistake is reported when `node` is checked
    return isinstance(meaning, TypeName)


def _refuse(
    context: Context, value: tree.Expression, type: tree.Expression, negated: bool
) -> typed.Expression:
    from doxac.syntax.errors.type_tests import MESSAGE, advice

    help = advice(excerpt(value.span, "value"), type.span.text, negated)
    message = f"`{type.span.text}` is a type, not a value; {MESSAGE}"
    return context.fail(codes.NOT_A_VALUE, type.span, message, help)
