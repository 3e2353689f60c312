"""Groups a flat row of operands and operators into a tree, without recursion.

not a == -b ** 2 or c        (not (a == ((-b) ** 2))) or c
"""

from doxac.source import Span
from doxac.syntax import tree
from doxac.syntax.tokens import Token

_LOOSEST_FIRST = (
    "or", "and", "xor", "nand", "nor", "iff", "implies", "not", "== !=", "< <= > >=", "to",
    "+ - +% -%", "* / // % *%", "**", "prefix",
)  # fmt: skip
_LEVELS = {sign: level for level, signs in enumerate(_LOOSEST_FIRST) for sign in signs.split()}


def operation(span: Span, row: list[tree.Expression | Token]) -> tree.Expression:
    # Each operator waits with its level and, unless it is a prefix, its left operand.
    waiting: list[tuple[int, Token, tree.Expression | None]] = []
    operand: tree.Expression | None = None
    for item in row:
        if not isinstance(item, Token):
            operand = item
        elif operand is None:
            waiting.append((_LEVELS["not" if item.value == "not" else "prefix"], item, None))
        else:
            level = _LEVELS[item.value]
            yields_to = level + 1 if item.value == "**" else level
            while waiting and waiting[-1][0] >= yields_to:
                operand = _apply(*waiting.pop()[1:], operand)
            waiting.append((level, item, operand))
            operand = None
    assert operand
    for _, operator, left in reversed(waiting):
        operand = _apply(operator, left, operand)
    return operand


def _apply(
    operator: Token, left: tree.Expression | None, right: tree.Expression
) -> tree.Expression:
    if left is None:
        make = tree.Increment if operator.value in ("++", "--") else tree.Unary
        return make(operator.to(right.span), operator.value, right)
    if operator.value == "to":
        return tree.Range(left.span.to(right.span), left, right)
    return tree.Binary(left.span.to(right.span), operator.value, left, right, operator)
