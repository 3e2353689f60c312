"""Random loops, in the shapes from which a compiler removes checks.

They run to the edges of arrays and of `int`, and sometimes one step further. Some have their
array changed, copied or replaced halfway.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from fuzz.programs import tree, types
from fuzz.programs.expressions import exact, expected, follow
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
from fuzz.programs.operators import COMPARISONS
from fuzz.programs.scope import Route, Scope, Variable
from fuzz.programs.statements import MAX_NESTING, block, printing, shortening, statements
from fuzz.programs.tree import Expression, Statement
from fuzz.programs.tuples import taken_apart
from fuzz.programs.types import FLOAT, INT, INTS, STRING, Array
from fuzz.programs.values import MAX_INT, MIN_INT

BodyMaker = Callable[[Scope, Expression], list[Statement]]


def loop_scope(scope: Scope, *variables: Variable) -> Scope:
    require(scope.nesting < MAX_NESTING)
    inner = replace(scope.inner(*variables), in_loop=True)
    return inner.focused(*(it.name for it in variables))


def counted(scope: Scope, first: Expression, last: Expression, body: BodyMaker) -> Statement:
    """A loop from `first` through `last` or back, in one of the ways that people write it."""
    counter = Variable(scope.plan.fresh("i"), INT, writable=scope.chance(0.1), is_counter=True)
    index = tree.Name(INT, counter.name)
    made = tuple(body(loop_scope(scope, counter), index))
    if scope.chance(0.3):
        return tree.Each(counter.name, None, span(first, last), False, made)
    stride = scope.pick((1, 1, 1, 1, 2, 3))
    direction, start, end = (1, first, last) if scope.chance(0.7) else (-1, last, first)
    operator = "<" if direction > 0 else ">"
    if scope.chance(0.4):
        operator += "="
    else:
        operator, end = (
            "!=" if stride == 1 and scope.chance(0.1) else operator,
            _moved(end, direction),
        )
    step = tree.Assign(index, "+" if direction > 0 else "-", number(stride))
    loop = tree.Loop(counter.name, start, binary(index, operator, end), step, made)
    if scope.chance(0.3):
        return _with_variables(scope, loop, start, step)
    if scope.chance(0.15):
        return replace(loop, step=None, body=(*made, step))
    return _tested_inside(loop) if scope.chance(0.1) else loop


def _tested_inside(loop: tree.Loop) -> tree.Loop:
    """The loop with a `break` instead of its condition."""
    assert loop.condition
    done = tree.If(tree.Builtin(types.TETRA, "not", (loop.condition,)), (tree.Exit("break"),))
    return replace(loop, condition=None, body=(done, *loop.body))


def _with_variables(
    scope: Scope, loop: tree.Loop, start: Expression, step: tree.Assign
) -> Statement:
    """The loop with its counter, bound and stride in variables, one of which may be changed."""
    assert isinstance(loop.condition, tree.Binary)
    index = tree.Name(INT, loop.counter)
    bound, stride = (tree.Name(INT, scope.plan.fresh(name)) for name in ("end", "step"))
    starts = ((bound, loop.condition.right), (stride, step.value), (index, start))
    step = replace(step, value=stride)
    body = list(loop.body)
    if scope.chance(0.4):
        nudge = tree.Assign(scope.pick((bound, stride, index)), scope.pick("+-"), number(1))
        at_some_turn = tree.If(binary(binary(index, "%", 4), "==", between(scope, 0, 3)), (nudge,))
        body.insert(scope.pick((0, len(body))), at_some_turn if scope.chance(0.7) else nudge)
    condition = replace(loop.condition, right=bound)
    if scope.chance(0.6):
        loop = tree.Loop(loop.counter, None, condition, step, tuple(body))
    else:
        body.insert(scope.pick((0, len(body), len(body))), step)
        loop = tree.Loop(loop.counter, None, condition, None, tuple(body))
    loop = _tested_inside(loop) if scope.chance(0.15) else loop
    declarations = (tree.Declare("var", it.name, None, value) for it, value in starts)
    return tree.Nested((*declarations, loop, tree.Print(scope.plan.fresh("at"), (index,))))


def _moved(bound: Expression, amount: int) -> Expression:
    """`bound + amount`, folded into an offset that the bound already has."""
    match bound:
        case tree.Binary(_, "+" | "-" as sign, left, tree.Literal(_, offset)) if abs(offset) < 100:
            return plus(left, amount + (offset if sign == "+" else -offset))
    return plus(bound, amount)


def each(scope: Scope) -> list[Statement]:
    route = scope.route(
        lambda it: it.readable and (it.type == STRING or isinstance(it.type, Array | types.Map))
    )
    lent = route.type != STRING and route.lendable and scope.chance(0.55)
    header = scope.without_exits()
    by_name = lent or scope.chance(0.8)
    source = follow(header, route) if by_name else exact(header, route.type, 2)
    item = Variable(scope.plan.fresh("x"), (*types.parts(route.type), STRING)[0])
    of = route.type.key if isinstance(route.type, types.Map) else INT
    at = Variable(scope.plan.fresh("i"), of, writable=False, is_counter=of == INT)
    numbered = scope.chance(0.6)
    binder: tree.Binder = item.name
    bound = [item]
    if isinstance(item.type, types.Tuple) and scope.chance(0.6):
        binder, bound = taken_apart(scope, item.type)
    inner = loop_scope(scope, *bound, *[at] * numbered).focused(route.variable.name)
    body: tree.Block = ()
    if numbered and of == INT and route.writable and scope.chance(0.4):
        body = (_disturbance(inner, route, tree.Name(INT, at.name), source if by_name else None),)
    body += block(inner, 3)
    if lent and scope.chance(0.5):
        body += (printing(inner, bound),)
    return [tree.Each(binder, at.name if numbered else None, source, lent, body)]


def short_loop(scope: Scope) -> list[Statement]:
    last = number(scope.pick((1, 2, 3, 5, 11, 40)))
    return [counted(scope, number(0), last, lambda inner, _: list(block(inner, 3)))]


# Loops over the indexes of arrays


def _is_array(route: Route) -> bool:
    return isinstance(route.type, Array) and route.readable


def _is_numeric(route: Route) -> bool:
    return _is_array(route) and any(
        it in (INT, FLOAT) for it in (*types.parts(route.type), *types.contents(route.type))
    )


def sweep(scope: Scope) -> list[Statement]:
    """A counted loop that reads and writes elements at affine indexes."""
    route = scope.route(_is_numeric if scope.chance(0.8) else _is_array)
    total = Variable(scope.plan.fresh("sum"), INT)
    outer = replace(scope, variables=[*scope.variables, total])
    loop = _sweep(outer, route, follow(scope.without_exits(), route, 0), tree.Name(INT, total.name))
    declaration = tree.Declare("var", total.name, None, scalar(scope, INT))
    scope.declare(total)
    return [declaration, loop, printing(scope, [total, route.variable])]


def _sweep(scope: Scope, route: Route, items: Expression, total: Expression) -> Statement:
    size = length(items) if scope.chance(0.8) else between(scope, 1, 9)
    shift = scope.pick((0, 0, 0, 1, -1, 2))
    first, last = (
        number(max(0, -shift) - slip(scope)),
        plus(size, slip(scope) - 1 - max(0, shift)),
    )
    doubled = shift == 0 and scope.chance(0.15)
    if doubled:
        last = plus(binary(size, "//", 2), slip(scope) - 1)

    def positions(index: Expression) -> list[Expression]:
        if doubled:
            return [binary(index, "*", 2), plus(binary(number(2), "*", index), 1)]
        return [index, plus(index, shift), plus(index, shift), binary(plus(size, -1), "-", index)]

    def body(inner: Scope, index: Expression) -> list[Statement]:
        def element() -> Expression:
            return tree.Index(types.parts(items.type)[0], items, inner.pick(positions(index)))

        made = [_work(inner, route, element, total) for _ in range(inner.pick((1, 1, 2)))]
        extras: list[tuple[float, Callable[[], list[Statement]]]] = [
            (0.3, lambda: [tree.Print(inner.plan.fresh("at"), (index, total))]),
            (0.25 * route.writable, lambda: [_disturbance(inner, route, index, items)]),
            (0.2, lambda: statements(inner.focused(route.variable.name), 1)),
        ]
        for probability, extra in extras if inner.chance(0.6) else ():
            if inner.chance(probability):
                cut = inner.random.randint(0, len(made))
                made[cut:cut] = extra()
        return made

    return counted(scope, first, last, body)


def _work(
    scope: Scope, route: Route, element: Callable[[], Expression], total: Expression
) -> Statement:
    """One statement about an element: an inner loop, a sum, or a store."""
    target = element()
    if isinstance(target.type, types.Struct):
        name = scope.pick(list(target.type.fields))
        of = target.type.fields[name]
        if of in (INT, FLOAT, INTS) and name not in target.type.lengths:
            return _work(scope, route, lambda: tree.Field(of, element(), name), total)
    if isinstance(target.type, Array) and scope.nesting < MAX_NESTING and scope.chance(0.8):
        return _sweep(scope, route, target, total)
    if target.type == INT and (scope.chance(0.4) or not route.variable.writable):
        term = target if scope.chance(0.6) else binary(target, "*", _partner(scope, target))
        return tree.Assign(total, scope.pick(("+", "+", "+", "-", "+%")), term)
    return _store(scope, route, target, element())


def _store(scope: Scope, route: Route, target: Expression, other: Expression) -> Statement:
    if not route.variable.writable:
        return tree.Print(scope.plan.fresh("at"), (target,))
    if target.type not in (INT, FLOAT):
        value = other if scope.chance(0.5) else expected(scope, target.type, 1)
        return tree.Assign(target, "", value)
    operators = ("+", "-", "*", "+%") if target.type == INT else ("+", "-", "*")
    value = binary(other, scope.pick(operators), _partner(scope, target))
    return tree.Assign(target, scope.pick(("", "", "+")), value)


def _partner(scope: Scope, element: Expression) -> Expression:
    """A second operand: often the element of another array, at the same index."""
    if isinstance(element, tree.Index) and scope.chance(0.4):
        others = [
            route
            for variable in scope.variables
            for route in variable.routes
            if route.type == element.base.type and route.readable
        ]
        if others:
            return replace(element, base=follow(scope, scope.pick(others), 0))
    return exact(scope, element.type, 0)


def _disturbance(
    scope: Scope, route: Route, index: Expression, items: Expression | None
) -> Statement:
    """At one iteration, the array or something that holds it is changed, copied or replaced."""
    holder = scope.pick([it for it in route.steps() if it.readable and it.writable])
    whole = items if items and scope.chance(0.6) else follow(scope, holder, 0)
    twins = [it for it in scope.variables if it.type == whole.type and it.lendable and not it.fixed]
    action: Statement
    if twins and scope.chance(0.4):
        action = tree.Assign(tree.Name(whole.type, scope.pick(twins).name), "", whole)
    elif isinstance(whole.type, Array) and scope.chance(0.6):
        action = shortening(scope, whole)
    else:
        action = tree.Assign(whole, "", expected(scope, whole.type, 1))
    return tree.If(binary(index, "==", between(scope, 0, 3)), (action,))


def table(scope: Scope) -> list[Statement]:
    """A flat array walked as rows and columns."""
    rows, columns = scope.random.randint(1, 4), scope.pick((1, 2, 3, 8, 17))
    cells = Variable(scope.plan.fresh("v"), INTS)
    items = tree.Name(INTS, cells.name)

    def row(outer: Scope, i: Expression) -> list[Statement]:
        def column(inner: Scope, j: Expression) -> list[Statement]:
            by_rows = binary(binary(i, "*", columns), "+", j)
            by_columns = binary(i, "+", binary(j, "*", rows))
            target, other = (
                tree.Index(INT, items, inner.pick((by_rows, by_columns))) for _ in "ab"
            )
            return [tree.Assign(target, "+", binary(other, "-", exact(inner, INT, 0)))]

        trace = tree.Print(outer.plan.fresh("at"), (i, items))
        return [counted(outer, number(0), number(columns - 1 + slip(outer)), column), trace]

    loop = counted(scope, number(0), number(rows - 1 + slip(scope)), row)
    scope.declare(cells)
    return [tree.Declare("var", cells.name, None, span(number(1), number(rows * columns))), loop]


# Loops at the edges of int


def large_sum(scope: Scope) -> list[Statement]:
    """A sum of elements so large that a partial sum may not fit, even if the whole does."""
    size = scope.pick((3, 8, 17, 40, 130))
    large = scope.pick(EDGES)
    filler = scope.pick((1, -1, 2**31 - 1, large // size, large // (size - 1), MAX_INT // size))
    cells, total = Variable(scope.plan.fresh("v"), INTS), Variable(scope.plan.fresh("sum"), INT)
    items, so_far = tree.Name(INTS, cells.name), tree.Name(INT, total.name)
    filled = tree.Builtin(INTS, ".repeat", (tree.Collection(INTS, (number(filler),)), number(size)))
    spikes = [
        tree.Assign(tree.Index(INT, items, between(scope, 0, size - 1)), "", number(spike))
        for spike in scope.random.sample([large, large, ~large, ~large], scope.random.randint(0, 4))
    ]
    loop: Statement
    if scope.chance(0.5):
        item = tree.Name(INT, scope.plan.fresh("x"))
        loop = tree.Each(item.name, None, items, False, (_adding(scope, so_far, item),))
    else:
        loop = counted(
            scope,
            number(0),
            plus(length(items), slip(scope) - 1),
            lambda _, index: [_adding(scope, so_far, tree.Index(INT, items, index))],
        )
    start = number(scope.pick((0, 0, 0, large, ~large)))
    scope.declare(cells)
    scope.declare(total)
    return [
        tree.Declare("var", cells.name, None, filled),
        *spikes,
        tree.Declare("var", total.name, None, start),
        loop,
        printing(scope, [total]),
    ]


def _adding(scope: Scope, total: Expression, item: Expression) -> Statement:
    """A step of a sum, a dot product, a count or the like."""
    terms = [item] * 5 + [
        binary(item, "*", item),
        binary(item, "*", scope.pick((2, -3, 2**31))),
        binary(item, scope.pick("+-"), scalar(scope, INT)),
        binary(item, "+", item),
        tree.Builtin(INT, "@max", (item, total)),
    ]
    term, operator = scope.pick(terms), scope.pick("+++-")
    step = scope.weighted(
        [
            (6, tree.Assign(total, operator, term)),
            (1, tree.Assign(total, "", binary(term, operator, total))),
            (1, tree.Assign(total, "", binary(binary(total, "+", term), "-", item))),
        ]
    )
    tested = binary(scope.pick((item, item, total)), scope.pick(COMPARISONS), scalar(scope, INT))
    return tree.If(tested, (step,)) if scope.chance(0.25) else step


def edge_loop(scope: Scope) -> list[Statement]:
    """A counter that comes close to the point at which some arithmetic on it fails."""
    factor = scope.pick((2, 3, -2, 2**32))
    limit = scope.pick((MAX_INT, MAX_INT, MIN_INT, MIN_INT, 0, 0, MAX_INT // factor))
    first = plus(number(limit), scope.random.randint(-5, 2))
    last = plus(first, scope.random.randint(0, 7))
    # A loop that prints is not worth the compiler's cleverness, so some only gather their results.
    is_quiet = scope.chance(0.5)
    total = Variable(scope.plan.fresh("sum"), INT)

    def body(inner: Scope, index: Expression) -> list[Statement]:
        result = _near_failure(inner, index, factor)
        work: Statement = tree.Print(inner.plan.fresh("at"), (index, result))
        if is_quiet:
            work = tree.Assign(tree.Name(INT, total.name), "+%", result)
        guard = binary(index, inner.pick(COMPARISONS), plus(first, inner.random.randint(0, 4)))
        if inner.chance(0.15):
            return [tree.If(guard, (tree.Exit(inner.pick(("break", "continue"))),)), work]
        return [tree.If(guard, (work,)) if inner.chance(0.3) else work]

    loop = counted(scope, first, last, body)
    if not is_quiet:
        return [loop]
    return [tree.Declare("var", total.name, None, number(0)), loop, printing(scope, [total])]


def _near_failure(scope: Scope, index: Expression, factor: int) -> Expression:
    small = scope.pick((1, 1, 2, 3))
    bounded = scope.pick(
        (
            binary(index, "%", scope.pick((4, -4))),
            binary(index, "//", scope.pick((2, -2))),
            tree.Builtin(
                INT, scope.pick(("@band", "@min", "@max", "@shr")), (index, number(small))
            ),
            binary(index, "+%", small),
        )
    )
    subject = bounded if scope.chance(0.3) else index
    return scope.pick(
        (
            plus(subject, small),
            plus(subject, -small),
            binary(subject, "*", factor),
            binary(subject, "+", subject),
            binary(
                number(scope.pick((MAX_INT - 2, MIN_INT + 2, 0, -1))), scope.pick("+-"), subject
            ),
            binary(number(scope.pick((MIN_INT, 7, -7))), scope.pick(("//", "%")), subject),
            binary(subject, scope.pick(("//", "%")), scope.pick((-1, 2, 3, -3, 8))),
            tree.Builtin(INT, scope.pick(("-", "@abs")), (subject,)),
        )
    )
