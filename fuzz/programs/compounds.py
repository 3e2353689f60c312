"""The kinds of expression that have operands, and how often each is chosen for a type.

Those that only compute with numbers and text are in `scalars`.
"""

from __future__ import annotations

from fuzz.programs import attempts, inference, patterns, scalars, traversal, tree, types
from fuzz.programs.expressions import (
    Makers,
    Want,
    branch,
    call,
    callable_here,
    exact,
    expected,
    follow,
    key,
    literal,
    operand,
    otherwise_or_exit,
    position,
    some_operand,
    success_or_else,
    testable,
    variable,
    visitor,
)
from fuzz.programs.leaves import (
    between,
    binary,
    plus,
    require,
    scalar,
    span,
)
from fuzz.programs.scalars import builtins, operators
from fuzz.programs.scope import Route, Scope, Variable
from fuzz.programs.traversal import is_constant
from fuzz.programs.tree import Expression
from fuzz.programs.types import BYTE, FLOAT, INT, NOTHING, STRING, TETRA, Array, Type


def _some_array(scope: Scope, want: Want) -> tuple[Expression, Type]:
    items = some_operand(scope, want, lambda it: isinstance(it, Array))
    return items, types.parts(items.type)[0]


def _is_comparable(of: Type) -> bool:
    return not types.holds_function(of)


# Expressions of any type


def _call(scope: Scope, want: Want) -> Expression:
    return call(scope, scope.pick([it for it in callable_here(scope) if it.result == want.type]))


def _apply(scope: Scope, want: Want) -> Expression:
    def suits(it: Route) -> bool:
        return isinstance(it.type, types.Callback) and it.type.result == want.type and it.readable

    callee = follow(scope, scope.route(suits))
    assert isinstance(callee.type, types.Callback)
    arguments = tuple(expected(scope, it, want.depth - 1) for it in callee.type.parameters)
    return tree.Apply(want.type, callee, arguments)


def _choice(scope: Scope, want: Want) -> Expression:
    condition = exact(scope, TETRA, 1)
    return tree.Choice(want.type, condition, branch(scope, want), otherwise_or_exit(scope, want))


def _test(scope: Scope, want: Want) -> Expression:
    route = testable(scope)
    member = scope.pick(types.members(route.type))
    rest = types.union([it for it in types.members(route.type) if it != member])
    chosen = branch(scope.tested(route, member), want)
    otherwise = otherwise_or_exit(scope.tested(route, rest), want)
    return tree.Test(want.type, follow(scope, route), member, chosen, otherwise)


def _success(scope: Scope, want: Want) -> Expression:
    route = testable(scope)
    require(isinstance(route.type, types.Union) and types.success(route.type) == want.type)
    return success_or_else(scope, route, want.depth)


def _member_element(scope: Scope, want: Want) -> Expression:
    """An index straight into a union, which panics unless that holds its array."""
    route = testable(scope)
    require(Array(want.type) in types.members(route.type) and STRING not in types.parts(route.type))
    require(not any(isinstance(it, types.Tuple) for it in types.members(route.type)))
    items = tree.Narrowed(Array(want.type), follow(scope, route))
    return tree.Index(want.type, items, between(scope, 0, 1))


def _reduce(scope: Scope, want: Want) -> Expression:
    items, element = _some_array(scope, want)
    step = visitor(scope, want, (want.type, element), want.type)
    return tree.Builtin(want.type, ".reduce", (items, step, exact(scope, want.type, 0)))


def _part(scope: Scope, want: Want) -> Expression:
    """A field or an element of a value that may be a temporary."""
    whole = some_operand(
        scope,
        want,
        lambda it: (
            isinstance(it, Array | types.Struct | types.Tuple) and want.type in types.parts(it)
        ),
    )
    require(traversal.is_temporary(whole) and not is_constant(whole))
    if isinstance(whole.type, types.Struct | types.Tuple):
        names = [name for name, of in whole.type.fields.items() if of == want.type]
        return tree.Field(want.type, whole, scope.pick(names))
    return tree.Index(want.type, whole, position(scope, None))


def _peek(scope: Scope, want: Want) -> Expression:
    return tree.Peek(want.type, operand(scope, want))


def _stored(scope: Scope, want: Want) -> Expression:
    """An assignment in the middle of an expression, whose other operands must not see it."""
    route = scope.route(
        lambda it: it.type == want.type and it.writable and not it.variable.is_counter
    )
    # A condition may not be an assignment.
    require(want.type != TETRA)
    adds = (want.type in (INT, STRING) or isinstance(want.type, Array)) and scope.chance(0.5)
    step = tree.Assign(follow(scope, route), "+" if adds else "", operand(scope, want))
    return tree.Stored(want.type, step)


# Expressions of one type


def _size(scope: Scope, want: Want) -> Expression:
    items = some_operand(scope, want, lambda it: it == STRING or isinstance(it, Array | types.Map))
    return tree.Builtin(INT, scope.pick(("@length", "@length", ".len", ".length")), (items,))


def _find(scope: Scope, want: Want) -> Expression:
    items, element = _some_array(scope, want)
    require(_is_comparable(element))
    name = scope.pick(("@find", ".index_of") if want.type == INT else ("@contains", ".incl"))
    start = [between(scope, -3, 3)] * (name == ".index_of" and scope.chance(0.6))
    return tree.Builtin(want.type, name, (items, exact(scope, element, 0), *start))


