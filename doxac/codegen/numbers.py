"""Arithmetic. An `int` is a signed i64, a `byte` an unsigned i8."""

from __future__ import annotations

from doxac.builtins.errors import errors
from doxac.codegen.constants import double, string
from doxac.codegen.layout import Word, Words
from doxac.codegen.writer import Local, Writer, bare, generated, i64, like, type_of
from doxac.ir import messages, ops
from doxac.ir.ops import Op
from doxac.types import BYTE, INT, MAX_INT, MIN_INT

EXACT = {ops.ADD: "add", ops.SUBTRACT: "sub", ops.MULTIPLY: "mul"}
PLAIN = {
    ops.WRAPPING_ADD: "add",
    ops.WRAPPING_SUBTRACT: "sub",
    ops.WRAPPING_MULTIPLY: "mul",
    ops.DIVIDE: "fdiv",
    ops.QUOTIENT: "udiv",
    ops.REMAINDER: "urem",
    ops.AND: "and",
    ops.OR: "or",
    ops.XOR: "xor",
    ops.SHIFT_LEFT: "shl",
    ops.SHIFT_RIGHT: "lshr",
}
ARITHMETIC = (*EXACT, *PLAIN, ops.FLOOR_DIVIDE, ops.MODULO, ops.POWER, ops.MINIMUM, ops.MAXIMUM)


def panic_if(writer: Writer, condition: Word, error: str, site: Word) -> None:
    with writer.when(condition, likely=False):
        writer.panic("dx_panic_error", site, i64(errors(error)[0].code))


def overflow_if(writer: Writer, condition: Word, op: Op, a: Word, b: Word, site: Word) -> None:
    with writer.when(condition, likely=False):
        message = messages.overflow(op, BYTE if type_of(a) == "i8" else INT)
        operands = [writer.cast("zext", word, "i64") for word in (a, b)]
        pattern = string(writer.module, message.encode())
        writer.panic("dx_panic_with_integers", site, *pattern, *operands)


def with_overflow(writer: Writer, op: Op, a: Word, b: Word) -> Words:
    type = type_of(a)
    name = f"llvm.{'u' if type == 'i8' else 's'}{EXACT[op]}.with.overflow.{type}"
    return writer.external(name, [type, "i1"], a, b)


def arithmetic(writer: Writer, op: Op, a: Word, b: Word, site: Word | None) -> Word:
    """Without a site it is known not to fail."""
    type = type_of(a)
    if op in PLAIN:
        return writer.binary(PLAIN[op], a, b)
    if type == "double":
        return float_arithmetic(writer, op, a, b)
    if op in (ops.MINIMUM, ops.MAXIMUM):
        return writer.intrinsic(("u" if type == "i8" else "s") + op.name[:3], a, b)
    if op in EXACT:
        if site is None:
            return writer.binary(f"{EXACT[op]} {'nuw' if type == 'i8' else 'nsw'}", a, b)
        result, overflowed = with_overflow(writer, op, a, b)
        overflow_if(writer, overflowed, op, a, b, site)
        return result
    if op is ops.POWER:
        return power(writer, type, a, b, site or "ptr null")[0]
    a, b = (writer.cast("zext", word, "i64") for word in (a, b))
    return writer.cast("trunc", division(writer, op, a, b, site), type)


def division(writer: Writer, op: Op, a: Word, b: Word, site: Word | None) -> Word:
    divisor = int(bare(b)) if bare(b).isdigit() else 0
    if divisor and not divisor & (divisor - 1):
        if op is ops.MODULO:
            return writer.binary("and", a, divisor - 1)
        return writer.binary("ashr", a, divisor.bit_length() - 1)
    if divisor:
        return by_positive(writer, op, a, b)
    return by_anything(writer, op, a, b, site or "ptr null")[0]


def by_positive(writer: Writer, op: Op, a: Word, b: Word) -> Word:
    remainder = writer.binary("srem", a, b)
    all_ones_if_negative = writer.binary("ashr", remainder, 63)
    if op is ops.MODULO:
        return writer.binary("add nsw", remainder, writer.binary("and", all_ones_if_negative, b))
    return writer.binary("add nsw", writer.binary("sdiv", a, b), all_ones_if_negative)


