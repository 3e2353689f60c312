"""Assignment to a tuple of places, which becomes plain assignments.

(xs[i], xs[j]) is (xs[j], xs[i])
i1 = i; j1 = j;  a = xs[j]; b = xs[i];  xs[i1] is a; xs[j1] is b
"""

from __future__ import annotations

from functools import partial
from itertools import islice, product

from doxac.check import typed
from doxac.check.context import DROPPED, Context, Want, invalid, rule
from doxac.check.expressions.chains import unnarrowed
from doxac.check.expressions.tuples import part_of, tuple_literal
from doxac.check.flow.attempts import Attempt
from doxac.check.flow.stores import check_stored
from doxac.check.generics.arguments import Prechecked
from doxac.check.inference.holes import has_hole
from doxac.check.statements.assignments import check_assignment, check_store, check_target
from doxac.check.statements.destructuring import Steps, block_of, kept, require_parts
from doxac.check.symbols import DISCARD
from doxac.check.types.conversions import expect_element, is_void
from doxac.check.types.subtyping import tuple_of
from doxac.diagnostics import checker_codes as codes
from doxac.syntax import tree
from doxac.types import FLOAT, NEVER, Type

# Each narrowed place doubles the ways in which the right side might be checked.
MAX_NARROWED_TRIES = 16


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
    block = block_of(steps, node.span)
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
                place.index = kept(place.index, self.indexes)
            case typed.Entry():
                self._keep_indexes(place.map)
                place.key = kept(place.key, self.indexes)

    def _wanted(self, target: tree.Expression) -> list[Type]:
        """The types that the places can take, if all are known; last of all the declared one."""
        if isinstance(target, tree.TupleLiteral):
            parts = [self._wanted(part) for part in target.parts]
            if not all(parts):
                return []
            narrower = map(tuple_of, map(list, islice(product(*parts), MAX_NARROWED_TRIES)))
            return list(dict.fromkeys([*narrower, tuple_of([types[-1] for types in parts])]))
        place = self._places.get(target)
        if place is None or (declared := unnarrowed(place).type) is NEVER or has_hole(declared):
            return []
        return list(dict.fromkeys([place.type, declared]))

    def _check_whole(self, node: tree.Expression, wanted: list[Type]) -> typed.Expression:
        """As the first type that it fits, so that those places stay narrowed."""
        context, misfits = self._context, self._context.narrowed.history.misfits
        for type in wanted[:-1]:
            if (node, type) not in misfits:
                attempt = Attempt(context)
                value = context.check(node, type)
                if not attempt.has_failed:
                    return value
                attempt.take_back()
                misfits.add((node, type))
        return context.check(node, wanted[-1] if wanted else None)

    def evaluate(self, target: tree.Expression, node: tree.Expression) -> None:
        """Checks all of the right side before any store can change what is known of a variable."""
        context, wanted = self._context, self._wanted(target)
        if isinstance(place := self._places.get(target), typed.Narrow):
            check = partial(expect_element, context, node)
            self._values[target] = check_stored(context, node, place, check)[1]
        elif not isinstance(target, tree.TupleLiteral):
            widened = expect_element(context, node, FLOAT) if wanted == [FLOAT] else None
            self._values[target] = widened or self._check_whole(node, wanted)
        elif isinstance(node, tree.TupleLiteral) and len(node.parts) == len(target.parts):
            for pair in zip(target.parts, node.parts, strict=True):
                self.evaluate(*pair)
        else:
            self._wholes[target] = self._check_whole(node, wanted)

    def store(self, target: tree.Expression) -> typed.Expression:
        """Gives what is stored."""
        context = self._context
        if not isinstance(target, tree.TupleLiteral):
            return self._store_one(target, self._values[target])
        if target in self._wholes:
            whole = require_parts(context, self._wholes[target], len(target.parts), target.span)
            whole = kept(whole, self.evaluation)
            for position, part in enumerate(target.parts):
                found = self._wholes if isinstance(part, tree.TupleLiteral) else self._values
                found[part] = part_of(whole, position, part.span)
        parts = [self.store(part) for part in target.parts]
        return next(filter(is_void, parts), None) or tuple_literal(parts, target.span)

    def _store_one(self, target: tree.Expression, value: typed.Expression) -> typed.Expression:
        if target not in self._places:
            return kept(value, self.evaluation)
        given = Prechecked(value.written or value.span, value)
        node = tree.Assign(target.span, target, None, given)
        store = check_store(self._context, node, self._places[target], gives_value=False)
        self.stores.append(store)
        if not isinstance(store, typed.Assign):  # a mistake, or a place whose type is not known yet
            return invalid(target.span)
        store.value = kept(store.value, self.evaluation)
        return store.value
