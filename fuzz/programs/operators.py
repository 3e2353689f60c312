"""What the binary operators give, once both operands are known."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable

from fuzz.programs.values import (
    MAX_INT,
    MAX_SIZE,
    MIN_INT,
    Byte,
    Panic,
    Undecided,
    Value,
    equal,
    holds,
    modest,
    tetra,
)

_Operation = Callable[[Value, Value], Value]

_ORDER: dict[str, _Operation] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_LOGIC: dict[str, _Operation] = {
    "and": operator.and_,
    "or": operator.or_,
    "xor": operator.xor,
    "iff": operator.eq,
    "nand": lambda left, right: not (left and right),
    "nor": lambda left, right: not (left or right),
    "implies": lambda left, right: right or not left,
}
# Python's `//` and `%` round toward minus infinity, as Doxa's do.
_ARITHMETIC: dict[str, _Operation] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "//": operator.floordiv,
    "%": operator.mod,
}
_WRAPPING = {"+%": "+", "-%": "-", "*%": "*"}


def wrapped(number: int) -> int:
    return (number - MIN_INT) % 2**64 + MIN_INT


def fitted(number: int, low: int = MIN_INT, high: int = MAX_INT) -> int:
    if not low <= number <= high:
        raise Panic("Overflow")
    return number


def binary(symbol: str, left: Value, right: Value, wraps: bool) -> Value:
    """`wraps` says whether the program was built with `--overflow=wrap`."""
    if symbol in ("==", "!="):
        return tetra(equal(left, right) == (symbol == "=="))
    if symbol in _ORDER:
        return tetra(_ORDER[symbol](_number(left), _number(right)))
    if symbol in _LOGIC:
        return tetra(_LOGIC[symbol](holds(left), holds(right)))
    if symbol == "to":
        if right - left > MAX_SIZE:
            raise Undecided("a range is too large")
        return tuple(range(left, right + 1))
    if symbol == "**":
        return _power(left, right)
    if symbol == "/":
        return _divide(float(left), float(right))
    if isinstance(left, int | Byte):
        return _integer(symbol, left, right, wraps)
    return modest(_ARITHMETIC[symbol](left, right))


def _number(value: Value) -> Value:
    return value.number if isinstance(value, Byte) else value


def _integer(symbol: str, left: int | Byte, right: int | Byte, wraps: bool) -> int | Byte:
    if symbol in ("//", "%") and _number(right) == 0:
        raise Panic("DivideByZero")
    exact = _ARITHMETIC[_WRAPPING.get(symbol, symbol)](_number(left), _number(right))
    wraps = symbol in _WRAPPING or (wraps and symbol in _WRAPPING.values())
    if isinstance(left, Byte):
        return Byte(exact % 256 if wraps else fitted(exact, 0, 255))
    return wrapped(exact) if wraps else fitted(exact)


def _power(base: int, exponent: int) -> int:
    if exponent < 0:
        if base == 0:
            raise Panic("DivideByZero")
        return int(base ** (exponent % 2)) if abs(base) == 1 else 0
    # Any base but 0, 1 and -1 has overflowed by the 64th power, and those three only alternate.
    return fitted(base ** min(exponent, 64 + exponent % 2))


def _divide(left: float, right: float) -> float:
    if right != 0:
        return left / right
    return left * math.copysign(math.inf, right)
