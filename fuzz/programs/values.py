"""The evaluator's values, with their printed form and their equality.

A value never changes, so holding one is holding a deep copy. The one exception is `Shared`,
which only `@copy` makes. An array is a tuple, a map a dict, and a string is bytes.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from itertools import islice
from typing import Any

from fuzz.programs import types

# The generator writes only well-typed programs, so the evaluator need not tell values apart.
Value = Any

MAX_INT = 2**63 - 1
MIN_INT = -(2**63)
MAX_SIZE = 400


class Undecided(Exception):
    """The program is of no use as a test: the spec leaves its result open, or it is too large."""


class Panic(Exception):
    """The program panics, with a message that starts with this text."""


class Failure(Panic):
    """A built-in has failed, which is a panic unless the program asked for the error."""


@dataclass(frozen=True)
class Byte:
    """A `byte`."""

    number: int


@dataclass(frozen=True)
class Word:
    """A tetra, an enum's variant or `nothing`."""

    type: types.Scalar
    printed: str


@dataclass(frozen=True)
class Record:
    """A struct's value, or a tuple's with its positions as the names."""

    type: types.Struct
    fields: dict[str, Value]

    def __hash__(self) -> int:
        """For a map's key."""
        return hash(frozenset(self.fields.items()))


@dataclass(frozen=True)
class Closure:
    """A function value."""

    arity: int
    call: Callable[..., Value]


@dataclass(frozen=True)
class Missed:
    """What a lookup or a built-in gives when it fails: `nothing` or an error, but no stored one."""

    reason: Word


@dataclass(eq=False)
class Shared:
    """An array or a map that `@copy` has shared."""

    held: Value


TRUE, FALSE, BOTH, NEITHER = (Word(types.TETRA, it) for it in ("true", "false", "both", "neither"))
NOTHING = Word(types.NOTHING, "nothing")
_ANY_TUPLE = types.Struct("tuple")


def tuple_of(items: Iterable[Value]) -> Record:
    return Record(_ANY_TUPLE, {str(position): it for position, it in enumerate(items)})


def is_tuple(value: Value) -> bool:
    return isinstance(value, Record) and value.type is _ANY_TUPLE


def variant(enum: types.Scalar, name: str) -> Word:
    return Word(enum, f".{name}")


def variants(enum: types.Scalar) -> tuple[Word, ...]:
    return tuple(variant(enum, name) for name in types.VARIANTS[enum])


def tetra(truth: bool) -> Word:
    return TRUE if truth else FALSE


def magnitude(value: Value) -> Value:
    """A byte's number, and anything else as it is."""
    return value.number if isinstance(value, Byte) else value


def rank(value: Value) -> tuple[Value, ...]:
    """A key that orders numbers, with `nan` last, strings, or tuples of those."""
    if is_tuple(value):
        return False, *map(rank, value.fields.values())
    is_nan = isinstance(value, float) and math.isnan(value)
    return is_nan, 0 if is_nan else magnitude(value)


def holds(condition: Value) -> bool:
    return condition is TRUE or condition is BOTH


def plain(value: Value) -> Value:
    """What a value holds at this moment, whether or not it is shared."""
    return value.held if isinstance(value, Shared) else value


def parts(value: Value) -> Iterator[Value]:
    """A value and everything inside it."""
    yield value
    value = plain(value)
    if isinstance(value, Record):
        value = value.fields
    if isinstance(value, tuple | dict):
        for inner in value.values() if isinstance(value, dict) else value:
            yield from parts(inner)


def modest(value: Value) -> Value:
    """The value, unless it is so large that the test would be slow."""
    if isinstance(value, bytes):
        too_large = len(value) > MAX_SIZE
    else:
        too_large = any(True for _ in islice(parts(value), MAX_SIZE, None))
    if too_large:
        raise Undecided("a value is too large")
    return value


def is_member(value: Value, of: types.Type) -> bool:
    """Whether a union's value is of a type that consists of some of its members."""
    value = plain(value)
    if isinstance(value, tuple | dict):
        return any(isinstance(member, types.Array | types.Map) for member in types.members(of))
    if isinstance(value, Closure):
        return any(isinstance(member, types.Callback) for member in types.members(of))
    if isinstance(value, Word):
        one_variant = types.Scalar(f"{value.type}{value.printed}")
        return not {value.type, one_variant}.isdisjoint(types.members(of))
    if is_tuple(value):
        return any(isinstance(member, types.Tuple) for member in types.members(of))
    if isinstance(value, Record):
        return value.type in types.members(of)
    return _SCALAR_TYPES[type(value)] in types.members(of)


_SCALAR_TYPES = {int: types.INT, float: types.FLOAT, Byte: types.BYTE, bytes: types.STRING}


DEFAULTS: dict[types.Type, Value] = {
    types.INT: 0,
    types.FLOAT: 0.0,
    types.BYTE: Byte(0),
    types.TETRA: FALSE,
    types.STRING: b"",
    types.NOTHING: NOTHING,
    **{enum: variants(enum)[0] for enum in (*types.OWN_ENUMS, types.ERROR)},
}


def equal(left: Value, right: Value) -> bool:
    """`==`. Python's own would take an array to equal itself even if it held `nan`."""
    left, right = plain(left), plain(right)
    if type(left) is not type(right):
        return False
    if isinstance(left, tuple):
        return len(left) == len(right) and all(map(equal, left, right))
    if isinstance(left, dict):
        return left.keys() == right.keys() and all(equal(left[key], right[key]) for key in left)
    if isinstance(left, Record):
        return left.type is right.type and equal(left.fields, right.fields)
    return bool(left == right)


def clone(value: Value) -> Value:
    value = plain(value)
    if isinstance(value, tuple):
        return tuple(map(clone, value))
    if isinstance(value, dict):
        return {key: clone(inner) for key, inner in value.items()}
    if isinstance(value, Record):
        return Record(value.type, clone(value.fields))
    return value


def type_name(value: Value) -> bytes:
    if isinstance(value, Word | Record):
        return value.type.name.encode()
    kinds = {tuple: "array", dict: "map", Closure: "function"}
    return (kinds.get(type(value)) or _SCALAR_TYPES[type(value)].name).encode()


_ESCAPES = {b"\\": rb"\\", b'"': rb"\"", b"\n": rb"\n", b"\r": rb"\r", b"\t": rb"\t"}


def printed(value: Value) -> bytes:
    return value if isinstance(value, bytes) else printed_inside(value)


def printed_inside(value: Value) -> bytes:
    match plain(value):
        case int(number):
            return b"%d" % number
        case bytes(text):
            return b'"%s"' % re.sub(rb'[\\"\n\r\t]', lambda it: _ESCAPES[it[0]], text)
        case tuple(items):
            return b"[%s]" % b", ".join(map(printed_inside, items))
        case dict(entries):
            pairs = (b": ".join(map(printed_inside, entry)) for entry in entries.items())
            return b"{%s}" % b", ".join(pairs)
        case Record(of, fields) if of is _ANY_TUPLE:
            return b"(%s)" % b", ".join(map(printed_inside, fields.values()))
        case Record(_, fields):
            named = (b"%s: %s" % (key.encode(), printed_inside(it)) for key, it in fields.items())
            return b"{ %s }" % b", ".join(named)
        case Word(_, word):
            return word.encode()
        case Byte(number):
            return b"0x%02X" % number
        case float(real):
            return _printed_float(real).encode()
    return b"function"


def _printed_float(real: float) -> str:
    if not math.isfinite(real):
        return repr(real)
    digits = format(Decimal(repr(real)), "f")
    return digits if "." in digits else digits + ".0"
