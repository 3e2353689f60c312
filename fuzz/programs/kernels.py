"""Small numeric loops, of the kinds that an optimiser fuses, unrolls, flattens or vectorises.

Statements that are chosen freely seldom make one, since a single print or call spoils it. Each
works on data with a few huge elements, so that some turn in the middle may overflow.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

from fuzz.programs import traversal, tree, types
from fuzz.programs.calls import has_room
from fuzz.programs.expressions import Want, literal
from fuzz.programs.leaves import (
    EDGES,
    between,
    binary,
    length,
    number,
    plus,
    require,
    scalar,
    slip,
    span,
)
from fuzz.programs.loops import counted
from fuzz.programs.operators import COMPARISONS
from fuzz.programs.scope import Scope, StatementMaker, Variable
from fuzz.programs.tree import Expression, Statement
from fuzz.programs.types import INT, INTS, STRING, TETRA, Array, Type

_SPIKES = (*EDGES, 2**31 - 1, -(2**31) - 1, 2**55, -(2**55), 2**60, -(2**61), 0)
_TEXTS = (b"a,b", b"on the heap", b"12 b", b"a", "naïve,ab".encode())


@dataclass(frozen=True)
class Data:
    """What a kernel works on. The compiler cannot know the value of `unknown`."""

    items: tree.Name
    unknown: tree.Name
    total: tree.Name

    def at(self, index: Expression) -> Expression:
        return tree.Index((*types.parts(self.items.type), STRING)[0], self.items, index)


Kernel = Callable[[Scope, Data], list[Statement]]


def _kernel(of: Type) -> Callable[[Kernel], StatementMaker]:
    """Gives a kernel its data, and runs it in place or in a function of its own."""
    return lambda kernel: lambda scope: _run(scope, kernel, of)


def _run(scope: Scope, kernel: Kernel, of: Type) -> list[Statement]:
    require(scope.nesting <= 1)
    items, total = tree.Name(of, scope.plan.fresh("v")), tree.Name(INT, scope.plan.fresh("sum"))
    data = Data(items, tree.Name(INT, scope.plan.fresh("k")), total)
    setup = _numbers(scope, items) if of == INTS else _text(scope, items)
    wanted = scope.pick(_SPIKES if scope.chance(0.1) else (1, 1, 2, 3, 5, -1))
    unknown = tree.Builtin(INT, "strint", (tree.Literal(STRING, b"%d" % wanted),))
    start = number(scope.pick(_SPIKES) if scope.chance(0.15) else 0)
    work = [_declared(total, start), *kernel(Scope(scope.plan, nesting=1), data)]
    if has_room(scope) and scope.chance(0.4):
        call = _in_function(scope, data, work, unknown)
        work = [_shown(scope, call, items)]
    else:
        work = [_declared(data.unknown, unknown), *work, _shown(scope, total, items)]
    scope.declare(Variable(items.name, of))
    return [*setup, *work]


def _in_function(scope: Scope, data: Data, work: list[Statement], unknown: Expression) -> tree.Call:
    of, lent = data.items.type, scope.chance(0.5)
    items = tree.Name(of, scope.plan.fresh("p"))
    parameters = (tree.Parameter(items.name, of, lent), tree.Parameter(data.unknown.name, INT))
    body = [traversal.renamed(it, data.items.name, items.name) for it in work]
    name = scope.plan.fresh("f")
    scope.plan.functions.append(
        tree.Function(name, None, parameters, INT, False, (*body, tree.Exit("return", data.total)))
    )
    given = tree.Lend(of, data.items) if lent else data.items
    return tree.Call(INT, name, None, (given, unknown))


def _declared(name: tree.Name, value: Expression) -> Statement:
    return tree.Declare("var", name.name, None, value)


def _shown(scope: Scope, *items: Expression) -> Statement:
    return tree.Print(scope.plan.fresh("at"), items)


def _numbers(scope: Scope, items: tree.Name) -> list[Statement]:
    size, first = scope.pick((1, 3, 8, 17, 37, 70)), scope.random.randint(-9, 3)
    spikes = (
        tree.Assign(
            tree.Index(INT, items, between(scope, 0, size - 1)), "", number(scope.pick(_SPIKES))
        )
        for _ in range(scope.pick((0, 1, 1, 2)))
    )
    return [_declared(items, span(number(first), number(first + size - 1))), *spikes]


def _text(scope: Scope, items: tree.Name) -> list[Statement]:
    piece = tree.Literal(STRING, scope.pick(_TEXTS))
    repeated = tree.Builtin(STRING, ".repeat", (piece, number(scope.pick((0, 1, 2, 3, 7, 12)))))
    return [_declared(items, binary(repeated, "+", scalar(scope, STRING)))]


def _term(scope: Scope, atoms: list[Expression], depth: int = 2) -> Expression:
    """Arithmetic that favours the first atom, and is never of constants alone."""
    if depth == 0:
        return scope.pick([atoms[0], *atoms])
    left = _term(scope, atoms, scope.random.randrange(depth))
    right = _term(scope, atoms, depth - 1) if scope.chance(0.6) else scalar(scope, INT)
    if scope.chance(0.12):
        return binary(left, scope.pick(("//", "%")), scope.pick((2, 2, 4, 3)))
    if scope.chance(0.12):
        return tree.Builtin(INT, scope.pick(("@min", "@max", "@band", "@bxor")), (left, right))
    return binary(left, scope.pick(("+", "+", "+", "-", "-", "*", "*", "+%", "*%")), right)


def _condition(scope: Scope, atoms: list[Expression]) -> Expression:
    if scope.chance(0.4):
        return binary(binary(_term(scope, atoms, 0), "%", 2), "==", 0)
    tested = _term(scope, atoms, scope.pick((0, 0, 1)))
    return binary(tested, scope.pick(COMPARISONS), scalar(scope, INT))


def _added(scope: Scope, data: Data, term: Expression) -> Statement:
    return tree.Assign(data.total, scope.pick(("+", "+", "+", "-", "+%")), term)


def _over(
    scope: Scope, data: Data, body: Callable[[Expression, Expression], list[Statement]]
) -> Statement:
    """A loop over the items, whose body is given an item and its index."""
    index = tree.Name(INT, scope.plan.fresh("i"))
    roll = scope.random.random()
    if roll < 0.4:
        item = tree.Name(data.at(index).type, scope.plan.fresh("x"))
        lent = data.items.type == INTS and scope.chance(0.5)
        return tree.Each(item.name, index.name, data.items, lent, tuple(body(item, index)))
    if roll < 0.55:
        condition = binary(index, scope.pick(("<", "<", "<=")), length(data.items))
        step = tree.Assign(index, "+", data.unknown)
        return tree.Loop(index.name, number(0), condition, step, tuple(body(data.at(index), index)))
    last = plus(length(data.items), slip(scope) - 1)
    return counted(scope, number(0), last, lambda _, at: body(data.at(at), at))


@_kernel(INTS)
def arithmetic(scope: Scope, data: Data) -> list[Statement]:
    """Sums, stores in place, and stores into a second array."""
    other = replace(data, items=tree.Name(INTS, scope.plan.fresh("v")))

    def body(item: Expression, index: Expression) -> list[Statement]:
        atoms = [item, index, data.unknown]
        scattered = scope.pick(
            (
                binary(scope.pick((item, other.at(index))), "%", length(other.items)),
                binary(index, "*", tree.Builtin(INT, "@min", (data.unknown, number(1)))),
                plus(data.unknown, -1),
            )
        )
        steps = [
            _added(scope, data, _term(scope, atoms, scope.pick((1, 2, 3)))),
            tree.Assign(item, scope.pick("+-"), _term(scope, [*atoms[1:], other.at(index)], 0)),
            tree.Assign(other.at(scattered), "+%", _term(scope, atoms, 0)),
            tree.Assign(other.at(index), "", _term(scope, atoms, scope.pick((1, 2, 3)))),
        ]
        return scope.random.sample(steps, scope.pick((1, 1, 2)))

    loop = _over(scope, data, body)
    if other.items.name not in traversal.names_in(loop):
        return [loop]
    return [_declared(other.items, data.items), loop, _shown(scope, other.items)]


@_kernel(INTS)
def in_place(scope: Scope, data: Data) -> list[Statement]:
    """Stores into arrays that the loop also reads. Only some could be undone by subtracting."""
    other = replace(data, items=tree.Name(INTS, scope.plan.fresh("v")))

    def body(_: Scope, index: Expression) -> list[Statement]:
        def element(array: Data) -> Expression:
            return array.at(plus(index, 1) if scope.chance(0.25) else index)

        def store() -> Statement:
            target = element(data if scope.chance(0.8) else other)
            near = scope.pick((element(other), element(other), element(data), target))
            term = _term(scope, [near, index, data.unknown], scope.pick((0, 0, 0, 1)))
            work: Statement = scope.weighted(
                [
                    (4, tree.Assign(target, scope.pick(("+", "+", "-", "+%")), term)),
                    (2, tree.Assign(target, "", binary(term, scope.pick("+-"), target))),
                    (2, tree.Assign(target, "", data.unknown)),
                ]
            )
            is_conditional = scope.chance(0.15)
            return tree.If(binary(near, ">", 2), (work,)) if is_conditional else work

        return [store() for _ in range(scope.pick((1, 2, 2, 3)))]

    large = tree.Assign(data.at(number(0)), "", number(scope.pick((2**56, -(2**60), 2**61, 7))))
    loop = counted(scope, number(0), plus(length(data.items), -2), body)
    return [large, _declared(other.items, data.items), loop, _shown(scope, other.items)]


@_kernel(INTS)
def branches(scope: Scope, data: Data) -> list[Statement]:
    """Short branches, in which the arm that is not taken may be the one to overflow."""

    def body(item: Expression, index: Expression) -> list[Statement]:
        held = tree.Name(INT, scope.plan.fresh("x"))
        atoms: list[Expression] = [held, index, data.unknown]
        condition = _condition(scope, atoms)
        chosen, otherwise = (_term(scope, atoms, scope.pick((1, 1, 2))) for _ in range(2))
        either = [tree.Assign(held, "", it) for it in (chosen, otherwise)]
        forms: list[list[Statement]] = [
            [tree.If(condition, (_added(scope, data, scope.pick([*atoms, scalar(scope, INT)])),))],
            [_added(scope, data, tree.Choice(INT, condition, chosen, otherwise))],
            [tree.If(condition, (either[0],), (either[1],)), tree.Assign(data.total, "+%", held)],
        ]
        return [_declared(held, item), *scope.pick(forms)]

    return [_over(scope, data, body)]


@_kernel(INTS)
def stencil(scope: Scope, data: Data) -> list[Statement]:
    """An inner loop of a few known turns, over the neighbours of each element."""
    low, high = scope.random.randint(-2, 0), scope.random.randint(0, 3)

    def neighbours(outer: Scope, index: Expression) -> list[Statement]:
        def neighbour(inner: Scope, offset: Expression) -> list[Statement]:
            near = data.at(binary(index, "+", offset))
            term = _term(inner, [near, offset, data.unknown], inner.pick((0, 1)))
            work = _added(inner, data, term)
            if inner.chance(0.3):
                work = tree.Assign(data.at(index), inner.pick(("+", "+%", "")), term)
            if inner.chance(0.7):
                return [work]
            way_out = tree.Exit(inner.pick(("break", "continue")))
            return [tree.If(_condition(inner, [offset, near]), (way_out,)), work]

        if outer.chance(0.25):
            before = data.at(plus(index, -1))
            is_inside = binary(index, ">", -slip(outer))
            return [tree.If(is_inside, (_added(outer, data, before),))]
        return [counted(outer, number(low), number(high), neighbour)]

    last = plus(length(data.items), slip(scope) - 1 - high)
    return [counted(scope, number(-low), last, neighbours)]


@_kernel(STRING)
def scan(scope: Scope, data: Data) -> list[Statement]:
    """A walk over the characters or the bytes of a text."""
    kept = tree.Name(STRING, scope.plan.fresh("v"))

    def body(item: Expression, index: Expression) -> list[Statement]:
        letter = tree.Literal(STRING, scope.pick((b"a", b"b", b",", b"n", "é".encode(), b"")))
        other = letter if scope.chance(0.8) else data.at(plus(index, scope.pick((1, 1, -1, 2))))
        code = tree.Builtin(INT, "@int", (tree.Builtin(types.BYTE, "@byte", (item,)),))
        term = _term(scope, [scope.pick((index, length(item), code)), data.unknown], 1)
        work = scope.weighted(
            [
                (3, _added(scope, data, number(1))),
                (3, _added(scope, data, term)),
                (2, tree.Assign(kept, "+", item)),
                (1, tree.Assign(data.total, "", index)),
            ]
        )
        test = binary(item, scope.pick(COMPARISONS), other)
        if scope.chance(0.15):
            return [tree.If(test, (tree.Exit(scope.pick(("break", "continue"))),)), work]
        return [tree.If(test, (work,)) if scope.chance(0.7) else work]

    loop = _over(scope, data, body)
    if kept.name not in traversal.names_in(loop):
        return [loop]
    return [_declared(kept, scalar(scope, STRING)), loop, _shown(scope, kept)]


@_kernel(INTS)
def pipeline(scope: Scope, data: Data) -> list[Statement]:
    """A chain of `.map` and `.filter`, and something that walks the result."""

    def visitor(
        of: Type, result: Callable[[list[Expression]], Expression], *first: tree.Name
    ) -> tree.Lambda:
        item, index = (tree.Name(it, scope.plan.fresh("p")) for it in (of, INT))
        indexes = [index] * scope.chance(0.3)
        made = result([_measure(item), *first, *indexes, data.unknown])
        given = [*first, item, *indexes]
        signature = types.Callback(tuple(it.type for it in given), made.type)
        return tree.Lambda(signature, tuple(it.name for it in given), made, short=True)

    def test(atoms: list[Expression]) -> Expression:
        return _condition(scope, atoms)

    items: Expression = data.items if scope.chance(0.8) else span(number(-2), length(data.items))
    element: Type = INT
    for _ in range(scope.pick((1, 2, 2, 3))):
        if scope.chance(0.4):
            items = tree.Builtin(items.type, ".filter", (items, visitor(element, test)))
        else:
            change = visitor(element, lambda atoms: _holding(scope, _term(scope, atoms)))
            element = change.result.type
            items = tree.Builtin(Array(element), ".map", (items, change))
    roll = scope.random.random()
    if roll < 0.35:
        so_far = tree.Name(INT, scope.plan.fresh("p"))
        step = visitor(element, lambda it: binary(so_far, scope.pick(("+", "+%")), it[0]), so_far)
        return [
            tree.Assign(data.total, "", tree.Builtin(INT, ".reduce", (items, step, data.total)))
        ]
    if roll < 0.5:
        name = scope.pick((".some", ".every"))
        return [_shown(scope, tree.Builtin(TETRA, name, (items, visitor(element, test))))]
    if roll < 0.7:
        return [_shown(scope, items)]
    item, index = (tree.Name(it, scope.plan.fresh("x")) for it in (element, INT))
    work = _added(scope, data, _term(scope, [_measure(item), index], scope.pick((0, 0, 1))))
    return [tree.Each(item.name, index.name, items, False, (work,))]


def _holding(scope: Scope, term: Expression) -> Expression:
    """An int, or something on the heap that is made from it."""
    roll = scope.random.random()
    if roll < 0.15:
        return tree.Text(STRING, (scalar(scope, STRING), term))
    if roll < 0.25:
        return tree.Collection(INTS, (term,))
    structs = [it for it in scope.plan.types if isinstance(it, types.Struct) and "n" in it.fields]
    if roll < 0.5 and structs:
        made = literal(scope, Want(structs[0], 0, expected=False))
        assert isinstance(made, tree.Collection)
        return replace(made, items=(term, *made.items[1:]))
    return term


def _measure(item: Expression) -> Expression:
    if isinstance(item.type, types.Struct):
        return tree.Field(INT, item, "n")
    if item.type == INTS:
        return tree.Index(INT, item, number(0))
    return length(item) if item.type == STRING else item
