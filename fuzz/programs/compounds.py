"""The kinds of expression that have operands, and how often each is chosen for a type."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from fuzz.programs import tree, types
from fuzz.programs.expressions import (
    Makers,
    Want,
    call,
    callable_here,
    callback,
    exact,
    expected,
    follow,
    key,
    leaving,
    literal,
    position,
    testable,
    variable,
    wanted,
)
from fuzz.programs.leaves import (
    COMPARISONS,
    between,
    binary,
    is_constant,
    number,
    plus,
    require,
    scalar,
    span,
)
from fuzz.programs.scope import Route, Scope
from fuzz.programs.tree import Expression
from fuzz.programs.types import BYTE, FLOAT, INT, NOTHING, STRING, TETRA, Array, Type


def _operand(scope: Scope, want: Want, of: Type | None = None) -> Expression:
    return exact(scope, of or want.type, want.depth - 1)


def _branch(scope: Scope, want: Want) -> Expression:
    return wanted(scope, replace(want, depth=want.depth - 1))


def _some(scope: Scope, want: Want, suits: Callable[[Type], bool]) -> Expression:
    """An operand of any type in scope that suits."""
    return _operand(scope, want, scope.route(lambda it: it.readable and suits(it.type)).type)


def _some_array(scope: Scope, want: Want) -> tuple[Expression, Type]:
    items = _some(scope, want, lambda it: isinstance(it, Array))
    return items, types.parts(items.type)[0]


def _is_comparable(of: Type) -> bool:
    return not types.holds_function(of)


def _visitor(scope: Scope, want: Want, given: tuple[Type, ...], result: Type) -> Expression:
    """A callback for an array's property, which may also take the index."""
    return callback(scope, (*given, INT) if scope.chance(0.25) else given, result, want.depth)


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


def _otherwise(scope: Scope, want: Want) -> Expression:
    if (scope.in_loop or scope.returns) and scope.chance(0.25):
        return tree.Leave(want.type, leaving(scope))
    return _branch(scope, want)


def _choice(scope: Scope, want: Want) -> Expression:
    condition = exact(scope, TETRA, 1)
    return tree.Choice(want.type, condition, _branch(scope, want), _otherwise(scope, want))


def _test(scope: Scope, want: Want) -> Expression:
    route = testable(scope)
    member = scope.pick(types.members(route.type))
    rest = types.union([it for it in types.members(route.type) if it != member])
    chosen = _branch(scope.tested(route, member), want)
    otherwise = _otherwise(scope.tested(route, rest), want)
    return tree.Test(want.type, follow(scope, route), member, chosen, otherwise)


def _fallback(scope: Scope, want: Want) -> Expression:
    require(NOTHING not in types.members(want.type))
    attempt = scope.attempt([(2, _lookup), (2, _try_to_take), (1, _search)], want)
    return tree.Fallback(
        want.type, attempt, _otherwise(scope.without_it(), replace(want, expected=True))
    )


def _lookup(scope: Scope, want: Want) -> Expression:
    def suits(it: Route) -> bool:
        return isinstance(it.type, types.Map) and it.type.value == want.type and it.default is None

    entries = follow(scope, scope.route(lambda it: it.readable and suits(it)))
    assert isinstance(entries.type, types.Map)
    return tree.Entry(want.type, entries, key(scope, entries.type), None)


def _search(scope: Scope, want: Want) -> Expression:
    items = _operand(scope, want, Array(want.type))
    if scope.chance(0.5):
        return tree.Builtin(want.type, ".at", (items, between(scope, -3, 3)))
    return tree.Builtin(want.type, ".find", (items, _visitor(scope, want, (want.type,), TETRA)))


def _try_to_take(scope: Scope, want: Want) -> Expression:
    taking = _take(scope, want)
    assert isinstance(taking, tree.Change)
    if isinstance(taking.target.type, Array) and scope.chance(0.6):
        return replace(taking, name=scope.pick((".pop", ".shift")), arguments=())
    return replace(taking, asked=True)


def _take(scope: Scope, want: Want) -> Expression:
    def suits(it: Route) -> bool:
        holds_it = isinstance(it.type, Array | types.Map) and types.parts(it.type) == (want.type,)
        return it.writable and (holds_it or it.type == want.type == STRING)

    target = follow(scope, scope.route(suits))
    if isinstance(target.type, types.Map):
        return tree.Change(want.type, "@remove", target, (key(scope, target.type),))
    if scope.chance(0.6):
        return tree.Change(want.type, "@pop", target, ())
    return tree.Change(want.type, "@remove", target, (position(scope, None),))


