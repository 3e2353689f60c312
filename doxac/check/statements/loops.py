"""Loops, `break` and `continue`, and the quantifiers, which are loops too."""

from __future__ import annotations

from collections.abc import Callable

from doxac.check import typed
from doxac.check.context import DROPPED, Barrier, Context, LoopExit, Want, invalid, rule
from doxac.check.flow.assumptions import repeated
from doxac.check.flow.branches import split
from doxac.check.flow.facts import merged
from doxac.check.statements.blocks import (
    check_branch,
    check_condition,
    report_leaving_defer,
    sequence,
)
from doxac.check.statements.destructuring import declare_item
from doxac.check.statements.sources import Source, check_source
from doxac.check.types.conversions import is_void, nothing
from doxac.diagnostics import checker_codes as codes
from doxac.source import Span
from doxac.syntax import tree
from doxac.types import (
    FALSE,
    NEVER,
    NOTHING,
    TETRA,
    TRUE,
    Array,
    Map,
)


@rule(tree.Loop)
def check_loop(context: Context, node: tree.Loop, want: Want) -> typed.Expression:
    with context.scope(node.span):
        start = [context.check(node.variable, DROPPED)] if node.variable else []
        return repeated(context, node, lambda: _loop(context, node, start))


def _loop(context: Context, node: tree.Loop, start: list[typed.Expression]) -> typed.Expression:
    exit, narrowed = LoopExit(), context.narrowed
    at_head, ends = narrowed.facts, []
    with context.leaving_by(exit):
        condition = check_condition(context, node.condition) if node.condition else None
        if isinstance(condition, typed.Constant) and condition.value == TRUE:
            condition = None
        if condition is not None:
            narrowed.facts, at_end = split(context, condition)
            ends.append(at_end)
        step, body = _step_and_body(context, node, exit)
    narrowed.facts = merged(at_head, ends + exit.at_breaks)
    loop = typed.Loop(NOTHING, node.span, exit.label, condition, step, body)
    if condition is None and not exit.at_breaks:
        return sequence([*start, loop], typed.Unreachable(NEVER, node.span))
    return typed.Block(NOTHING, node.span, [*start, loop]) if start else loop


def _step_and_body(
    context: Context, node: tree.Loop, exit: LoopExit
) -> tuple[typed.Expression | None, typed.Expression]:
    """In the order of the text, which inference goes by, unless the body may end a fact."""
    narrowed, at_body = context.narrowed, context.narrowed.facts
    step = check_branch(context, node.step, DROPPED) if node.step and not at_body else None
    narrowed.facts, known = at_body, len(context.diagnostics)
    body = context.check(node.body, DROPPED)
    if node.variable and isinstance(node.variable.value, tree.Range) and not node.condition:
        name = node.variable.name.text
        note = f"`for` makes `{name}` the whole range; to count, write `each {name} in …`"
        for diagnostic in context.diagnostics[known : known + 1]:
            diagnostic.notes.append(note)
    if node.step and at_body:
        at_end = [] if body.type is NEVER else [narrowed.facts]
        narrowed.facts = merged(at_body, at_end + exit.at_continues)
        step = check_branch(context, node.step, DROPPED)
    return step, body


@rule(tree.Each)
def check_each(context: Context, node: tree.Each, want: Want) -> typed.Expression:
    return _walk(context, node, lambda source: _each(context, node, source))


def _walk(
    context: Context, node: tree.Each | tree.Quantifier, check: Callable[[Source], typed.Expression]
) -> typed.Expression:
    """A loop that may take no turn, so that nothing is known after it that was not before."""
    first = check_source(context, node.source)
    is_array = isinstance(node.source, tree.Variable) and isinstance(first.value.type, Array)
    is_reread = is_array and bool(context.narrowed.facts)  # one of which a turn may end

    def check_turn() -> typed.Expression:
        source = check_source(context, node.source) if is_reread else first
        at_head = context.narrowed.facts
        loop = check(source)
        context.narrowed.facts = at_head
        return loop

    return repeated(context, node, check_turn)


def _each(context: Context, node: tree.Each, source: Source) -> typed.Expression:
    exit, walked = LoopExit(), source.value
    with context.scope(node.span), context.leaving_by(exit):
        item, start = declare_item(context, node.item, source.item, isinstance(walked, typed.Lend))
        item.is_map_value = isinstance(walked.type, Map)
        position = None
        if node.position is not None:
            named, more = declare_item(context, node.position, source.position)
            position, start = named.variable, start + more
        body = context.check(node.body, DROPPED)
    if walked.type is NEVER:
        return walked
    body = sequence(start, body)
    return typed.Each(NOTHING, node.span, exit.label, item.variable, position, walked, body)


@rule(tree.Quantifier)
def check_quantifier(context: Context, node: tree.Quantifier, want: Want) -> typed.Expression:
    return _walk(context, node, lambda source: _quantifier(context, node, source))


def _quantifier(context: Context, node: tree.Quantifier, source: Source) -> typed.Expression:
    """`{ each x in xs { if p then lift true }; false }`, or its opposite for `forall`."""
    span, answered = node.span, typed.Label()
    item = typed.Variable(node.variable.text, source.item, node.variable.span)
    with context.scope(span):
        context.declare(item)
        condition = check_condition(context, node.condition)
    if is_void(source.value):
        return source.value
    early, late = (TRUE, FALSE) if node.kind == "exists" else (FALSE, TRUE)
    decide = typed.Leave(NEVER, span, answered, typed.Constant(TETRA, span, early))
    if node.kind == "exists":
        test = typed.If(NOTHING, span, [(condition, decide)], None)
    else:
        test = typed.If(NOTHING, span, [(condition, nothing(span))], decide)
    loop = typed.Each(NOTHING, span, typed.Label(), item, None, source.value, test)
    return typed.Block(TETRA, span, [loop], typed.Constant(TETRA, span, late), answered)


@rule(tree.Break)
def check_break(context: Context, node: tree.Break, want: Want) -> typed.Expression:
    loop = _enclosing_loop(context, node.span, "break")
    if loop is None:
        return invalid(node.span)
    loop.at_breaks.append(context.narrowed.facts)
    return typed.Break(NEVER, node.span, loop.label)


@rule(tree.Continue)
def check_continue(context: Context, node: tree.Continue, want: Want) -> typed.Expression:
    loop = _enclosing_loop(context, node.span, "continue")
    if loop is None:
        return invalid(node.span)
    loop.at_continues.append(context.narrowed.facts)
    return typed.Continue(NEVER, node.span, loop.label)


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
