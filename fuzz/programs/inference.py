"""Calls of generic functions, from which the compiler must infer the intended type arguments.

Until an argument with a type of its own has fixed a parameter, every argument that mentions it
has exactly its type. Later ones may convert, and literals may come before it.
"""

from __future__ import annotations

from dataclasses import replace

from fuzz.programs import tree, types, values
from fuzz.programs.expressions import Want, callback, depth_argument, exact, expected, follow, lend
from fuzz.programs.leaves import between, require
from fuzz.programs.scope import Route, Scope
from fuzz.programs.substitution import Bindings, fits, parameters_in, substituted, unify
from fuzz.programs.traversal import has_own_type
from fuzz.programs.tree import Expression
from fuzz.programs.types import FLOAT, NOTHING, Type


def generic_functions(scope: Scope) -> list[tree.Function]:
    return [it for it in scope.plan.functions if it.type_parameters]


def giving(scope: Scope, want: Want) -> Expression:
    """A call that gives the wanted type, wherever it may stand."""
    options = [(it, _extended(it.result, want.type, {})) for it in generic_functions(scope)]
    function, bindings = scope.pick([(it, found) for it, found in options if found is not None])
    return call(scope, function, bindings)


def _extended(pattern: Type, of: Type, bindings: Bindings) -> Bindings | None:
    more = dict(bindings)
    return more if unify(pattern, of, more) and all(fits(*it) for it in more.items()) else None


def _matching(
    scope: Scope, pattern: Type, bindings: Bindings, is_written: bool
) -> tuple[Route, Bindings]:
    """Something in scope whose type is an instance of the pattern."""

    def suits(it: Route) -> bool:
        is_usable = it.writable if is_written else it.readable
        return is_usable and _extended(pattern, it.type, bindings) is not None

    route = scope.route(suits)
    return route, _extended(pattern, route.type, bindings) or {}


def completed(scope: Scope, function: tree.Function, bindings: Bindings) -> Bindings:
    """With an argument for each type parameter."""
    for parameter in function.parameters:
        if parameter.lent:
            bindings = _matching(scope, parameter.type, bindings, is_written=True)[1]
    for it in function.type_parameters:
        if it not in bindings:
            bindings = _matching(scope, it, bindings, is_written=False)[1]
    return bindings


def call(
    scope: Scope,
    function: tree.Function,
    bindings: Bindings,
    stands_alone: bool = False,
    is_wanted: bool = False,
) -> tree.Call:
    """If it `stands_alone`, no type is wanted of it, or its own if it `is_wanted`.

    Anywhere else a union might be wanted, which would win over a literal.
    """
    receiver = None
    if function.owner and not function.is_static:
        route, bindings = _matching(scope, function.owner, bindings, is_written=True)
        receiver = follow(scope, route)
    bindings = completed(scope, function, bindings)
    fixed: set[Type] = set(parameters_in(function.owner) if receiver and function.owner else ())
    arguments, anchors = _arguments(scope, function, bindings, fixed)
    require(stands_alone or fixed >= {*types.members(function.result)} & {*bindings})
    if is_wanted and not function.is_inferred:
        fixed.update(parameters_in(function.result))
    given = [it.type for it in function.parameters]
    require(fixed.union(parameters_in(*given)) >= {*bindings})
    known = fixed.union(parameters_in(*(it for it in given if not isinstance(it, types.Callback))))
    for at, (of, argument) in enumerate(zip(given, arguments, strict=True)):
        if isinstance(argument, tree.Lambda) and isinstance(of, types.Callback):
            if known.issuperset(parameters_in(*of.parameters)) and scope.chance(0.6):
                arguments[at] = replace(argument, bare=True)
        elif at not in anchors and parameters_in(of) and fixed.issuperset(parameters_in(of)):
            weak = _weak_literals(scope, substituted(of, bindings))
            arguments[at] = scope.pick(weak) if weak and scope.chance(0.3) else argument
    result = substituted(function.result, bindings)
    chosen = tuple(bindings[it] for it in function.type_parameters)
    return tree.Call(result, function.name, receiver, tuple(arguments), chosen)


def _arguments(
    scope: Scope, function: tree.Function, bindings: Bindings, fixed: set[Type]
) -> tuple[list[Expression], set[int]]:
    """The arguments, and the positions of those that must stay. It adds to what is `fixed`."""
    arguments: list[Expression] = []
    anchors: set[int] = set()
    lent: list[Route] = []
    for at, parameter in enumerate(function.parameters):
        of, unfixed = (
            substituted(parameter.type, bindings),
            {*parameters_in(parameter.type)} - fixed,
        )
        if function.recursive and at == 0:
            argument = depth_argument(scope, function)
        elif parameter.lent:
            argument = lend(scope, of, lent)
        elif isinstance(of, types.Callback):
            argument = callback(scope, of.parameters, of.result, 1)
        elif unfixed:
            argument = _showing(scope, of, may_be_member=isinstance(parameter.type, types.Union))
        else:
            argument = expected(scope, of, scope.pick((0, 0, 1)))
        if parameter.lent or (unfixed and has_own_type(argument)):
            fixed |= unfixed
            anchors.add(at)
        arguments.append(argument)
    return arguments, anchors


def _showing(scope: Scope, of: Type, may_be_member: bool) -> Expression:
    """An argument that shows its type. For `T | nothing`, a `T` does too."""
    if may_be_member and isinstance(of, types.Union) and of.lead == 1 and scope.chance(0.6):
        of = of.members[0]
    argument = exact(scope, of, scope.pick((0, 0, 1)))
    require(has_own_type(argument) or not isinstance(of, types.Union))
    return argument


def _weak_literals(scope: Scope, of: Type) -> list[Expression]:
    """Those that would give a type parameter another type, were they to fix it."""
    found: list[Expression] = []
    for member in types.members(of):
        if isinstance(of, types.Array | types.Map):
            found.append(tree.Collection(of, ()))
        elif of == FLOAT:
            found.append(tree.Widened(FLOAT, between(scope, -3, 12)))
        elif member == NOTHING:
            found.append(tree.Literal(NOTHING, values.NOTHING))
        elif member == types.INT:
            found.append(between(scope, -3, 12))
    return found
