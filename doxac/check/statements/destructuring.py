"""Taking a tuple apart: in a declaration, in `each`, and into a tuple of places.

    (xs[i], xs[j]) is (xs[j], xs[i])
    i1 = i; j1 = j;  a = xs[j]; b = xs[i];  xs[i1] is a; xs[j1] is b

A tuple literal that is taken apart at once is never made.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from doxac.check import typed
from doxac.check.context import DROPPED, Context, Want, invalid, rule
from doxac.check.expressions.chains import unnarrowed
from doxac.check.expressions.tuples import part_of, tuple_literal, tuples_in
from doxac.check.flow.presence import present
from doxac.check.flow.stores import check_stored
from doxac.check.generics.arguments import Prechecked
from doxac.check.inference.holes import has_hole
from doxac.check.statements.assignments import check_assignment, check_store, check_target
from doxac.check.statements.variables import declare_part
from doxac.check.symbols import DISCARD, Binding
from doxac.check.types.conversions import expect, expect_element, is_void, report_unnarrowed
from doxac.check.types.defaults import default_value
from doxac.check.types.subtyping import shown, tuple_of
from doxac.check.types.written import resolve
from doxac.check.wording import excerpt
from doxac.diagnostics import checker_codes as codes
from doxac.source import Span
from doxac.syntax import tree
from doxac.types import FLOAT, INVALID, NEVER, NOTHING, Array, Struct, Tuple, Type, Union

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


def _kept(value: typed.Expression, steps: Steps) -> typed.Expression:
    """Evaluates `value` as the next of `steps`, and gives what it came to."""
    if isinstance(value, typed.Constant):
        return value
    if is_void(value):
        steps.append(value)
        return typed.Unreachable(NEVER, value.span) if value.type is NEVER else value
    variable = typed.Variable("", value.type, value.span)
    steps.append(typed.Declare(NOTHING, value.span, variable, value))
    return typed.Read(value.type, value.span, variable)


def _block(steps: Steps, span: Span) -> typed.Expression:
    if any(step.type is NEVER for step in steps):
        return typed.Block(NEVER, span, steps, typed.Unreachable(NEVER, span))
    return typed.Block(NOTHING, span, steps)


# Names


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
    whole = value if isinstance(value, typed.Read) else _kept(value, steps)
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
    return _block(steps, node.span)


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


# Places


@rule(tree.Assign)
def check_any_assignment(context: Context, node: tree.Assign, want: Want) -> typed.Expression:
    if isinstance(node.target, tree.TupleLiteral):
        return _check_tuple_assignment(context, node, node.target, want)
    return check_assignment(context, node, want)


def _check_tuple_assignment(
    context: Context, node: tree.Assign, targets: tree.TupleLiteral, want: Want
) -> typed.Expression:
    if node.operator is not None:
        context.check_loosely([node.value])
        message = f"`{node.operator}=` cannot take a tuple of places"
        help = f"write `(a, b) is (a {node.operator} …, b {node.operator} …)`"
        return context.fail(codes.NOT_ASSIGNABLE, targets.span, message, help)
    assignment = _Assignment(context)
    assignment.find_places(targets)
    assignment.evaluate(targets, node.value)
    stored = assignment.store(targets)
    for store in assignment.stores:
        store.written, store.is_dropped = node.span, True
    steps = [*assignment.indexes, *assignment.evaluation, *assignment.stores]
    block = _block(steps, node.span)
    if node.parenthesized and want is not DROPPED and block.type is not NEVER:
        return typed.Block(stored.type, node.span, steps, stored)
    return block


class _Assignment:
    """The three stages of an assignment to a tuple of places."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._places: dict[tree.Expression, typed.Expression] = {}
        self._values: dict[tree.Expression, typed.Expression] = {}
        self._wholes: dict[tree.Expression, typed.Expression] = {}  # that are not literals
        self.indexes: Steps = []
        self.evaluation: Steps = []
        self.stores: Steps = []

    def find_places(self, target: tree.Expression) -> None:
        if isinstance(target, tree.TupleLiteral):
            for part in target.parts:
                self.find_places(part)
        elif not (isinstance(target, tree.Variable) and target.name.text == DISCARD):
            place = check_target(self._context, tree.Assign(target.span, target, None, target))
            self._places[target] = place
            self._keep_indexes(place)

    def _keep_indexes(self, place: typed.Expression) -> None:
        match place:
            case typed.Field(struct=whole) | typed.Narrow(value=whole):
                self._keep_indexes(whole)
            case typed.Element():
                self._keep_indexes(place.array)
                place.index = _kept(place.index, self.indexes)
            case typed.Entry():
                self._keep_indexes(place.map)
                place.key = _kept(place.key, self.indexes)

    def _wanted(self, target: tree.Expression) -> Type | None:
        """The type of the places, where all of it is known."""
        if isinstance(target, tree.TupleLiteral):
            parts = [type for part in target.parts if (type := self._wanted(part))]
            return tuple_of(parts) if len(parts) == len(target.parts) else None
        type = unnarrowed(self._places[target]).type if target in self._places else NEVER
        return None if type is NEVER or has_hole(type) else type

    def evaluate(self, target: tree.Expression, node: tree.Expression) -> None:
        """Checks all of the right side before any store can change what is known of a variable."""
        context, wanted = self._context, self._wanted(target)
        if isinstance(place := self._places.get(target), typed.Narrow):
            check = partial(expect_element, context, node)
            self._values[target] = check_stored(context, node, place, check)[1]
        elif not isinstance(target, tree.TupleLiteral):
            widened = expect_element(context, node, FLOAT) if wanted is FLOAT else None
            self._values[target] = widened or context.check(node, wanted)
        elif isinstance(node, tree.TupleLiteral) and len(node.parts) == len(target.parts):
            for pair in zip(target.parts, node.parts, strict=True):
                self.evaluate(*pair)
        else:
            has_branches = isinstance(node, tree.If | tree.Match)
            self._wholes[target] = context.check(node, wanted if has_branches else None)

    def store(self, target: tree.Expression) -> typed.Expression:
        """Gives what is stored."""
        context = self._context
        if not isinstance(target, tree.TupleLiteral):
            return self._store_one(target, self._values[target])
        if target in self._wholes:
            whole = require_parts(context, self._wholes[target], len(target.parts), target.span)
            whole = _kept(whole, self.evaluation)
            for position, part in enumerate(target.parts):
                found = self._wholes if isinstance(part, tree.TupleLiteral) else self._values
                found[part] = part_of(whole, position, part.span)
        parts = [self.store(part) for part in target.parts]
        return next(filter(is_void, parts), None) or tuple_literal(parts, target.span)

    def _store_one(self, target: tree.Expression, value: typed.Expression) -> typed.Expression:
        if target not in self._places:
            return _kept(value, self.evaluation)
        given = Prechecked(value.written or value.span, value)
        node = tree.Assign(target.span, target, None, given)
        store = check_store(self._context, node, self._places[target], gives_value=False)
        self.stores.append(store)
        if not isinstance(store, typed.Assign):  # a mistake, or a place whose type is not known yet
            return invalid(target.span)
        store.value = _kept(store.value, self.evaluation)
        return store.value
