"""The warning for `var half = n // 2` in a file where `//` starts a comment."""

from __future__ import annotations

from doxac.check import typed
from doxac.check.context import Context
from doxac.check.expressions.names import is_in_scope
from doxac.check.wording import excerpt
from doxac.diagnostics import checker_codes as codes
from doxac.syntax import tree
from doxac.types import INT


def warn_of_division(context: Context, node: tree.Statement, value: typed.Expression) -> None:
    """`value`, written as `node`, is about to be stored or returned."""
    comment = context.module.file.divisor_comments.get(node.span.end)
    if isinstance(value, typed.Convert):
        value = value.value
    if comment is None or value.type is not INT:
        return
    text = comment.text
    if not text.isidentifier() or is_in_scope(context, text):
        message = f"`// {text}` is a comment in this file, not a division"
        help = f"to divide, write `@div({excerpt(node.span, '…')}, {text})`"
        context.fail(codes.COMMENT_OR_DIVISION, comment.span, message, help)
