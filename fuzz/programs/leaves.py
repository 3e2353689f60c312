"""The simplest expressions, and short ways to put expressions together."""

from __future__ import annotations

from fuzz.programs import tree, types, values
from fuzz.programs.evaluator import Machine
from fuzz.programs.operators import COMPARISONS
from fuzz.programs.scope import DeadEnd, Scope
from fuzz.programs.traversal import is_constant
from fuzz.programs.tree import Expression
from fuzz.programs.types import INT, TETRA, Type
from fuzz.programs.values import MAX_INT, MIN_INT, Panic, Undecided

EDGES = (
    *(MAX_INT, MAX_INT - 1, MAX_INT - 3, MIN_INT, MIN_INT + 1, MIN_INT + 3),
    *(2**62, -(2**62), 2**61, MAX_INT // 3, 2**57, 2**40, 2**32, 2**31, -(2**31), 3_037_000_500),
)

# A string of up to 8 bytes needs no memory, so most of these are about that long.
_STRINGS = (
    *("", "a", "b", "é", "a,b", "seven77", "eight888", "nine99999", "naïve,ab", "on the heap"),
    *("12", " -2.5 ", "É b\nZ\n"),
)
_FLOAT_EDGES = (-0.0, 2.5, -0.5, 0.49999999999999994, 255.0, 2.0**53, 2.0**63, -(2.0**63), 1.7e308)
_SCALARS: dict[Type, tuple[values.Value, ...]] = {
    types.STRING: tuple(text.encode() for text in _STRINGS),
    types.FLOAT: (0.0, 0.1, 0.5, -1.5, 3.0, 1e16, 0.001),
    types.BYTE: tuple(map(values.Byte, (0, 1, 2, 7, 127, 128, 255))),
    types.TETRA: (values.TRUE, values.FALSE, values.BOTH, values.NEITHER),
    **{enum: values.variants(enum) for enum in (*types.OWN_ENUMS, types.ERROR)},
    types.NOTHING: (values.NOTHING,),
}


def number(value: int) -> Expression:
    return tree.Literal(INT, value)


def from_input(value: int) -> Expression:
    """An int that no compiler can know."""
    return tree.Builtin(INT, "@int", (tree.Input(types.STRING, b"%d" % value),))


def between(scope: Scope, low: int, high: int) -> Expression:
    return number(scope.random.randint(low, high))


def scalar(scope: Scope, of: Type) -> tree.Literal:
    if of == types.FLOAT and scope.chance(0.25):
        return tree.Literal(of, scope.pick(_FLOAT_EDGES))
    if of != INT:
        return tree.Literal(of, scope.pick(_SCALARS[of]))
    edge = scope.chance(scope.plan.edge_rate)
    return tree.Literal(of, scope.pick(EDGES) if edge else scope.random.randint(-3, 12))


def slip(scope: Scope) -> int:
    """An error of one in a bound, or none."""
    return scope.pick((1, 1, -1)) if scope.chance(scope.plan.slip_rate) else 0


def counter(scope: Scope) -> Expression:
    return tree.Name(INT, scope.pick([it.name for it in scope.variables if it.is_counter]))


def binary(left: Expression, operator: str, right: Expression | int) -> Expression:
    right = number(right) if isinstance(right, int) else right
    return tree.Binary(TETRA if operator in COMPARISONS else left.type, operator, left, right)


def plus(left: Expression, amount: int) -> Expression:
    if isinstance(left, tree.Literal):
        return number(max(MIN_INT, min(left.value + amount, MAX_INT)))
    return binary(left, "+" if amount > 0 else "-", abs(amount)) if amount else left


def length(items: Expression) -> Expression:
    return tree.Builtin(INT, "@length", (items,))


def span(first: Expression, last: Expression) -> Expression:
    return tree.Binary(types.INTS, "to", first, last)


def is_constant_fault(made: Expression) -> bool:
    """Whether it is a fault in an expression of constants, which the compiler may refuse."""
    if not isinstance(made, tree.Binary | tree.Builtin) or not is_constant(made):
        return False
    try:
        Machine((), wraps=False).value(made, {})
    except (Panic, Undecided):
        return True
    return False


def require(condition: object) -> None:
    if not condition:
        raise DeadEnd
