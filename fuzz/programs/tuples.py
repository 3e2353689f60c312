"""Statements that take tuples apart, into new variables or into places."""

from __future__ import annotations

from fuzz.programs import tree, types
from fuzz.programs.expressions import Want, exact, expected, follow, literal, wanted
from fuzz.programs.leaves import binary, length, require
from fuzz.programs.scope import Route, Scope, Variable
from fuzz.programs.statements import printing
from fuzz.programs.tree import Expression, Statement
from fuzz.programs.types import INT, STRING, Tuple, Type


def taken_apart(
    scope: Scope, of: Tuple, writable: bool = True
) -> tuple[tree.Binder, list[Variable]]:
    binders: list[tree.Binder] = []
    variables: list[Variable] = []
    for part in of.parts:
        if scope.chance(0.2):
            binders.append("_")
        elif isinstance(part, Tuple) and scope.chance(0.6):
            binder, inner = taken_apart(scope, part, writable)
            binders.append(binder)
            variables += inner
        else:
            variables.append(Variable(scope.plan.fresh("v"), part, writable))
            binders.append(variables[-1].name)
    return tuple(binders), variables


def _tuple(items: list[Expression]) -> Expression:
    return tree.Collection(Tuple(tuple(it.type for it in items)), tuple(items))


def _is_plain(of: Type) -> bool:
    """Whether a variable that infers this type surely gets it, with any union in the same order."""
    return not any(isinstance(it, types.Union | types.Callback) for it in (of, *types.contents(of)))


def unpack(scope: Scope) -> list[Statement]:
    if scope.chance(0.3):
        kinds = (scope.route(lambda it: _is_plain(it.type)).type for _ in range(scope.pick((2, 3))))
        value = exact(scope, Tuple(tuple(kinds)), 2)
    else:
        route = scope.route(lambda it: isinstance(it.type, Tuple) and it.readable)
        value = exact(scope, route.type, 2) if _is_plain(route.type) else follow(scope, route)
    assert isinstance(value.type, Tuple)
    keyword = scope.pick(("const", "var"))
    binder, variables = taken_apart(scope, value.type, writable=keyword == "var")
    for variable in variables:
        scope.declare(variable)
    return [tree.Unpack(keyword, binder, value)]


def _is_target(route: Route) -> bool:
    return route.writable and not route.variable.is_counter


def _assigned(
    scope: Scope, routes: list[Route], target: Expression, value: Expression
) -> list[Statement]:
    changed = list(dict.fromkeys(it.variable for it in routes))
    return [tree.Assign(target, "", value), printing(scope, changed)]


def swap(scope: Scope) -> list[Statement]:
    """Swaps or rotates places, which may turn out to be the same."""
    first = scope.route(lambda it: _is_target(it) and it.readable)
    near = scope.focused(first.variable.name)
    routes = [first] + [
        near.route(lambda it: _is_target(it) and it.readable and it.type == first.type)
        for _ in range(scope.pick((1, 1, 2)))
    ]
    places = [follow(scope, it) for it in routes]
    require(len(set(map(repr, places))) > 1 or scope.chance(0.1))
    return _assigned(scope, routes, _tuple(places), _tuple([*places[1:], places[0]]))


def assign_parts(scope: Scope) -> list[Statement]:
    """Stores into places of any types, one of which may lie in another."""
    first = scope.route(_is_target)
    near = scope.focused(first.variable.name)
    routes = [first, *(near.route(_is_target) for _ in range(scope.pick((1, 1, 2))))]
    places = [follow(near, it) for it in routes]
    if len(places) > 2 and scope.chance(0.5):
        places[1:] = [_tuple(places[1:])]
    if skips := scope.chance(0.2):
        places.insert(scope.pick((0, 1, 2)), tree.Name(STRING, "_"))
    target = _tuple(places)
    # With a `_` no type is wanted of the whole, so branches might not agree on one.
    value = (literal if skips else wanted)(near, Want(target.type, 2, expected=True))
    return _assigned(scope, routes, target, value)


def assign_with_index(scope: Scope) -> list[Statement]:
    """`(i, xs[i]) is …`, where the element is that of the old index."""
    index = scope.route(lambda it: _is_target(it) and it.type == INT and it.readable)
    array = scope.route(
        lambda it: _is_target(it) and isinstance(it.type, types.Array) and it.readable
    )
    number, items = follow(scope, index, 0), follow(scope, array, 0)
    element = tree.Index(types.parts(array.type)[0], items, binary(number, "%", length(items)))
    target = _tuple([number, element])
    return _assigned(scope, [index, array], target, expected(scope, target.type))


def pack(scope: Scope) -> list[Statement]:
    """A tuple of what is at hand, for the statements that follow."""
    kinds = (scope.route(lambda it: it.readable).type for _ in range(scope.pick((2, 2, 3))))
    variable = Variable(scope.plan.fresh("v"), Tuple(tuple(kinds)))
    made = tree.Declare("var", variable.name, variable.type, expected(scope, variable.type, 1))
    scope.declare(variable)
    return [made]
