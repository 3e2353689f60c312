"""Calls that leave Doxa: of the runtime, of C and of Zig."""

from __future__ import annotations

from doxac.codegen.frame import Frame, emits
from doxac.codegen.layout import Word, Words, layout
from doxac.codegen.numbers import call_libm
from doxac.codegen.shortcuts import shortcut
from doxac.codegen.strings import STRING_WORDS, view_of
from doxac.codegen.writer import bare, result_type, type_of
from doxac.ir import ops
from doxac.ir.nodes import ForeignSymbol, Instruction
from doxac.types import BYTE, FLOAT, INT, NOTHING, STRING, TETRA, Type

# Functions of libm, with their numbers of arguments. IEEE 754 fixes the results of the first kind,
# so LLVM may work them out itself. It may only move the others, which it would round differently.
EXACT_MATH = dict.fromkeys(("sqrt", "fabs", "floor", "ceil", "trunc", "round"), 1)
EXACT_MATH |= {"copysign": 2, "fma": 3}
PURE_MATH = dict.fromkeys(("sin", "cos", "tan", "asin", "acos", "atan", "exp", "exp2"), 1)
PURE_MATH |= {"log": 1, "log2": 1, "log10": 1, "atan2": 2}
C_RESULTS: dict[Type, list[str]] = {
    INT: ["i64"],
    FLOAT: ["double"],
    BYTE: ["i8"],
    TETRA: ["i1"],
    NOTHING: [],
    STRING: ["ptr"],
}


def runtime_arguments(frame: Frame, instruction: Instruction) -> Words:
    words = frame.all_words(instruction.operands)
    return [frame.cast("zext", word, "i64") if type_of(word) == "i8" else word for word in words]


@emits(ops.RUNTIME)
def runtime(frame: Frame, instruction: Instruction) -> Words:
    """A byte or a truth value travels as an int64_t."""
    gives = layout(instruction.target.type).types if instruction.target else []
    widened = ["i64" if type == "i8" else type for type in gives]
    symbol = instruction.detail_as(str)
    words = shortcut(frame, instruction)
    if words is None:
        words = frame.external(symbol, widened, *runtime_arguments(frame, instruction))
    return [frame.cast("trunc", word, type) for word, type in zip(words, gives, strict=True)]


@emits(ops.PANIC)
def panic(frame: Frame, instruction: Instruction) -> None:
    frame.panic(instruction.detail_as(str), frame.site, *runtime_arguments(frame, instruction))


@emits(ops.FAILURE)
def failure(frame: Frame, instruction: Instruction) -> Words:
    return [frame.load("i64", frame.module.runtime_variable("dx_failure"))]


@emits(ops.FOREIGN)
def foreign(frame: Frame, instruction: Instruction) -> Words:
    symbol, abi = instruction.detail_as(ForeignSymbol)
    result = instruction.target.type if instruction.target else NOTHING
    types = [operand.type for operand in instruction.operands]
    if {result, *types} == {FLOAT} and symbol not in frame.module.replaced_symbols:
        if EXACT_MATH.get(symbol) == len(types):
            return [frame.intrinsic(symbol, *frame.all_words(instruction.operands))]
        if PURE_MATH.get(symbol) == len(types):
            return [call_libm(frame, symbol, *frame.all_words(instruction.operands))]

    arguments: Words = []
    copies: Words = []
    for operand in instruction.operands:
        words = frame.words(operand)
        if operand.type is STRING and abi == "c":
            words = frame.external("dx_to_c_string", ["ptr"], *words)
            copies += words
        elif operand.type is STRING:
            words = [view_of(frame, words), words[1]]
        elif operand.type is TETRA:
            words = [frame.cast("trunc", words[0], "i1")]
        arguments += words
    gives = ["ptr", "i64"] if result is STRING and abi == "zig" else C_RESULTS[result]
    parameters = [type_of(each) for each in arguments]
    name = frame.module.declare(symbol, result_type(gives), parameters, "nobuiltin")
    # A declaration does not say whether the function is variadic. Any can be called as if it were,
    # which on x86-64 tells it how many floats it is given.
    signature = f"({', '.join([*parameters, '...'])})"
    words = frame.call(name, gives, list(map(extended, arguments)), " nobuiltin", signature)
    # The result may point into an argument, so it is copied before they are freed.
    if result is STRING:
        copier = "dx_from_c_string" if abi == "c" else "dx_from_bytes"
        words = frame.external(copier, STRING_WORDS, *words)
    for copy in copies:
        frame.external("dx_free_c_string", [], copy)
    return [frame.cast("zext", words[0], "i8")] if result is TETRA else words


def extended(word: Word) -> Word:
    type = type_of(word)
    return f"{type} zeroext {bare(word)}" if type in ("i1", "i8") else word