def _reduce(scope: Scope, want: Want) -> Expression:
    items, element = _some_array(scope, want)
    step = _visitor(scope, want, (want.type, element), want.type)
    return tree.Builtin(want.type, ".reduce", (items, step, exact(scope, want.type, 0)))


def _part(scope: Scope, want: Want) -> Expression:
    """A field or an element of a value that may be a temporary."""
    whole = _some(
        scope,
        want,
        lambda it: isinstance(it, Array | types.Struct) and want.type in types.parts(it),
    )
    require(tree.is_temporary(whole) and not is_constant(whole))
    if isinstance(whole.type, types.Struct):
        names = [name for name, of in whole.type.fields.items() if of == want.type]
        return tree.Field(want.type, whole, scope.pick(names))
    return tree.Index(want.type, whole, position(scope, None))


def _stored(scope: Scope, want: Want) -> Expression:
    """An assignment in the middle of an expression, whose other operands must not see it."""
    route = scope.route(
        lambda it: it.type == want.type and it.writable and not it.variable.is_counter
    )
    # A condition may not be an assignment.
    require(want.type != TETRA)
    adds = (want.type in (INT, STRING) or isinstance(want.type, Array)) and scope.chance(0.5)
    step = tree.Assign(follow(scope, route), "+" if adds else "", _operand(scope, want))
    return tree.Stored(want.type, step)


# Expressions of one type


def _operators(*symbols: str) -> Callable[[Scope, Want], Expression]:
    def make(scope: Scope, want: Want) -> Expression:
        return binary(_operand(scope, want), scope.pick(symbols), _operand(scope, want))

    return make


def _builtins(names: str, *given: Type | range | None) -> Callable[[Scope, Want], Expression]:
    """An argument is of a type, of the wanted type if None, or a literal from a range."""

    def make(scope: Scope, want: Want) -> Expression:
        arguments = tuple(
            number(scope.pick(it)) if isinstance(it, range) else _operand(scope, want, it)
            for it in given
        )
        return tree.Builtin(want.type, scope.pick(names.split()), arguments)

    return make


def _by_constant(scope: Scope, want: Want) -> Expression:
    divisor = scope.pick((2, 3, 4, 7, 8, 1000, 1, -1, -2, -3))
    return binary(_operand(scope, want), scope.pick(("//", "%")), divisor)


def _power(scope: Scope, want: Want) -> Expression:
    return binary(_operand(scope, want), "**", scope.pick((2, 2, 3, 0, 1, -1, 62, 63)))


def _size(scope: Scope, want: Want) -> Expression:
    items = _some(scope, want, lambda it: it == STRING or isinstance(it, Array | types.Map))
    return tree.Builtin(INT, scope.pick(("@length", "@length", ".len")), (items,))


def _find(scope: Scope, want: Want) -> Expression:
    items, element = _some_array(scope, want)
    require(_is_comparable(element))
    name = "@find" if want.type == INT else "@contains"
    return tree.Builtin(want.type, name, (items, exact(scope, element, 0)))


def _has_key(scope: Scope, want: Want) -> Expression:
    entries = _some(scope, want, lambda it: isinstance(it, types.Map))
    assert isinstance(entries.type, types.Map)
    return tree.Builtin(TETRA, "@contains", (entries, key(scope, entries.type)))


def _comparison(scope: Scope, want: Want) -> Expression:
    of = scope.pick([INT, INT, STRING, *(it for it in (FLOAT, BYTE) if it in scope.plan.types)])
    return binary(exact(scope, of, want.depth), scope.pick(COMPARISONS), exact(scope, of, 0))


def _equality(scope: Scope, want: Want) -> Expression:
    left = _some(scope, want, _is_comparable)
    return binary(left, scope.pick(("==", "!=")), _operand(scope, want, left.type))


def _quantify(scope: Scope, want: Want) -> Expression:
    items, element = _some_array(scope, want)
    test = _visitor(scope, want, (element,), TETRA)
    return tree.Builtin(TETRA, scope.pick((".some", ".every")), (items, test))


def _quotient(scope: Scope, want: Want) -> Expression:
    return tree.Binary(FLOAT, "/", _operand(scope, want, INT), _operand(scope, want, INT))


def _text(scope: Scope, want: Want) -> Expression:
    shown = _operand(scope, want, scope.pick((INT, INT, STRING, scope.some_type())))
    pieces = [scalar(scope, STRING), shown]
    scope.random.shuffle(pieces)
    return tree.Text(STRING, tuple(pieces))