@generated(["i64"], "alwaysinline")
def by_anything(writer: Writer, op: Op, a: Word, b: Word, site: Word) -> Words:
    with writer.when(writer.compare("sle", b, 0), likely=False):
        panic_if(writer, writer.compare("eq", b, 0), "DivideByZero", site)
        if op is ops.FLOOR_DIVIDE:
            extreme = writer.binary(
                "and", writer.compare("eq", a, MIN_INT), writer.compare("eq", b, -1)
            )
            overflow_if(writer, extreme, op, a, b, site)
        writer.ret(by_negative(writer, op, a, b))
    return [by_positive(writer, op, a, b)]


@generated(["i64"], "cold noinline")
def by_negative(writer: Writer, op: Op, a: Word, b: Word) -> Words:
    with writer.when(writer.compare("eq", b, -1)):
        writer.ret([i64(0) if op is ops.MODULO else writer.binary("sub", i64(0), a)])
    remainder = writer.binary("srem", a, b)
    is_off = writer.compare("sgt", remainder, 0)
    if op is ops.MODULO:
        return [writer.binary("add", remainder, writer.select(is_off, b, i64(0)))]
    return [writer.binary("sub", writer.binary("sdiv", a, b), writer.cast("zext", is_off, "i64"))]


@generated(lambda type: [type], "inlinehint")
def power(writer: Writer, type: str, base: Word, exponent: Word, site: Word) -> Words:
    def is_odd(number: Word) -> Word:
        return writer.cast("trunc", number, "i1")

    def multiply(product: Local, by: Word) -> None:
        exact, overflowed = with_overflow(writer, ops.MULTIPLY, product.word, by)
        overflow_if(writer, overflowed, ops.POWER, base, exponent, site)
        product.set(exact)

    if type == "i64":
        with writer.when(writer.compare("slt", exponent, 0), likely=False):
            panic_if(writer, writer.compare("eq", base, 0), "DivideByZero", site)
            is_unit = writer.compare("ule", writer.binary("add", base, 1), 2)
            of_unit = writer.select(is_odd(exponent), base, i64(1))
            writer.ret([writer.select(is_unit, of_unit, i64(0))])
    result, factor, left = writer.local(like(base, 1)), writer.local(base), writer.local(exponent)
    with writer.loop() as done:
        with writer.when(is_odd(left.word)):
            multiply(result, factor.word)
        left.set(writer.binary("lshr", left.word, 1))
        writer.require(writer.compare("ne", left.word, 0), done)
        multiply(factor, factor.word)
    return result.words


def float_arithmetic(writer: Writer, op: Op, a: Word, b: Word) -> Word:
    if op in EXACT:
        return writer.binary("f" + EXACT[op], a, b)
    if op is ops.MODULO:
        return float_modulo(writer, None, a, b)[0]
    if op is not ops.POWER:
        return writer.intrinsic(op.name, a, b)
    if b == double(2.0):
        return writer.binary("fmul", a, a)
    return call_libm(writer, "pow", a, b)


def call_libm(writer: Writer, symbol: str, *arguments: Word) -> Word:
    """LLVM may move or drop the call, but not replace it with what might round differently."""
    name = writer.module.declare(symbol, "double", ["double"] * len(arguments), "nobuiltin")
    return writer.call(name, ["double"], list(arguments), " nobuiltin memory(none) willreturn")[0]


@generated(["double"])
def float_modulo(writer: Writer, _: None, a: Word, b: Word) -> Words:
    zero = double(0.0)
    remainder = writer.binary("frem", a, b)
    with writer.when(writer.compare("oeq", remainder, zero)):
        writer.ret([writer.intrinsic("copysign", zero, b)])
    signs = (writer.compare("olt", number, zero) for number in (remainder, b))
    return [
        writer.select(writer.binary("xor", *signs), writer.binary("fadd", remainder, b), remainder)
    ]


def cast_number(writer: Writer, value: Word, type: str) -> Word:
    source = type_of(value)
    if type == "double":
        return writer.cast("uitofp" if source == "i8" else "sitofp", value, type)
    if source == "double":
        return writer.cast("fptosi", value, type)
    return writer.cast("zext" if source == "i8" else "trunc", value, type)


def negation(writer: Writer, value: Word) -> Word:
    """Swaps `true` and `false`, and leaves `both` and `neither`."""
    flip = writer.cast("zext", writer.compare("ult", value, 2), "i8")
    return writer.binary("xor", value, flip)


def range_length(writer: Writer, first: Word, last: Word) -> Word:
    steps = writer.intrinsic("umin", writer.binary("sub", last, first), i64(MAX_INT - 1))
    is_empty = writer.compare("sgt", first, last)
    return writer.select(is_empty, like(first, 0), writer.binary("add nsw", steps, 1))
