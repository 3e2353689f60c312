"""Loops within a loop, over arrays that are swapped, rotated or rebound between the rounds.

Within one round the arrays are distinct, and a compiler may say so to its back end. Across rounds
one name stands for each in turn, so a promise that outlives its round reads a stale element. That
shows only where indexes that look different are equal. So most indexes are of one element: the
`usual` one, and a `twin` that the compiler cannot tell to be the same.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from fuzz.programs import tree, types
from fuzz.programs.buffers import LEAST_SIZE, Buffers, converted, filled, some_buffers
from fuzz.programs.leaves import between, binary, from_input, number, plus, require, slip, span
from fuzz.programs.loops import BodyMaker, counted
from fuzz.programs.outlining import outlined
from fuzz.programs.scope import Scope
from fuzz.programs.tree import Expression, Statement
from fuzz.programs.types import FLOAT, INT


@dataclass(frozen=True)
class Round:
    """What the statements of a round work on."""

    buffers: Buffers
    usual: Expression
    twin: Expression
    total: tree.Name
    counters: tuple[Expression, ...] = ()


def rounds(outer: Scope) -> list[Statement]:
    require(outer.nesting <= 1)
    scope = Scope(outer.plan, oddity=outer.pick((0.1, 0.1, 0.3, 1, 1)))
    index, count = (tree.Name(INT, scope.plan.fresh(it)) for it in ("k", "rounds"))
    buffers = some_buffers(scope, count)
    hot = scope.pick((0, 0, 1, 3))
    usual, twin = (number(hot), index) if scope.chance(0.7) else (index, number(hot))
    state = Round(buffers, usual, twin, tree.Name(buffers.cells.of, scope.plan.fresh("sum")))
    given = from_input(scope.random.randrange(LEAST_SIZE) if scope.strays(0.2) else hot)
    start = _read(scope, state, buffers.arrays[0])
    if scope.strays(0.4):
        start = converted(number(0), state.total.type)
    made = [
        tree.Declare("const", count.name, None, from_input(scope.random.randint(2, 5))),
        tree.Declare("const", index.name, None, given if scope.strays(0.5) else _masked(given)),
        *buffers.declarations,
        tree.Declare("var", state.total.name, None, start),
        _outer_loop(scope, state, count),
        _read_back(scope, state),
    ]
    # Globals, locals of the top level and locals of a function are each compiled in their own way.
    if scope.chance(0.5):
        return outlined(scope, made)
    return made if scope.chance(0.5) else [tree.Nested(tuple(made))]


def _masked(whole: Expression) -> Expression:
    """An index that the compiler knows to lie within any of the arrays."""
    return tree.Builtin(INT, "@band", (whole, number(LEAST_SIZE - 1)))


def _read_back(scope: Scope, state: Round) -> Statement:
    """Prints the sum and single elements, and sometimes all of the arrays."""
    buffers = state.buffers
    arrays = buffers.arrays[: scope.pick((1, 2, 3))]
    shown = [state.total, *(_read(scope, state, it) for it in arrays)]
    return tree.Print(scope.plan.fresh("at"), (*shown, *buffers.holders * scope.chance(0.4)))


# Loops


def _outer_loop(scope: Scope, state: Round, count: Expression) -> Statement:
    def body(inner: Scope, _: Expression) -> list[Statement]:
        first, second = state.buffers.arrays[:2]
        source, target = (second, first) if inner.strays(0.3) else (first, second)
        made = _pass(inner, state, source, target)
        if inner.strays(0.3):
            made += _pass(inner, state, target, source)
        if inner.chance(0.3):
            made.insert(inner.pick((0, len(made))), _summed(inner, state, source))
        exchange = _exchange(inner, state)
        return [*made, *exchange] if inner.chance(0.8) else [*exchange, *made]

    return _loop(scope, number(1), count, body)


def _loop(scope: Scope, first: Expression, last: Expression, body: BodyMaker) -> Statement:
    if scope.strays(0.5):
        return counted(scope, first, last, body)
    counter = tree.Name(INT, scope.plan.fresh("i"))
    return tree.Each(counter.name, None, span(first, last), False, tuple(body(scope, counter)))


def _pass(scope: Scope, state: Round, source: Expression, target: Expression) -> list[Statement]:
    """Writes to one array from another, most often in an inner loop."""

    def body(inner: Scope, counter: Expression | None) -> list[Statement]:
        here = replace(state, counters=(counter,) if counter else ())
        aims = [state.usual, state.twin, inner.pick((state.usual, state.twin, None, None))]
        aims = aims[: inner.pick((2, 2, 3))]
        if inner.strays(0.3):
            aims = inner.random.sample(aims, inner.pick((1, 2)))
        made = [it for aim in aims for it in _step(inner, here, source, target, aim)]
        return outlined(inner, made) if inner.strays(0.25) else made

    if scope.strays(0.25):
        return body(scope, None)
    last = plus(state.buffers.size, slip(scope) * scope.strays(0.5) - 1)
    made = [_loop(scope, number(0), last, body)]
    if isinstance(state.buffers.cells.type, types.Struct) and scope.chance(0.6):
        return outlined(scope, made, receiver=_element(source, state.usual))
    return outlined(scope, made) if scope.chance(0.25) else made


# Statements on elements


def _position(scope: Scope, state: Round, array: Expression, aim: Expression | None) -> Expression:
    """Most often the `aim`, or else an index from a counter or from what the array holds."""
    if aim and not scope.strays(0.45):
        return aim
    loaded = state.buffers.cells.read(_element(array, state.usual))
    options = [
        (1, state.twin),
        (0.5, between(scope, 0, LEAST_SIZE - 1)),
        (1, _masked(loaded if loaded.type == INT else tree.Builtin(INT, "@int", (loaded,)))),
    ]
    for counter in state.counters:
        mirrored = binary(plus(state.buffers.size, -1), "-", counter)
        options += [(2, counter), (0.5, mirrored), (0.5, _masked(counter))]
    return scope.weighted(options)


@lru_cache
def _element(array: Expression, position: Expression) -> Expression:
    """The same node each time, so that a method can take all of its uses for `this`."""
    return tree.Index(types.parts(array.type)[0], array, position)


def _read(scope: Scope, state: Round, array: Expression) -> Expression:
    return state.buffers.cells.read(_element(array, _position(scope, state, array, state.usual)))


def _operator(scope: Scope, state: Round) -> str:
    return scope.pick(("+", "+", "-") if state.total.type == FLOAT else ("+%", "+%", "-%"))


def _summed(scope: Scope, state: Round, array: Expression) -> Statement:
    return tree.Assign(state.total, _operator(scope, state), _read(scope, state, array))


def _step(
    scope: Scope, state: Round, source: Expression, target: Expression, aim: Expression | None
) -> list[Statement]:
    """A store into the target, most often at the `aim`, or with no aim perhaps a read."""
    cells = state.buffers.cells
    if aim is None and scope.chance(0.4):
        return [_summed(scope, state, scope.pick(state.buffers.arrays))]
    written = scope.pick(state.buffers.arrays) if scope.strays(0.2) else target
    element = _element(written, _position(scope, state, source, aim))
    small = scope.pick((*state.counters, between(scope, 1, 9)))
    if cells.type != cells.of and scope.strays(0.35):
        copied = _element(source, _position(scope, state, source, state.usual))
        return [tree.Assign(element, "", scope.pick((copied, cells.holding(scope, small))))]
    term = converted(small, cells.of)
    if scope.chance(0.95 if aim is state.usual else 0.5):
        term = binary(_read(scope, state, source), _operator(scope, state), term)
    may_update = not isinstance(cells.type, types.Union)
    is_update = may_update and scope.chance(0.8 if aim is state.twin else 0.3)
    store = tree.Assign(cells.place(element), _operator(scope, state) if is_update else "", term)
    if isinstance(cells.type, types.Struct) and scope.strays(0.5):
        return outlined(scope, [store], receiver=element)
    return [store]


# Between the rounds


def _exchange(scope: Scope, state: Round) -> list[Statement]:
    buffers = state.buffers
    first, second = buffers.arrays[:2]
    if not scope.strays(0.35):
        made = _rotation(scope, buffers.arrays[: scope.pick((2, 3, 3))])
    elif isinstance(first, tree.Index) and scope.chance(0.5):
        made = [tree.Do(tree.Change(types.NOTHING, ".reverse", first.base, ()))]
    else:
        anew = tree.Assign(second, "", filled(scope, buffers.cells, buffers.size, state.twin))
        made = [tree.Assign(first, "", second), *[anew] * scope.chance(0.6)]
    if scope.chance(0.25):
        made = outlined(scope, made)
    if scope.strays(0.2):
        made = [tree.If(binary(state.usual, scope.pick(("==", "<=")), state.twin), tuple(made))]
    return made


def _rotation(scope: Scope, arrays: Sequence[Expression]) -> list[Statement]:
    order = scope.random.sample(arrays, len(arrays))
    spare = tree.Name(order[0].type, scope.plan.fresh("v"))
    moves = (tree.Assign(to, "", it) for to, it in zip(order, [*order[1:], spare], strict=True))
    return [tree.Declare(scope.pick(("const", "var")), spare.name, None, order[0]), *moves]
