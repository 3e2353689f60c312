"""What the built-ins on numbers give, and the conversions to numbers."""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Callable
from fractions import Fraction
from itertools import accumulate

from fuzz.programs.operators import binary, promoted, shown, wrapped
from fuzz.programs.textual import trimmed
from fuzz.programs.values import (
    MAX_INT,
    MIN_INT,
    Byte,
    Failure,
    Panic,
    Undecided,
    Value,
    magnitude,
    printed_inside,
    rank,
)

_WHOLE = re.compile(rb"[+-]?(\d+|0x[0-9a-fA-F]+)")
_REAL = re.compile(rb"[+-]?(\d+|\d*\.\d+)([eE][+-]?\d+)?|-?inf|nan")
_DOUBTFUL = re.compile(rb"[+-]?(\d+\.(e[+-]?\d+)?|0x[0-9a-f.p+-]+|inf|infinity|nan)", re.I)


def _misfit(number: float, written: str, kind: str = "an int") -> Failure:
    return Failure(f"{'Underflow' if number < 0 else 'Overflow'}: {written} does not fit {kind}")


def _within(number: int, written: str) -> int:
    if not MIN_INT <= number <= MAX_INT:
        raise _misfit(number, written)
    return number


def _rounding(to_whole: Callable[[Fraction], int]) -> Callable[[float], int]:
    def rounded(real: float) -> int:
        if not math.isfinite(real):
            raise _misfit(real, shown(real))
        return _within(to_whole(Fraction(real)), shown(real))

    return rounded


def _half_away(exact: Fraction) -> int:
    return math.trunc(exact + Fraction(-1 if exact < 0 else 1, 2))


def _parsed(text: bytes) -> int | float:
    text = trimmed(text)
    if _WHOLE.fullmatch(text):
        return int(text, 16 if b"x" in text else 10)
    if _REAL.fullmatch(text):
        return float(text)
    if _DOUBTFUL.fullmatch(text):
        raise Undecided("whether this is a number")
    raise Failure("ParseFailed")


def _to_int(value: Value) -> int:
    number = _parsed(value) if isinstance(value, bytes) else magnitude(value)
    if isinstance(number, int):
        return _within(number, printed_inside(value).decode())
    if isinstance(value, bytes) and (len(value) > 15 or not abs(number) < 2**53):
        raise Undecided("whether the text is rounded to a float on the way")
    return _rounding(math.trunc)(number)


def _to_float(value: Value) -> float:
    if not isinstance(value, bytes):
        return float(magnitude(value))
    number = _parsed(value)
    if b"x" not in value:
        return float(trimmed(value))
    if not 0 < abs(number) <= MAX_INT:
        raise Undecided("the sign of a hex zero, or a hex number that is no int")
    return float(number)


def _to_num(text: bytes) -> float | None:
    try:
        return _to_float(text)
    except Failure:
        return None


def _to_byte(value: Value) -> Byte:
    if isinstance(value, bytes) and len(value) == 1:
        return Byte(value[0])
    number = _to_int(value)
    if not 0 <= number <= 255:
        raise _misfit(number, shown(number), "a byte")
    return Byte(number)


def _strint(text: bytes) -> int:
    digits = trimmed(text)
    number = int(digits) if re.fullmatch(rb"[+-]?\d+", digits) else 0
    return number if MIN_INT <= number <= MAX_INT else 0


def _fixed(real: float, digits: int) -> bytes:
    if math.isnan(real):
        raise Undecided("the sign that C prints for nan")
    return b"%.*f" % (digits, real)


def _absolute(number: Value) -> Value:
    return abs(number) if isinstance(number, float) else _within(abs(number), f"@abs({number})")


def _extreme(choose: Callable[..., Value]) -> Callable[[Value, Value], Value]:
    def extreme(left: Value, right: Value) -> Value:
        left, right = promoted(left, right)
        if rank(left)[0] or rank(right)[0]:
            return math.nan
        if rank(left) == rank(right) and repr(left) != repr(right):
            raise Undecided("which of the two zeros is the less")
        return choose(left, right, key=rank)

    return extreme


def total(items: tuple[Value, ...], zero: Value, wraps: bool) -> Value:
    """`.sum()`."""
    if items and all(repr(it) == "-0.0" for it in items):
        raise Undecided("whether a sum starts from zero or from its first element")
    sums = list(accumulate(map(magnitude, items), initial=zero))
    if isinstance(zero, int) and not all(MIN_INT <= it <= MAX_INT for it in sums):
        raise Undecided("whether .sum() wraps") if wraps else Panic("Overflow")
    return sums[-1]


def _divide(left: int, right: int) -> int:
    if right == 0:
        raise Failure("DivideByZero")
    return _within(left // right, f"{left} // {right}")


def _bitwise(combine: Callable[[int, int], int]) -> Callable[[Value, Value], Value]:
    def bitwise(left: Value, right: Value) -> Value:
        left, right = promoted(left, right)
        return _like(left, combine(magnitude(left), magnitude(right)))

    return bitwise


def _shifting(name: str, shift: Callable[[int, int], int]) -> Callable[[Value, int], Value]:
    def shifted(number: Value, count: int) -> Value:
        width, kind = (8, "a byte") if isinstance(number, Byte) else (64, "an int")
        if not 0 <= count < width:
            call = f"{name}({shown(number)}, {count})"
            raise Failure(f"InvalidRange: {call}, but {kind} shifts by 0 to {width - 1}")
        return _like(number, shift(magnitude(number) % 2**width, count))

    return shifted


def _like(model: Value, bits: int) -> Value:
    return Byte(bits % 256) if isinstance(model, Byte) else wrapped(bits)


READERS: dict[str, Callable[..., Value]] = {
    "-": lambda number: -number if isinstance(number, float) else binary("-", 0, number, False),
    "@abs": _absolute,
    "@min": _extreme(min),
    "@max": _extreme(max),
    "@compare": lambda left, right: (rank(left) > rank(right)) - (rank(left) < rank(right)),
    "@round": _rounding(_half_away),
    "@floor": _rounding(math.floor),
    "@ceil": _rounding(math.ceil),
    "@div": _divide,
    "@band": _bitwise(operator.and_),
    "@bor": _bitwise(operator.or_),
    "@bxor": _bitwise(operator.xor),
    "@bnot": lambda number: _like(number, ~magnitude(number)),
    "@shl": _shifting("@shl", operator.lshift),
    "@shr": _shifting("@shr", operator.rshift),
    "@int": _to_int,
    "@float": _to_float,
    "@byte": _to_byte,
    "@fixed": _fixed,
    "@hex": lambda number: b"%x" % magnitude(number),
    ".min": lambda items: min(items, key=rank, default=None),
    ".max": lambda items: max(items, key=rank, default=None),
    ".to_num": _to_num,
    "strint": _strint,
}
