"""Loops, `break` and `continue`, and the quantifiers, which are loops too."""

from __future__ import annotations

from doxac.check import typed
from doxac.check.context import DROPPED, Barrier, Context, LoopExit, Want, invalid, rule
from doxac.check.expressions.chains import root_of
from doxac.check.expressions.mutability import LENT, require_changeable
from doxac.check.expressions.places import check_place
from doxac.check.statements.blocks import (
    check_branch,
    check_condition,
    report_leaving_defer,
    sequence,
)
from doxac.check.statements.destructuring import declare_item
from doxac.check.types.conversions import is_void, nothing, report_unnarrowed
from doxac.check.types.subtyping import shown
from doxac.check.wording import excerpt
from doxac.diagnostics import checker_codes as codes
from doxac.source import Span
from doxac.syntax import tree
from doxac.types import (
    FALSE,
    INT,
    NEVER,
    NOTHING,
    STRING,
    TETRA,
    TRUE,
    Array,
    Map,
    Tuple,
    Type,
    Union,
)


@rule(tree.Loop)
def check_loop(context: Context, node: tree.Loop, want: Want) -> typed.Expression:
    exit = LoopExit()
    with context.scope(node.span):
        start = [context.check(node.variable, DROPPED)] if node.variable else []
        with context.leaving_by(exit):
            condition = check_condition(context, node.condition) if node.condition else None
            step = check_branch(context, node.step, DROPPED) if node.step else None
            known = len(context.diagnostics)
            body = context.check(node.body, DROPPED)
    if node.variable and isinstance(node.variable.value, tree.Range) and not node.condition:
        name = node.variable.name.text
        note = f"`for` makes `{name}` the whole range; to count, write `each {name} in …`"
        for diagnostic in context.diagnostics[known : known + 1]:
            diagnostic.notes.append(note)
    if isinstance(condition, typed.Constant) and condition.value == TRUE:
        condition = None
    loop = typed.Loop(NOTHING, node.span, exit.label, condition, step, body)
    if condition is None and not exit.broken:
        return sequence([*start, loop], typed.Unreachable(NEVER, node.span))
    return typed.Block(NOTHING, node.span, [*start, loop]) if start else loop


@rule(tree.Each)
def check_each(context: Context, node: tree.Each, want: Want) -> typed.Expression:
    exit = LoopExit()
    source = _source(context, node.source)
    item_type, position_type = _walked(context, source, node.source.span)
    with context.scope(node.span), context.leaving_by(exit):
        item, start = declare_item(context, node.item, item_type, isinstance(source, typed.Lend))
        item.is_map_value = isinstance(source.type, Map)
        position = None
        if node.position is not None:
            named, more = declare_item(context, node.position, position_type)
            position, start = named.variable, start + more
        body = context.check(node.body, DROPPED)
    if source.type is NEVER:
        return source
    body = sequence(start, body)
    return typed.Each(NOTHING, node.span, exit.label, item.variable, position, source, body)


def _source(context: Context, node: tree.Expression) -> typed.Expression:
    if not isinstance(node, tree.Lend):
        return context.check(node)
    place = check_place(context, node.value)
    if is_void(place) or isinstance(place.type, Union):
        return place
    if not isinstance(place.type, Array):
        message = f"only an array's elements can be lent, but this is {shown(place.type)}"
        return context.fail(codes.BAD_LEND, node.span, message, "leave out the `^`")
    if root_of(context, place) is None:
        message = "`^` needs a variable, a field or an element, but this is a temporary value"
        return context.fail(codes.BAD_LEND, node.span, message, "leave out the `^`")
    require_changeable(context, place, node.value.span, LENT)
    return typed.Lend(place.type, node.span, place)


def _walked(context: Context, source: typed.Expression, span: Span) -> tuple[Type, Type]:
    """The types of the items and of their positions."""
    match source.type:
        case Array(element):
            return element, INT
        case Map(key, value):
            return value, key
        case Union():
            source = report_unnarrowed(context, source, span, "so `each` cannot walk it")
        case other if other is STRING:
            return STRING, INT
        case other if not is_void(source):
            help = f"count with `0 to {excerpt(span, 'n')} - 1`" if other is INT else None
            if isinstance(other, Tuple):
                help = f"take it apart with `const (a, b) is {excerpt(span, 't')}`, or use an array"
            message = f"only an array, a string or a map can be walked, but this is {shown(other)}"
            source = context.fail(codes.NOT_ITERABLE, span, message, help)
    return source.type, source.type


@rule(tree.Quantifier)
def check_quantifier(context: Context, node: tree.Quantifier, want: Want) -> typed.Expression:
    """`{ each x in xs { if p then lift true }; false }`, or its opposite for `forall`."""
    span, answered = node.span, typed.Label()
    source = context.check(node.source)
    item_type, _ = _walked(context, source, node.source.span)
    item = typed.Variable(node.variable.text, item_type, node.variable.span)
    with context.scope(span):
        context.declare(item)
        condition = check_condition(context, node.condition)
    if is_void(source):
        return source
    early, late = (TRUE, FALSE) if node.kind == "exists" else (FALSE, TRUE)
    decide = typed.Leave(NEVER, span, answered, typed.Constant(TETRA, span, early))
    if node.kind == "exists":
        test = typed.If(NOTHING, span, [(condition, decide)], None)
    else:
        test = typed.If(NOTHING, span, [(condition, nothing(span))], decide)
    loop = typed.Each(NOTHING, span, typed.Label(), item, None, source, test)
    return typed.Block(TETRA, span, [loop], typed.Constant(TETRA, span, late), answered)


@rule(tree.Break)
def check_break(context: Context, node: tree.Break, want: Want) -> typed.Expression:
    loop = _enclosing_loop(context, node.span, "break")
    if loop is None:
        return invalid(node.span)
    loop.broken = True
    return typed.Break(NEVER, node.span, loop.label)


@rule(tree.Continue)
def check_continue(context: Context, node: tree.Continue, want: Want) -> typed.Expression:
    loop = _enclosing_loop(context, node.span, "continue")
    return typed.Continue(NEVER, node.span, loop.label) if loop else invalid(node.span)


def _enclosing_loop(context: Context, span: Span, keyword: str) -> LoopExit | None:
    for exit in reversed(context.frame.exits):
        if isinstance(exit, LoopExit):
            return exit
        if isinstance(exit, Barrier):
            report_leaving_defer(context, span, keyword)
            return None
    help = "an anonymous function cannot leave a loop around it" if context.frame.parent else None
    context.fail(codes.NOWHERE_TO_GO, span, f"`{keyword}` stands outside any loop", help)
    return None
