"""The messages of panics that name their operands. The runtime fills in each `%` mark."""

from __future__ import annotations

from doxac.ir import ops
from doxac.ir.ops import Op
from doxac.types import BYTE, FLOAT, INT, Type

MARKS: dict[Type, str] = {INT: "%i", BYTE: "%b", FLOAT: "%f"}
OPERATORS = {
    ops.ADD: "+",
    ops.SUBTRACT: "-",
    ops.MULTIPLY: "*",
    ops.FLOOR_DIVIDE: "//",
    ops.POWER: "**",
}


def with_article(kind: Type) -> str:
    return "an int" if kind is INT else f"a {kind}"


def does_not_fit(expression: str, kind: Type) -> str:
    return f"{expression} does not fit {with_article(kind)}"


def overflow(op: Op, kind: Type) -> str:
    return "Overflow: " + does_not_fit(f"{MARKS[kind]} {OPERATORS[op]} {MARKS[kind]}", kind)
