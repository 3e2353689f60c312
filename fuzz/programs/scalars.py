"""Expressions that compute with numbers and text, and how often each is chosen for a type."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from fuzz.programs import tree, types
from fuzz.programs.expressions import (
    Makers,
    Want,
    exact,
    follow,
    operand,
    position,
    some_operand,
    variable,
)
from fuzz.programs.leaves import binary, from_input, number, require, scalar
from fuzz.programs.operators import COMPARISONS
from fuzz.programs.scope import Scope
from fuzz.programs.tree import Expression
from fuzz.programs.types import BYTE, FLOAT, INT, NUMBERS, STRING, TETRA, Array, Type


def operators(*symbols: str) -> Callable[[Scope, Want], Expression]:
    def make(scope: Scope, want: Want) -> Expression:
        return binary(operand(scope, want), scope.pick(symbols), operand(scope, want))

    return make


def builtins(names: str, *given: Type | range | None) -> Callable[[Scope, Want], Expression]:
    """An argument is of a type, of the wanted type if None, or a literal from a range."""

    def make(scope: Scope, want: Want) -> Expression:
        arguments = tuple(
            number(scope.pick(it)) if isinstance(it, range) else operand(scope, want, it)
            for it in given
        )
        return tree.Builtin(want.type, scope.pick(names.split()), arguments)

    return make


def _by_constant(scope: Scope, want: Want) -> Expression:
    divisor = scope.pick((2, 3, 4, 7, 8, 1000, 1, -1, -2, -3))
    return binary(operand(scope, want), scope.pick(("//", "%")), divisor)


def _unknown(scope: Scope, want: Want) -> Expression:
    return from_input(scalar(scope, INT).value)


def _power(scope: Scope, want: Want) -> Expression:
    return binary(operand(scope, want), "**", scope.pick((2, 2, 3, 0, 1, -1, 62, 63)))


def _float_power(scope: Scope, want: Want) -> Expression:
    exponent = tree.Literal(FLOAT, scope.pick((2.0, 3.0, 0.5, -1.0, 0.0)))
    return binary(operand(scope, want), "**", exponent)


def _quotient(scope: Scope, want: Want) -> Expression:
    return tree.Binary(FLOAT, "/", operand(scope, want, INT), operand(scope, want, INT))


def _narrower(scope: Scope, of: Type) -> Expression:
    """A variable, since a literal would take the wider type instead of being converted."""
    narrower = NUMBERS[: NUMBERS.index(of)]
    return follow(scope, scope.route(lambda it: it.type in narrower and it.readable))


def _mixed_operands(scope: Scope, of: Type) -> list[Expression]:
    wide = variable(scope, Want(of, 1, expected=False))
    return scope.random.sample([wide, _narrower(scope, of)], 2)


def _mixed(scope: Scope, want: Want) -> Expression:
    left, right = _mixed_operands(scope, want.type)
    if scope.chance(0.2):
        return tree.Builtin(want.type, scope.pick(("@min", "@max")), (left, right))
    return tree.Binary(want.type, scope.pick("+-*%"), left, right)


def _widened(scope: Scope, want: Want) -> Expression:
    require(want.expected)
    return tree.Widened(INT, _narrower(scope, INT))


def widening_store(scope: Scope) -> list[tree.Statement]:
    items = follow(scope, scope.route(lambda it: it.type == Array(FLOAT) and it.writable))
    element = tree.Index(FLOAT, items, position(scope, None))
    return [tree.Assign(element, "", tree.Widened(FLOAT, _narrower(scope, FLOAT)))]


def _bump(scope: Scope, want: Want) -> Expression:
    route = scope.route(
        lambda it: (
            it.type == want.type and it.writable and it.readable and not it.variable.is_counter
        )
    )
    return tree.Bump(want.type, follow(scope, route), scope.pick("+-"), scope.chance(0.5))


def _comparison(scope: Scope, want: Want) -> Expression:
    ordered = [it for it in (*scope.generic_types, *scope.plan.types) if types.is_ordered(it)]
    of = scope.pick([INT, *ordered])
    return binary(exact(scope, of, want.depth), scope.pick(COMPARISONS), exact(scope, of, 0))


def _compared(scope: Scope, want: Want) -> Expression:
    left = some_operand(scope, want, types.is_ordered)
    return tree.Builtin(INT, "@compare", (left, operand(scope, want, left.type)))


def _mixed_comparison(scope: Scope, want: Want) -> Expression:
    left, right = _mixed_operands(scope, scope.pick((INT, FLOAT)))
    return binary(left, scope.pick(COMPARISONS), right)


def _text(scope: Scope, want: Want) -> Expression:
    shown = operand(scope, want, scope.pick((INT, INT, STRING, scope.some_type())))
    pieces = [scalar(scope, STRING), shown]
    scope.random.shuffle(pieces)
    return tree.Text(STRING, tuple(pieces))


def _line(scope: Scope, want: Want) -> Expression:
    return tree.Input(STRING, scope.pick((b"", b"12", b"on the heap", "naïve".encode())))


def _character(scope: Scope, want: Want) -> Expression:
    text = variable(scope, want)
    return tree.Index(STRING, text, position(scope, text))


def _described(scope: Scope, want: Want) -> Expression:
    subject = operand(scope, want, scope.some_type())
    if subject.type == Array(BYTE):
        return tree.Builtin(STRING, "@pack", (subject,))
    return tree.Builtin(STRING, scope.pick(("@type", "@string")), (subject,))


def _converted(scope: Scope, want: Want) -> Expression:
    """A conversion of a union of numbers and strings."""
    convertible = {*NUMBERS, STRING}
    route = scope.route(
        lambda it: (
            it.readable and isinstance(it.type, types.Union) and {*it.type.members} <= convertible
        )
    )
    return tree.Builtin(want.type, f"@{want.type}", (follow(scope, route),))


def attempt(scope: Scope, want: Want) -> Expression:
    """A built-in that may fail or find nothing, for a fallback to follow."""
    is_sequence = isinstance(want.type, Array)
    made = scope.weighted(_SLICING if is_sequence else _ATTEMPTS.get(want.type, []))(scope, want)
    assert isinstance(made, tree.Builtin)
    return replace(made, asked=True)


_SLICING: Makers = [(1, builtins("@slice", None, range(4), range(-1, 5)))]
_ATTEMPTS: dict[Type, Makers] = {
    INT: [
        (4, _converted),
        (2, builtins("@int", STRING)),
        (2, builtins("@int @round @floor @ceil", FLOAT)),
        (2, builtins("@div @shl @shr", INT, INT)),
        (0.5, builtins("@abs", INT)),
        (1, builtins(".codepoint_at", STRING, range(-1, 9))),
    ],
    FLOAT: [(1, _converted), (1, builtins("@float .to_num", STRING))],
    BYTE: [(1, _converted), *((1, builtins("@byte", of)) for of in (INT, FLOAT, STRING))],
    STRING: [
        *_SLICING,
        (1, builtins(".pick", STRING, range(-1, 9))),
        (0.4, builtins("@char", INT)),
        (0.4, builtins("@char", range(0xD7A0, 0xD860))),
    ],
}
MAKERS: dict[Type, Makers] = {
    INT: [
        (7, operators("+", "+", "-", "*", "+%", "-%", "*%")),
        (1, operators("//", "%")),
        (3, _by_constant),
        (0.3, _power),
        (0.7, _unknown),
        (1, _mixed),
        (1, _widened),
        (1, _converted),
        (0.6, _bump),
        (1, builtins("- - @abs @abs @bnot", INT)),
        (1.5, builtins("@min @max @band @bor @bxor @compare @div", INT, INT)),
        (0.5, builtins("@shl @shr", INT, range(64))),
        (0.3, builtins("@find @compare .index_of", STRING, STRING)),
        (0.1, builtins(".index_of", STRING, STRING, range(-4, 10))),
        (0.1, builtins("@int strint", STRING)),
        (0.2, builtins("@int", BYTE)),
        (0.3, builtins("@int @round @floor @ceil", FLOAT)),
        (0.1, builtins("@compare", FLOAT, FLOAT)),
        (0.5, _compared),
        (0.5, builtins(".sum", types.INTS)),
        (0.1, builtins(".sum", Array(BYTE))),
    ],
    TETRA: [
        (30, _comparison),
        (3, _mixed_comparison),
        (4, operators("and", "and", "or", "or", "xor", "iff", "implies", "nand", "nor")),
        (2, builtins("not", TETRA)),
        (1.5, builtins("@contains .incl .starts_with .ends_with", STRING, STRING)),
    ],
    FLOAT: [
        (8, operators("+", "-", "*", "/")),
        (1, operators("%")),
        (1, _float_power),
        (1, _quotient),
        (3, _mixed),
        (2, builtins("@float", INT)),
        (0.3, builtins("@float", BYTE)),
        (1.5, builtins("- @abs", FLOAT)),
        (1.5, builtins("@min @max", FLOAT, FLOAT)),
        (0.7, builtins(".sum", Array(FLOAT))),
    ],
    BYTE: [
        (6, operators("+", "-", "+%", "-%", "*%", "*", "//", "%", "**")),
        (1, _bump),
        (2, builtins("@byte", INT)),
        (2, builtins("@min @max @band @bor @bxor", BYTE, BYTE)),
        (1, builtins("@shl @shr", BYTE, range(8))),
        (0.5, builtins("@bnot", BYTE)),
    ],
    STRING: [
        (8, _text),
        (1, _character),
        (0.6, _described),
        (0.4, builtins("@string .to_str", INT)),
        (0.3, builtins(".replace", STRING, STRING, STRING)),
        (0.8, builtins("@trim @lower @upper", STRING)),
        (0.3, builtins(".pad_start .pad_end", STRING, range(-1, 12))),
        (0.2, builtins(".pad_start .pad_end", STRING, range(12), STRING)),
        (0.1, builtins("@fixed", FLOAT, range(4))),
        *((0.1, builtins(".name", enum)) for enum in types.VARIANTS),
        (0.3, _line),
        (0.4, builtins("@hex", INT)),
        (0.2, builtins("@char", range(32, 400))),
        (0.1, builtins("@char", range(0x1F600, 0x1F640))),
    ],
    Array(STRING): [
        (1, builtins("@split .split", STRING, STRING)),
        (1, builtins(".split .lines .words", STRING)),
    ],
    Array(BYTE): [(3, builtins("@bytes", STRING))],
}
