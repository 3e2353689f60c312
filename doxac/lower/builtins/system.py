"""Printing, describing values, `@panic` and `@syscall`."""

from __future__ import annotations

from typing import assert_never

from doxac.ir import ops
from doxac.ir.nodes import NO_VALUE, Place, Value, integer
from doxac.lower.builtins.call import BuiltinCall, inline
from doxac.lower.context import Lowerer
from doxac.lower.places import narrow
from doxac.lower.values import printed, text
from doxac.types import (
    BYTE,
    INT,
    STRING,
    Array,
    Enum,
    Flat,
    Map,
    Primitive,
    Signature,
    Struct,
    Tuple,
    Type,
    Union,
    Variant,
    fits,
    kind_of,
)


@inline("print", "println", "eprint", "eprintln")
def write(lowerer: Lowerer, call: BuiltinCall) -> None:
    lowerer.do(ops.RUNTIME, printed(lowerer, call.arguments()), detail=f"dx_{call.name}")


@inline("string")
def string(lowerer: Lowerer, call: BuiltinCall) -> Value:
    (value,) = call.arguments()
    raw = Array(BYTE)
    if isinstance(value.type, Union) and fits(raw, value.type):
        with lowerer.when(lowerer.test(ops.HOLDS, value, detail=raw)):
            data = lowerer.snapshot(lowerer.load(narrow(lowerer, Place(value), raw)))
            call.finish(lowerer.compute(ops.RUNTIME, STRING, data, detail="dx_pack"))
    return printed(lowerer, [value])


def kind_name(kind: Type) -> str:
    match kind := kind_of(kind):
        case Primitive() | Struct() | Enum():
            return kind.name
        case Variant():
            return kind.enum.name
        case Array() | Flat():
            return "array"
        case Map():
            return "map"
        case Tuple():
            return "tuple"
        case Signature():
            return "function"
        case Union():
            raise AssertionError("a union goes by the member that it holds")
        case _:
            assert_never(kind)


@inline("type")
def type_name(lowerer: Lowerer, call: BuiltinCall) -> Value:
    (value,) = call.arguments()
    *tested, last = value.type.members if isinstance(value.type, Union) else (value.type,)
    for member in tested:
        with lowerer.when(lowerer.test(ops.HOLDS, value, detail=member)):
            call.finish(text(kind_name(member)))
    return text(kind_name(last))


@inline("name", "info")
def variant_text(lowerer: Lowerer, call: BuiltinCall) -> Value:
    return lowerer.compute(ops.VARIANT_TEXT, STRING, *call.arguments(), detail=call.name)


@inline("panic")
def panic(lowerer: Lowerer, call: BuiltinCall) -> None:
    lowerer.do(ops.PANIC, printed(lowerer, call.arguments()), detail="dx_panic")


# What dx_syscall gives: a string's two words, where a negative length marks something else.
ANSWER = Struct("answer")
ANSWER.fields = {"word": INT, "length": INT}


@inline("syscall")
def syscall(lowerer: Lowerer, call: BuiltinCall) -> Value:
    answer = Place(call.runtime("dx_syscall", ANSWER, *call.arguments()))
    word, length = (lowerer.load(lowerer.field(answer, name)) for name in ANSWER.fields)
    for mark, value in ((-1, word), (-2, NO_VALUE)):
        with lowerer.when(lowerer.test(ops.EQUAL, length, integer(mark))):
            call.finish(value)
    return lowerer.compute(ops.STRUCT, STRING, word, length)
