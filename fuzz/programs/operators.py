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
    is_tuple,
    magnitude,
    modest,
    printed,
    rank,
    tetra,
)

_Operation = Callable[[Value, Value], Value]

_ORDER: dict[str, _Operation] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
COMPARISONS = (*_ORDER, "==", "!=")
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


def shown(number: Value) -> str:
    return printed(number).decode()


def _fitted(exact: int, left: int | Byte, symbol: str, right: int | Byte) -> int | Byte:
    """The result of an operator, as the type of its operands."""
    if isinstance(left, Byte) and 0 <= exact <= 255:
        return Byte(exact)
    if isinstance(left, int) and MIN_INT <= exact <= MAX_INT:
        return exact
    kind = "a byte" if isinstance(left, Byte) else "an int"
    raise Panic(f"Overflow: {shown(left)} {symbol} {shown(right)} does not fit {kind}")


def promoted(left: Value, right: Value) -> tuple[Value, Value]:
    """Two numbers as the wider of their types, and anything else as it is."""
    kinds = {type(left), type(right)}
    if len(kinds) == 1 or not kinds <= {Byte, int, float}:
        return left, right
    wider = float if float in kinds else int
    return wider(magnitude(left)), wider(magnitude(right))


def _is_rounded_beside(left: Value, right: Value) -> bool:
    is_mixed = {type(left), type(right)} == {int, float}
    return is_mixed and left != right and float(left) == float(right)


def binary(symbol: str, left: Value, right: Value, wraps: bool) -> Value:
    """`wraps` says whether the program was built with `--overflow=wrap`."""
    if symbol in COMPARISONS and _is_rounded_beside(left, right):
        raise Undecided("whether an int is rounded to be compared with a float")
    left, right = promoted(left, right)
    if symbol in ("==", "!="):
        return tetra(equal(left, right) == (symbol == "=="))
    if symbol in _ORDER and is_tuple(left):
        return tetra(_ORDER[symbol](rank(left), rank(right)))
    if symbol in _ORDER:
        return tetra(_ORDER[symbol](magnitude(left), magnitude(right)))
    if symbol in _LOGIC:
        return tetra(_LOGIC[symbol](holds(left), holds(right)))
    if symbol == "to":
        if right - left > MAX_SIZE:
            raise Undecided("a range is too large")
        return tuple(range(left, right + 1))
    if symbol == "**":
        return _power(left, right)
    if symbol == "%" and isinstance(left, float):
        return _float_modulo(left, right)
    if symbol == "/":
        return _divide(float(magnitude(left)), float(magnitude(right)))
    if isinstance(left, int | Byte):
        return _integer(symbol, left, right, wraps)
    return modest(_ARITHMETIC[symbol](left, right))


def _integer(symbol: str, left: int | Byte, right: int | Byte, wraps: bool) -> int | Byte:
    if symbol in ("//", "%") and magnitude(right) == 0:
        raise Panic("DivideByZero")
    exact = _ARITHMETIC[_WRAPPING.get(symbol, symbol)](magnitude(left), magnitude(right))
    if symbol in _WRAPPING or (wraps and symbol in _WRAPPING.values()):
        return Byte(exact % 256) if isinstance(left, Byte) else wrapped(exact)
    return _fitted(exact, left, symbol, right)


def _power(base: Value, exponent: Value) -> Value:
    if isinstance(base, Byte):
        return _fitted(base.number**exponent.number, base, "**", exponent)
    if isinstance(base, int):
        return _integer_power(base, exponent)
    try:
        return math.pow(base, exponent)
    except (ValueError, OverflowError):
        raise Undecided("Python does not give the result of C's pow") from None


def _float_modulo(left: float, right: float) -> float:
    if right == 0:
        return math.nan
    if math.isinf(right) or (left % right == 0 and min(math.copysign(1, left), right) < 0):
        raise Undecided("a remainder by infinity, or the sign of one that is zero")
    return left % right


def _integer_power(base: int, exponent: int) -> Value:
    if exponent < 0:
        if base == 0:
            raise Panic("DivideByZero")
        return int(base ** (exponent % 2)) if abs(base) == 1 else 0
    # Any base but 0, 1 and -1 has overflowed by the 64th power, and those three only alternate.
    return _fitted(base ** min(exponent, 64 + exponent % 2), base, "**", exponent)


def _divide(left: float, right: float) -> float:
    if right != 0:
        return left / right
    return left * math.copysign(math.inf, right)
