"""Built-ins on numbers, and conversions to them."""

from __future__ import annotations

from doxac.check import typed
from doxac.ir import ops
from doxac.ir.messages import MARKS, does_not_fit, with_article
from doxac.ir.nodes import Constant, Place, Value, Variable, integer, known_integer
from doxac.lower.builtins.call import BuiltinCall, inline
from doxac.lower.context import Lowerer
from doxac.lower.operators import coerce
from doxac.lower.places import narrow
from doxac.types import BYTE, FLOAT, INT, MIN_INT, STRING, Union

ZERO = integer(0)
BINARY = {
    "min": ops.MINIMUM,
    "max": ops.MAXIMUM,
    "compare": ops.ORDER,
    "band": ops.AND,
    "bor": ops.OR,
    "bxor": ops.XOR,
}


@inline(*BINARY)
def binary(lowerer: Lowerer, call: BuiltinCall) -> Value:
    return lowerer.compute(BINARY[call.name], call.success, *call.arguments())


@inline("least", "greatest")
def extreme(lowerer: Lowerer, call: BuiltinCall) -> Value:
    a, b = call.arguments()
    with lowerer.when(lowerer.test(ops.LESS, *((b, a) if call.name == "least" else (a, b)))):
        call.finish(b)
    return a


@inline("bnot")
def bitwise_not(lowerer: Lowerer, call: BuiltinCall) -> Value:
    (value,) = call.arguments()
    ones = Constant(value.type, 255 if value.type is BYTE else -1)
    return lowerer.compute(ops.XOR, value.type, value, ones)


@inline("shl", "shr")
def shift(lowerer: Lowerer, call: BuiltinCall) -> Value:
    value, count = call.arguments()
    width = 8 if value.type is BYTE else 64
    if known_integer(count) not in range(width):
        written = f"@{call.name}({MARKS[value.type]}, {MARKS[count.type]})"
        detail = f"{written}, but {with_article(value.type)} shifts by 0 to {width - 1}"
        is_valid = lowerer.test(ops.IN_BOUNDS, count, integer(width))
        call.fail_unless(is_valid, "InvalidRange", detail, value, count)
    op = ops.SHIFT_LEFT if call.name == "shl" else ops.SHIFT_RIGHT
    return lowerer.compute(op, value.type, value, coerce(lowerer, count, value.type))


@inline("abs")
def absolute(lowerer: Lowerer, call: BuiltinCall) -> Value:
    (value,) = call.arguments()
    if value.type is FLOAT:
        return lowerer.compute(ops.FLOAT_FUNCTION, FLOAT, value, detail="fabs")
    if value.type is BYTE:
        return value
    is_least = lowerer.test(ops.EQUAL, value, integer(MIN_INT))
    call.fail_if(is_least, "Overflow", does_not_fit("@abs(%i)", INT), value)
    return lowerer.integer(ops.MAXIMUM, value, lowerer.integer(ops.SUBTRACT, ZERO, value))


@inline("div")
def divide(lowerer: Lowerer, call: BuiltinCall) -> Value:
    dividend, divisor = call.arguments()
    if call.handles("DivideByZero"):
        call.fail_if(lowerer.test(ops.EQUAL, divisor, ZERO), "DivideByZero")
    if call.handles("Overflow"):
        with lowerer.when(lowerer.test(ops.EQUAL, divisor, integer(-1))):
            call.fail_if(lowerer.test(ops.EQUAL, dividend, integer(MIN_INT)), "Overflow")
    return lowerer.compute(ops.FLOOR_DIVIDE, INT, dividend, divisor, checked=True)


def truncated(lowerer: Lowerer, call: BuiltinCall, value: Value) -> Value:
    limit = 2.0**63
    detail = does_not_fit("%f", INT)
    is_below = lowerer.test(ops.LESS, value, Constant(FLOAT, limit))  # which nan is not
    call.fail_unless(is_below, "Overflow", detail, value)
    call.fail_if(lowerer.test(ops.LESS, value, Constant(FLOAT, -limit)), "Underflow", detail, value)
    return lowerer.compute(ops.CAST, INT, value)


@inline("round", "floor", "ceil")
def rounded(lowerer: Lowerer, call: BuiltinCall) -> Value:
    (value,) = call.arguments()
    if value.type is not FLOAT:
        return coerce(lowerer, value, INT)
    whole = lowerer.compute(ops.FLOAT_FUNCTION, FLOAT, value, detail=call.name)
    return truncated(lowerer, call, whole)


@inline("int", "float", "byte")
def conversion(lowerer: Lowerer, call: BuiltinCall) -> Value:
    (value,) = call.arguments()
    convert = {"int": to_int, "float": to_float, "byte": to_byte}[call.name]
    if not isinstance(value.type, Union):
        return convert(lowerer, call, value)
    *tested, last = value.type.members
    for member in tested:
        with lowerer.when(lowerer.test(ops.HOLDS, value, detail=member)):
            call.finish(convert(lowerer, call, lowerer.load(narrow(lowerer, Place(value), member))))
    return convert(lowerer, call, lowerer.load(narrow(lowerer, Place(value), last)))


def to_float(lowerer: Lowerer, call: BuiltinCall, value: Value) -> Value:
    if value.type is STRING:
        return call.runtime("dx_parse_float", FLOAT, value)
    return coerce(lowerer, value, FLOAT)


def to_int(lowerer: Lowerer, call: BuiltinCall, value: Value) -> Value:
    if value.type is FLOAT:
        return truncated(lowerer, call, value)
    if value.type is not STRING:
        return coerce(lowerer, value, INT)
    # Scanners convert one digit at a time, which is not worth a call.
    number = Variable("", INT)
    with lowerer.block() as parsed:
        with lowerer.when(has_length(lowerer, value, 1)):
            code = coerce(lowerer, lowerer.compute(ops.FIRST_BYTE, BYTE, value), INT)
            lowerer.assign(number, lowerer.integer(ops.SUBTRACT, code, integer(ord("0"))))
            with lowerer.when(lowerer.test(ops.IN_BOUNDS, number, integer(10))):
                lowerer.jump(parsed)
        lowerer.assign(number, call.runtime("dx_parse_int", INT, value))
    return number


def has_length(lowerer: Lowerer, text: Value, length: int) -> Value:
    return lowerer.test(ops.EQUAL, lowerer.length(Place(text)), integer(length))


def only_byte(lowerer: Lowerer, call: BuiltinCall, text: Value) -> Value:
    """Of a string that is one byte or empty."""
    call.fail_if(has_length(lowerer, text, 0), "ParseFailed", '""', ZERO)
    return lowerer.compute(ops.FIRST_BYTE, BYTE, text)


def to_byte(lowerer: Lowerer, call: BuiltinCall, value: Value) -> Value:
    if value.type is BYTE:
        return value
    if isinstance(call.node.arguments[0], typed.Character):
        return only_byte(lowerer, call, value)
    if value.type is STRING:
        with lowerer.when(lowerer.test(ops.LESS, lowerer.length(Place(value)), integer(2))):
            call.finish(only_byte(lowerer, call, value))
        number = call.runtime("dx_parse_byte", INT, value)
    else:
        number = to_int(lowerer, call, value)
    with lowerer.unless(lowerer.test(ops.IN_BOUNDS, number, integer(256))):
        detail = does_not_fit("%i", BYTE)
        call.fail_if(lowerer.test(ops.LESS, number, ZERO), "Underflow", detail, number)
        call.fail("Overflow", detail, number)
    return lowerer.compute(ops.CAST, BYTE, number)
