"""Random expressions of a wanted type.

Where Doxa has an expected type, `[]` or a union's member will do. Elsewhere an expression must
have the wanted type all by itself; `Want.expected` tells the two apart.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

from fuzz.programs import traversal, tree, types
from fuzz.programs.leaves import (
    between,
    binary,
    counter,
    is_constant_fault,
    length,
    number,
    plus,
    require,
    scalar,
)
from fuzz.programs.scope import DeadEnd, Route, Scope, Variable
from fuzz.programs.tree import Expression
from fuzz.programs.types import INT, NOTHING, STRING, Array, Type


@dataclass(frozen=True)
class Want:
    """An expression to be made, with at most `depth` levels of operators."""

    type: Type
    depth: int
    expected: bool


Makers = list[tuple[float, Callable[[Scope, Want], Expression]]]


def expected(scope: Scope, of: Type, depth: int = 2) -> Expression:
    return wanted(scope, Want(of, depth, expected=True))


def exact(scope: Scope, of: Type, depth: int = 1) -> Expression:
    return wanted(scope, Want(of, depth, expected=False))


def wanted(scope: Scope, want: Want) -> Expression:
    leaves: Makers = [(3, variable), (1, literal)]
    makers = leaves if want.depth <= 0 else scope.plan.expression_makers(want.type)
    try:
        made = scope.attempt(makers, want)
    except DeadEnd:
        return literal(scope, want)
    return literal(scope, replace(want, depth=0)) if is_constant_fault(made) else made


def operand(scope: Scope, want: Want, of: Type | None = None) -> Expression:
    return exact(scope, of or want.type, want.depth - 1)


def branch(scope: Scope, want: Want) -> Expression:
    return wanted(scope, replace(want, depth=want.depth - 1))


def some_operand(scope: Scope, want: Want, suits: Callable[[Type], bool]) -> Expression:
    """An operand of any type in scope that suits."""
    return operand(scope, want, scope.route(lambda it: it.readable and suits(it.type)).type)


def otherwise_or_exit(scope: Scope, want: Want) -> Expression:
    if (scope.in_loop or scope.returns) and scope.chance(0.25):
        return tree.Leave(want.type, leaving(scope))
    return branch(scope, want)


# Variables and their parts


def follow(scope: Scope, route: Route, depth: int = 1) -> Expression:
    """The expression for a route, with indexes that are likely to be in range."""
    found: Expression
    if route.before is None:
        found = tree.Name(route.type, route.variable.name)
    else:
        base = follow(scope, route.before, depth)
        if route.field:
            found = tree.Field(route.type, base, route.field)
        elif isinstance(base.type, types.Map):
            found = tree.Entry(route.type, base, key(scope, base.type, depth), route.before.default)
        else:
            measurable = base if route.before.readable else None
            found = tree.Index(route.type, base, position(scope, measurable, depth))
    return tree.Narrowed(route.type, found) if route.narrowed else found


def position(scope: Scope, items: Expression | None, depth: int = 1) -> Expression:
    roll = scope.random.random()
    if roll < 0.15 and any(it.is_counter for it in scope.variables):
        return counter(scope)
    if roll < 0.65 or items is None or len(list(traversal.walk(items))) > 4:
        return number(scope.pick((0, 0, 0, 1, 1, 2)))
    if roll < 0.8 or depth <= 0:
        return plus(length(items), -1)
    return binary(exact(scope, INT, depth), "%", length(items))


def key(scope: Scope, of: types.Map, depth: int = 1) -> Expression:
    if of.key in _KEYS and any(it.is_counter for it in scope.variables) and scope.chance(0.5):
        near = plus(counter(scope), scope.pick((0, 0, -1, -2)))
        return near if of.key == INT else tree.Text(STRING, (scalar(scope, STRING), near))
    if depth > 0 and scope.chance(0.3):
        return exact(scope, of.key, depth - 1)
    return _usual_key(scope, of.key)


def _usual_key(scope: Scope, of: Type, choices: int = 3) -> Expression:
    """One of few keys, so that lookups often succeed."""
    match of:
        case types.Union(members):
            return _usual_key(scope, scope.pick(members), 2)
        case types.Struct(fields=fields) | types.Tuple(fields=fields):
            items = [_usual_key(scope, part, 2) for part in fields.values()]
        case Array(element):
            items = [_usual_key(scope, element, 2) for _ in range(scope.pick((1, 1, 2)))]
        case _:
            return (
                tree.Literal(of, scope.pick(_KEYS[of][-choices:]))
                if of in _KEYS
                else scalar(scope, of)
            )
    return tree.Collection(of, tuple(items))


_KEYS: dict[Type, tuple[object, ...]] = {INT: (0, 1, 2**32), STRING: (b"a", b"b", b"on the heap")}


def variable(scope: Scope, want: Want) -> Expression:
    def suits(of: Type) -> bool:
        widens = want.expected and isinstance(of, types.Union)
        return of == want.type or (widens and {*types.members(of)} <= {*types.members(want.type)})

    route = scope.route(lambda it: suits(it.type) and it.readable)
    return follow(scope, route, want.depth - 1)


# Literals

_LONG_LITERAL = 33  # long enough for a compiler to start from a table


def literal(scope: Scope, want: Want) -> Expression:
    inner = replace(want, depth=want.depth - 1)
    least = 0 if want.expected and (want.depth < -1 or scope.chance(0.05)) else 1
    size = least if want.depth < -1 else scope.random.randint(least, 3)
    match want.type:
        case Array(element):
            items = [wanted(scope, replace(inner, type=element)) for _ in range(size)]
            if isinstance(element, types.Scalar) and want.depth > 0 and scope.chance(0.04):
                items += [scalar(scope, element) for _ in range(_LONG_LITERAL)]
                scope.random.shuffle(items)
        case types.Map(compound, value) as of if not isinstance(compound, types.Scalar):
            # Two keys might be the same, and a member would not show the type of its union.
            held = (compound, *types.contents(compound))
            require(want.expected or not any(isinstance(it, types.Union) for it in held))
            items = [key(scope, of, 0), wanted(scope, replace(inner, type=value))] if size else []
        case types.Tuple(parts):
            items = [wanted(scope, replace(inner, type=part)) for part in parts]
        case types.TypeParameter():
            return variable(scope, replace(want, depth=0))
        case types.Map(_, value) as of:
            keys = {
                it.value: it
                for _ in range(size)
                if isinstance(it := key(scope, of, 0), tree.Literal)
            }
            if not keys and not want.expected:  # nothing would give `{}` its type
                keys = {None: tree.Literal(of.key, _KEYS[of.key][0])}
            items = [
                it for k in keys.values() for it in (k, wanted(scope, replace(inner, type=value)))
            ]
        case types.Struct(_, fields) as struct:
            items = [_field_value(scope, struct, name, inner.depth) for name in fields]
        case types.Union(members):
            require(want.expected)
            return as_member(scope, members[0] if want.depth < -1 else scope.pick(members), want)
        case types.Callback(parameters, result):
            return callback(scope, parameters, result, want.depth)
        case _:
            return scalar(scope, want.type)
    return tree.Collection(want.type, tuple(items))


def as_member(scope: Scope, member: Type, want: Want) -> Expression:
    """A value of one member, where its union is expected."""
    made = exact(scope, member, want.depth)
    return _asking(made, want.type) if types.ERROR in types.members(want.type) else made


def _asking(member: Expression, expected_type: Type) -> Expression:
    """An expected type that can hold the errors of a built-in asks for them, even in a branch."""
    branching = tree.Choice | tree.Test | tree.Selection | tree.Fallback | tree.Peek
    require(not isinstance(member, branching))
    if isinstance(member, tree.Builtin | tree.Change):
        return tree.Asked(expected_type, replace(member, asked=True))
    return member


def _field_value(scope: Scope, struct: types.Struct, name: str, depth: int) -> Expression:
    of = struct.fields[name]
    if name in struct.lengths:
        items = (expected(scope, types.parts(of)[0], 0) for _ in range(struct.lengths[name][0]))
        return tree.Collection(of, tuple(items))
    if name in struct.defaults and scope.chance(0.5):
        return tree.Omitted(of)
    return expected(scope, of, depth)


def callback(scope: Scope, parameters: tuple[Type, ...], result: Type, depth: int) -> Expression:
    of = types.Callback(parameters, result)
    named = [
        function.name
        for function in _plain_functions(scope)
        if not (function.owner or function.recursive or any(it.lent for it in function.parameters))
        and types.Callback(tuple(it.type for it in function.parameters), function.result) == of
    ]
    if named and scope.chance(0.5):
        return tree.Name(of, scope.pick(named))
    given = [Variable(scope.plan.fresh("p"), it, writable=False) for it in parameters]
    short = isinstance(result, types.Scalar)
    body = wanted(scope.lambda_body(*given), Want(result, min(depth, 2), expected=not short))
    return tree.Lambda(of, tuple(it.name for it in given), body, short)


def visitor(scope: Scope, want: Want, given: tuple[Type, ...], result: Type) -> Expression:
    """A callback for an array's property, which may also take the index."""
    return callback(scope, (*given, INT) if scope.chance(0.25) else given, result, want.depth)