def _has_key(scope: Scope, want: Want) -> Expression:
    entries = some_operand(scope, want, lambda it: isinstance(it, types.Map))
    assert isinstance(entries.type, types.Map)
    return tree.Builtin(TETRA, "@contains", (entries, key(scope, entries.type)))


def _equality(scope: Scope, want: Want) -> Expression:
    left = some_operand(scope, want, _is_comparable)
    return binary(left, scope.pick(("==", "!=")), operand(scope, want, left.type))


def _is_member(scope: Scope, want: Want) -> Expression:
    """A union compared with a value of one of its members."""
    route = testable(scope)
    require(_is_comparable(route.type))
    sides = [follow(scope, route), operand(scope, want, scope.pick(types.members(route.type)))]
    left, right = scope.random.sample(sides, 2)
    return binary(left, scope.pick(("==", "!=")), right)


def _quantify(scope: Scope, want: Want) -> Expression:
    items, element = _some_array(scope, want)
    if scope.chance(0.5):
        item = Variable(scope.plan.fresh("x"), element, writable=False)
        condition = exact(scope.without_exits().inner(item).focused(item.name), TETRA, 1)
        return tree.Quantifier(TETRA, scope.pick(("exists", "forall")), item.name, items, condition)
    test = visitor(scope, want, (element,), TETRA)
    return tree.Builtin(TETRA, scope.pick((".some", ".every")), (items, test))


def _join(scope: Scope, want: Want) -> Expression:
    items = _some_array(scope, want)[0]
    if scope.chance(0.3):
        return tree.Builtin(STRING, ".join", (items,))
    return tree.Builtin(STRING, "@join", (items, scalar(scope, STRING)))


def _range(scope: Scope, want: Want) -> Expression:
    first = scalar(scope, INT)
    return span(first, plus(first, scope.pick((-1, 0, 2, 3, 4, 7, 8, 16, 18, 33, 70))))


def _mapped(scope: Scope, want: Want) -> Expression:
    items, element = _some_array(scope, want)
    change = visitor(scope, want, (element,), types.parts(want.type)[0])
    return tree.Builtin(want.type, ".map", (items, change))


def _filtered(scope: Scope, want: Want) -> Expression:
    test = visitor(scope, want, types.parts(want.type), TETRA)
    return tree.Builtin(want.type, ".filter", (operand(scope, want), test))


def _given_back(scope: Scope, want: Want) -> Expression:
    """A property that changes an array, and gives a copy of it."""
    target = follow(scope, scope.route(lambda it: it.type == want.type and it.writable))
    element = types.parts(want.type)[0]
    if types.is_ordered(element) and scope.chance(0.4):
        return tree.Change(want.type, ".sort", target, ())
    item = expected(scope, element, want.depth - 1)
    return tree.Change(want.type, scope.pick((".push", ".unshift")), target, (item,))


def _from_map(scope: Scope, want: Want) -> Expression:
    name, part = scope.pick((("@keys", "key"), ("@values", "value")))
    entries = some_operand(
        scope, want, lambda it: isinstance(it, types.Map) and Array(getattr(it, part)) == want.type
    )
    return tree.Builtin(want.type, name, (entries,))


def makers_for(of: Type) -> Makers:
    if of == NOTHING:
        return [(1, literal)]
    usual = _ARRAY if isinstance(of, Array) else [] if of in (FLOAT, BYTE) else _OTHER
    ordered = _ORDERED if types.is_ordered(of) and of not in types.NUMBERS else []
    return _ANY + ordered + _BY_TYPE.get(of, usual) + scalars.MAKERS.get(of, [])


_ANY: Makers = [
    (10, variable),
    (2, literal),
    (5, _call),
    (2, inference.giving),
    (3, _apply),
    (1, _choice),
    (1.5, _test),
    (1, _success),
    (0.5, _member_element),
    (0.7, patterns.selection),
    (2, attempts.fallback),
    (0.4, attempts.selection),
    (0.5, attempts.take),
    (0.4, _reduce),
    (1, _part),
    (0.8, _stored),
    (0.15, _peek),
]
_OTHER: Makers = [(6, literal), (0.5, builtins("@clone", None))]
_ORDERED: Makers = [(1, builtins("@min @max", None, None))]
_SEQUENCE: Makers = [
    (3, operators("+")),
    (0.7, builtins(".slice", None, range(-3, 3))),
    (0.7, builtins(".slice", None, range(3), range(-1, 10))),
    (0.5, builtins("@slice", None, range(2), range(3))),
    (0.7, builtins(".repeat", None, range(4))),
]
_ARRAY: Makers = [
    *_SEQUENCE,
    (4, literal),
    (2, _mapped),
    (1.5, _filtered),
    (1, _from_map),
    (0.7, _given_back),
    (0.3, builtins(".concat", None, None)),
    (0.5, builtins("@clone", None)),
]
_BY_TYPE: dict[Type, Makers] = {
    INT: [(3, _size), (0.7, _find)],
    TETRA: [(6, _equality), (1, _is_member), (1, _find), (2, _has_key), (2, _quantify)],
    STRING: [*_SEQUENCE, (0.5, _join)],
    types.INTS: [*_ARRAY, (4, _range)],
}