def _character(scope: Scope, want: Want) -> Expression:
    text = variable(scope, want)
    return tree.Index(STRING, text, position(scope, text))


def _join(scope: Scope, want: Want) -> Expression:
    return tree.Builtin(STRING, "@join", (_some_array(scope, want)[0], scalar(scope, STRING)))


def _range(scope: Scope, want: Want) -> Expression:
    first = scalar(scope, INT)
    return span(first, plus(first, scope.pick((-1, 0, 2, 3, 4, 7, 8, 16, 18, 33, 70))))


def _mapped(scope: Scope, want: Want) -> Expression:
    items, element = _some_array(scope, want)
    change = _visitor(scope, want, (element,), types.parts(want.type)[0])
    return tree.Builtin(want.type, ".map", (items, change))


def _filtered(scope: Scope, want: Want) -> Expression:
    test = _visitor(scope, want, types.parts(want.type), TETRA)
    return tree.Builtin(want.type, ".filter", (_operand(scope, want), test))


def _from_map(scope: Scope, want: Want) -> Expression:
    name, part = scope.pick((("@keys", "key"), ("@values", "value")))
    entries = _some(
        scope, want, lambda it: isinstance(it, types.Map) and Array(getattr(it, part)) == want.type
    )
    return tree.Builtin(want.type, name, (entries,))


def makers_for(of: Type) -> Makers:
    if of == NOTHING:
        return [(1, literal)]
    return _ANY + _BY_TYPE.get(of, _ARRAY if isinstance(of, Array) else _OTHER)


_ANY: Makers = [
    (10, variable),
    (2, literal),
    (5, _call),
    (3, _apply),
    (1, _choice),
    (1.5, _test),
    (2, _fallback),
    (0.5, _take),
    (0.4, _reduce),
    (1, _part),
    (0.8, _stored),
]
_OTHER: Makers = [(6, literal), (0.5, _builtins("@clone", None))]
_SEQUENCE: Makers = [
    (3, _operators("+")),
    (0.7, _builtins(".slice", None, range(-3, 3))),
    (0.7, _builtins(".slice", None, range(3), range(-1, 10))),
    (0.5, _builtins("@slice", None, range(2), range(3))),
    (0.7, _builtins(".repeat", None, range(4))),
]
_ARRAY: Makers = [
    *_SEQUENCE,
    (4, literal),
    (2, _mapped),
    (1.5, _filtered),
    (1, _from_map),
    (0.3, _builtins(".concat", None, None)),
    (0.5, _builtins("@clone", None)),
]
_BY_TYPE: dict[Type, Makers] = {
    INT: [
        (7, _operators("+", "+", "-", "*", "+%", "-%", "*%")),
        (1, _operators("//", "%")),
        (3, _by_constant),
        (0.3, _power),
        (3, _size),
        (0.5, _find),
        (1, _builtins("- @abs", INT)),
        (1.5, _builtins("@min @max @band @bor @bxor @compare", INT, INT)),
        (0.5, _builtins("@shl @shr", INT, range(64))),
        (0.2, _builtins("@find @compare", STRING, STRING)),
        (0.2, _builtins("@int", BYTE)),
        (0.1, _builtins("@int", FLOAT)),
    ],
    TETRA: [
        (30, _comparison),
        (6, _equality),
        (4, _operators("and", "and", "or", "or", "xor", "iff", "implies", "nand", "nor")),
        (2, _builtins("not", TETRA)),
        (1, _builtins("@contains .starts_with", STRING, STRING)),
        (1, _find),
        (2, _has_key),
        (1, _quantify),
    ],
    FLOAT: [
        (8, _operators("+", "-", "*", "/")),
        (1, _quotient),
        (2, _builtins("@float", INT)),
        (1, _builtins("-", FLOAT)),
    ],
    BYTE: [
        (6, _operators("+", "-", "+%", "-%", "*%", "*", "//", "%")),
        (2, _builtins("@byte", INT)),
    ],
    STRING: [
        *_SEQUENCE,
        (8, _text),
        (1, _character),
        (0.5, _join),
        (0.5, _builtins("@string", INT)),
        (0.3, _builtins(".replace", STRING, STRING, STRING)),
    ],
    types.INTS: [*_ARRAY, (4, _range)],
    Array(STRING): [*_ARRAY, (1, _builtins("@split", STRING, STRING))],
}