# Calls, exits and tests


def call(scope: Scope, function: tree.Function, receiver: Route | None = None) -> Expression:
    """A call whose receiver and arguments tend to come from the same variable."""
    if function.owner and receiver is None:
        receiver = scope.route(lambda it: it.type is function.owner and it.writable)
    if receiver:
        scope = scope.focused(receiver.variable.name)
    arguments: list[Expression] = []
    lent: list[Route] = []
    for parameter in function.parameters:
        if function.recursive and not arguments:
            arguments.append(depth_argument(scope, function))
        elif parameter.lent:
            arguments.append(lend(scope, parameter.type, lent))
        elif parameter.default and scope.chance(0.6):
            arguments.append(tree.Omitted(parameter.type, has_tilde=scope.chance(0.3)))
        else:
            arguments.append(expected(scope, parameter.type, scope.pick((0, 0, 1))))
    target = follow(scope, receiver) if receiver else None
    return tree.Call(function.result, function.name, target, tuple(arguments))


def depth_argument(scope: Scope, function: tree.Function) -> Expression:
    if function is scope.recursion:
        return plus(tree.Name(INT, function.parameters[0].name), -scope.pick((1, 1, 2)))
    return between(scope, 1, 5)


def lend(scope: Scope, of: Type, lent: list[Route]) -> Expression:
    """Lends a place that is apart from those `lent` already, and adds it to them."""
    route = scope.route(
        lambda it: it.type == of and it.is_argument and not any(map(it.overlaps, lent))
    )
    lent.append(route)
    return tree.Lend(of, follow(scope, route))


