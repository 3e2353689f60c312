"""Taking a tuple apart into names. A tuple literal that is taken apart at once is never made."""

from __future__ import annotations

from collections.abc import Iterator

from doxac.check import typed
from doxac.check.context import Context, Want, rule
from doxac.check.expressions.tuples import part_of, tuples_in
from doxac.check.flow.presence import present
from doxac.check.statements.variables import declare_part
from doxac.check.symbols import DISCARD, Binding
from doxac.check.types.conversions import expect, is_void, report_unnarrowed
from doxac.check.types.defaults import default_value
from doxac.check.types.subtyping import shown
from doxac.check.types.written import resolve
from doxac.check.wording import excerpt
from doxac.diagnostics import checker_codes as codes
from doxac.source import Span
from doxac.syntax import tree
from doxac.types import INVALID, NEVER, NOTHING, Array, Struct, Tuple, Type, Union

Steps = list[typed.Expression]


def require_parts(
    context: Context, value: typed.Expression, count: int, span: Span
) -> typed.Expression:
    """`value`, if it can be taken apart into the `count` names or places at `span`."""
    value = present(context, value) if isinstance(value.type, Union) else value
    found = value.type
    if is_void(value) or (isinstance(found, Tuple) and len(found.parts) == count):
        return value
    if isinstance(found, Union) and tuples_in(found):
        complaint = "so it cannot be taken apart"
        return report_unnarrowed(context, value, value.written or span, complaint)
    message, help = f"only a tuple can be taken apart, but this is {shown(found)}", None
    if isinstance(found, Tuple):
        message = f"{shown(found)} has {len(found.parts)} parts, but this takes {count}"
        help = "write one for each part" + "; `_` skips a part" * (count < len(found.parts))
    elif isinstance(found, Array):
        name = excerpt(value.written, "xs") if value.written else "xs"
        help = f"make a tuple of its elements: `({name}[0], {name}[1]{', …' * (count > 2)})`"
    elif isinstance(found, Struct) and len(found.fields) > 1:
        first, second, *_ = found.fields
        help = f"make a tuple of its fields: `(value.{first}, value.{second})`"
    return context.fail(codes.PART_COUNT, span, message, help)


def kept(value: typed.Expression, steps: Steps) -> typed.Expression:
    """Evaluates `value` as the next of `steps`, and gives what it came to."""
    if isinstance(value, typed.Constant):
        return value
    if is_void(value):
        steps.append(value)
        return typed.Unreachable(NEVER, value.span) if value.type is NEVER else value
    variable = typed.Variable("", value.type, value.span)
    steps.append(typed.Declare(NOTHING, value.span, variable, value))
    return typed.Read(value.type, value.span, variable)


def block_of(steps: Steps, span: Span) -> typed.Expression:
    if any(step.type is NEVER for step in steps):
        return typed.Block(NEVER, span, steps, typed.Unreachable(NEVER, span))
    return typed.Block(NOTHING, span, steps)


def _named_parts(
    context: Context,
    names: tree.Name | tree.NameTuple,
    value: typed.Expression,
    written: tree.Expression | None,
    steps: Steps,
) -> Iterator[tuple[tree.Name, typed.Expression, tree.Expression | None]]:
    """Each name with its value, and how that is written, in the order of evaluation."""
    if isinstance(names, tree.Name):
        if names.text != DISCARD:
            yield names, value, written
        elif not isinstance(value, typed.Field):
            steps.append(value)
        return
    count = len(names.parts)
    value = require_parts(context, value, count, names.span)
    if isinstance(value, typed.StructLiteral) and isinstance(written, tree.TupleLiteral):
        for each in zip(names.parts, value.values.values(), written.parts, strict=True):
            yield from _named_parts(context, *each, steps)
        return
    whole = value if isinstance(value, typed.Read) else kept(value, steps)
    for position, part in enumerate(names.parts):
        yield from _named_parts(context, part, part_of(whole, position, part.span), None, steps)


@rule(tree.TupleDeclaration)
def check_tuple_declaration(
    context: Context, node: tree.TupleDeclaration, want: Want
) -> typed.Expression:
    """Gives a block of declarations, which `blocks` splices into the enclosing one."""
    declared = resolve(context, node.type) if node.type else None
    if node.value is None:
        value = default_value(context, declared or INVALID, node.names.span, written=node.type)
    else:
        value = expect(context, node.value, declared) if declared else context.check(node.value)
    if declared is not None and value.type is not declared:
        value = typed.Block(declared, value.span, [], value)
    steps: Steps = []
    for name, part, written in _named_parts(context, node.names, value, node.value, steps):
        steps.append(declare_part(context, node, name, part, written))
    return block_of(steps, node.span)


def declare_item(
    context: Context, names: tree.Name | tree.NameTuple, type: Type, is_lent: bool = False
) -> tuple[Binding, Steps]:
    """A variable of `each`, and what must start each turn to take it apart."""
    if isinstance(names, tree.Name):
        return context.declare(typed.Variable(names.text, type, names.span)), []
    whole = context.new_binding(typed.Variable(excerpt(names.span, "(…)"), type, names.span))
    if type not in (INVALID, NEVER) and not tuples_in(type):
        message = f"only a tuple can be taken apart, but this is {shown(type)}"
        help = "a position, or a map's key, is named after `at`: `each value at key in …`"
        whole.variable.type = type = context.fail(codes.PART_COUNT, names.span, message, help).type
    if is_lent:
        _name_places(context, names, whole)
        return whole, []
    steps: Steps = []
    item = typed.Read(type, names.span, whole.variable)
    for name, part, _ in _named_parts(context, names, item, None, steps):
        variable = context.declare(typed.Variable(name.text, part.type, name.span)).variable
        steps.append(typed.Declare(NOTHING, name.span, variable, part))
    return whole, steps


def _name_places(context: Context, names: tree.NameTuple, whole: Binding) -> None:
    """In `each (a, b) in ^xs`, a name stands for that part of the element itself."""
    item = typed.Read(whole.variable.type, names.span, whole.variable)
    checked = require_parts(context, item, len(names.parts), names.span)
    for position, name in enumerate(names.parts):
        type = part_of(checked, position, name.span).type
        is_named = isinstance(name, tree.Name) and name.text != DISCARD
        variable = typed.Variable(name.text if isinstance(name, tree.Name) else "", type, name.span)
        binding = context.declare(variable) if is_named else context.new_binding(variable)
        binding.part_of = None if is_void(checked) else (whole, position)
        if isinstance(name, tree.NameTuple):
            _name_places(context, name, binding)
