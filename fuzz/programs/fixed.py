"""Statements about fixed arrays, whose length is checked when they are assigned or lent."""

from __future__ import annotations

from dataclasses import replace

from fuzz.programs import tree, types
from fuzz.programs.calls import call_aimed
from fuzz.programs.expressions import exact, follow
from fuzz.programs.leaves import binary, length, number, plus, require, slip
from fuzz.programs.scope import DeadEnd, Scope, StatementMaker, Variable
from fuzz.programs.statements import WRITES, printing
from fuzz.programs.tree import Expression, Statement
from fuzz.programs.types import INT, NOTHING, STRING, Array


def declare(scope: Scope) -> list[Statement]:
    element = scope.pick((INT, INT, scope.some_type()))
    require(not types.holds_function(element))
    sizes = tuple(_size(scope) for _ in range(scope.pick((1, 1, 2))))
    of = Array(element) if len(sizes) == 1 else Array(Array(element))
    variable = Variable(scope.plan.fresh("v"), of, fixed=True)
    first_write = replace(scope, variables=[variable]).attempt(WRITES)
    scope.declare(variable)
    return [tree.DeclareDefault(variable.name, element, sizes), *first_write]


def _size(scope: Scope) -> Expression:
    if scope.chance(0.7):
        return number(scope.pick((2, 3, 5, 9)))
    text = follow(scope, scope.route(lambda it: it.type == STRING and it.readable), 0)
    return plus(binary(length(text), "%", 5), 1)


def _with_one(scope: Scope, use: StatementMaker) -> list[Statement]:
    """Uses a fixed array, which is declared in a block of its own if that is needed."""
    try:
        return use(scope)
    except DeadEnd:
        inner = replace(scope.inner(), nesting=scope.nesting)
        return [tree.Nested((*declare(inner), *use(inner)))]


def replace_whole(scope: Scope) -> list[Statement]:
    """Assigns an array whose length only shows at run time, or turns the array round."""
    return _with_one(scope, _replaced)


def _replaced(scope: Scope) -> list[Statement]:
    route = scope.route(lambda it: it.is_fixed and it.readable and it.variable.writable)
    target = follow(scope, route, 0)
    before, after = (printing(scope, [route.variable]) for _ in range(2))
    if scope.chance(0.2):
        return [tree.Do(tree.Change(NOTHING, ".reverse", target, ())), after]
    longer = binary(exact(scope, route.type), "+", target)
    end = plus(length(target), slip(scope))
    value = tree.Builtin(route.type, ".slice", (longer, number(0), end))
    return [tree.Nested((before, tree.Assign(target, "", value), after))]


def lend(scope: Scope) -> list[Statement]:
    return _with_one(scope, _lent)


def _lent(scope: Scope) -> list[Statement]:
    return call_aimed(scope, scope.pick([it for it in scope.variables if it.fixed and it.writable]))