def _plain_functions(scope: Scope) -> list[tree.Function]:
    return [it for it in scope.plan.functions if not it.type_parameters]


def callable_here(scope: Scope) -> list[tree.Function]:
    itself = [scope.recursion] if scope.recursion and not scope.recursion.type_parameters else []
    return _plain_functions(scope) + itself * 3


def leaving(scope: Scope) -> tree.Exit:
    keywords = ["break", "continue"] * scope.in_loop + ["return"] * bool(scope.returns)
    keyword = scope.pick(keywords)
    if keyword != "return" or not scope.returns:
        return tree.Exit(keyword)
    return returning(scope, scope.returns, 1)


def returning(scope: Scope, result: Type, depth: int) -> tree.Exit:
    if result == NOTHING:
        return tree.Exit("return")
    if scope.infers:
        member = scope.pick(types.members(result))
        return tree.Exit("return", exact(scope.without_exits(), member, depth))
    return tree.Exit("return", expected(scope.without_exits(), result, depth))


def testable(scope: Scope) -> Route:
    return scope.route(
        lambda it: isinstance(it.type, types.Union) and it.readable and it.variable.name != "it"
    )


def success_or_else(scope: Scope, subject: Route, depth: int) -> Expression:
    """`subject else otherwise`, which tests for what the union's declaration writes first."""
    of = subject.type
    assert isinstance(of, types.Union)
    require(not subject.narrowed)
    success, failure = types.success(of), types.union(list(of.members[of.lead :]))
    otherwise = otherwise_or_exit(scope.tested(subject, failure), Want(success, depth, True))
    return tree.Test(success, follow(scope, subject), success, None, otherwise)
