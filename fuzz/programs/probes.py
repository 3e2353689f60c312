"""Statements that show what the compiler believes about the whole program, or change it."""

from __future__ import annotations

from fuzz.programs import tree
from fuzz.programs.expressions import follow
from fuzz.programs.leaves import binary, from_input, number, scalar
from fuzz.programs.scope import Scope
from fuzz.programs.tree import Expression, Statement
from fuzz.programs.types import BYTE, FLOAT, INT, STRING
from fuzz.programs.values import MAX_INT, MIN_INT

BALLAST_LINES, BALLAST_STEPS = 16, 20


def _some_int(scope: Scope) -> Expression:
    """Fields and elements are favoured, as a range has the longest way to go to reach them."""
    is_part = scope.chance(0.7)
    route = scope.route(lambda it: it.type == INT and it.readable and bool(it.before) == is_part)
    return follow(scope, route, 0)


def signs(scope: Scope) -> list[Statement]:
    """Divisions that go wrong if an int is wrongly taken to be small, or not to be negative."""
    subject = _some_int(scope)
    shown = (binary(subject, operator, scope.pick((2, 4, 7, 1000))) for operator in ("//", "%"))
    return [tree.Print(scope.plan.fresh("at"), tuple(shown))]


def margins(scope: Scope) -> list[Statement]:
    """Sums with ever less room. The first that overflows shows that its check was kept."""
    subject, is_upward = _some_int(scope), scope.chance(0.7)
    rooms = (2**62, 2**31, 40, 12, 8, 5, 3, 2, 1, 0)
    terms = [MAX_INT - room if is_upward else MIN_INT + room for room in rooms]
    steps = (tree.Print(scope.plan.fresh("at"), (binary(subject, "+", it),)) for it in terms)
    return [tree.Nested(tuple(steps))]


def misfit(scope: Scope) -> list[Statement]:
    """An operation on numbers from the input that may not fit, so that its panic names them."""
    large = from_input(scope.pick((MIN_INT, MIN_INT, MAX_INT, 2**32, 300)))
    small = from_input(scope.pick((-1, -1, 2, 8, 64)))
    byte = tree.Builtin(BYTE, "@byte", (from_input(scope.pick((16, 128, 215))),))
    real = binary(tree.Builtin(FLOAT, "@float", (large,)), "*", tree.Literal(FLOAT, 2.5))
    operations = (
        binary(large, scope.pick(("+", "-", "*", "//", "**")), small),
        binary(byte, scope.pick(("+", "-", "*", "**")), scalar(scope, BYTE)),
        tree.Builtin(INT, scope.pick(("@shl", "@shr", "@div")), (large, small)),
        tree.Builtin(BYTE, scope.pick(("@shl", "@shr")), (byte, small)),
        tree.Builtin(INT, scope.pick(("-", "@abs")), (large,)),
        tree.Builtin(INT, scope.pick(("@int", "@round", "@floor", "@ceil")), (real,)),
        tree.Builtin(BYTE, "@byte", (large,)),
    )
    steps = (tree.Print(scope.plan.fresh("at"), (it,)) for it in scope.random.sample(operations, 3))
    return [tree.Nested(tuple(steps))]


def ballast(scope: Scope) -> list[Statement]:
    """Cheap arithmetic that makes a function so long that its loops are moved out of it."""
    name = tree.Name(INT, scope.plan.fresh("ballast"))
    value: Expression = name
    for _ in range(BALLAST_STEPS):
        value = binary(binary(value, "*%", 3), "+%", number(1))
    unknown = tree.Builtin(INT, "strint", (tree.Literal(STRING, b"1"),))
    steps = (tree.Assign(name, "", value) for _ in range(BALLAST_LINES))
    shown = tree.Print(scope.plan.fresh("at"), (name,))
    return [tree.Nested((tree.Declare("var", name.name, None, unknown), *steps, shown))]
