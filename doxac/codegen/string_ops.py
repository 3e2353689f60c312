"""The instructions that read or change a string."""

from __future__ import annotations

from doxac.codegen import building, printing, strings
from doxac.codegen.frame import Frame, emits, tetra
from doxac.codegen.layout import Words
from doxac.codegen.memory import Address
from doxac.codegen.strings import STRING_WORDS
from doxac.codegen.writer import i64
from doxac.ir import ops
from doxac.ir.nodes import CharacterClass, Instruction
from doxac.types import STRING, Array


@emits(ops.CHARACTER)
def character(frame: Frame, instruction: Instruction) -> Words:
    text, (index,) = map(frame.words, instruction.operands)
    view = frame.views.get(instruction.operands[0], [])
    if index == i64(0):
        return strings.initial(frame, None, text)
    if instruction.checked:
        return strings.character(frame, bool(view), text + view, index, frame.site)
    return [*strings.byte_at(frame, bool(view), text + view, index), i64(1)]


@emits(ops.WHOLE_CHARACTER)
def whole_character(frame: Frame, instruction: Instruction) -> Words:
    text, (index,) = map(frame.words, instruction.operands)
    view = frame.views.get(instruction.operands[0], [])
    return strings.whole_character(frame, bool(view), text + view, index)


@emits(ops.HAS_ONE_BYTE_CHARACTERS)
def has_one_byte_characters(frame: Frame, instruction: Instruction) -> Words:
    text = frame.all_words(instruction.operands)
    return tetra(frame, *strings.has_one_byte_characters(frame, None, text))


@emits(ops.FIRST_BYTE)
def first_byte(frame: Frame, instruction: Instruction) -> Words:
    return [frame.cast("trunc", frame.all_words(instruction.operands)[0], "i8")]


@emits(ops.IN_CLASS)
def in_class(frame: Frame, instruction: Instruction) -> Words:
    members, has_empty = instruction.detail_as(CharacterClass)
    flags = bytes(byte in members for byte in range(256))
    position, length = frame.all_words(instruction.operands)
    if has_empty != flags[0]:  # the empty string has the same word as a NUL
        flags, position = bytes([has_empty, *flags]), frame.binary("add", position, length)
    return tetra(frame, strings.flag_at(frame, flags, position))


@emits(ops.SUBSTRING)
def substring(frame: Frame, instruction: Instruction) -> Words:
    text, (start,), (count,) = map(frame.words, instruction.operands)
    if not frame.may_inline:
        return frame.external("dx_substring", STRING_WORDS, *text, start, count)
    return [*strings.substring(frame, None, text, start, count), count]


@emits(ops.EQUAL_PART)
def equal_part(frame: Frame, instruction: Instruction) -> Words:
    words = frame.all_words(instruction.operands)
    return tetra(frame, strings.equal(frame, words[:2], strings.part_of(frame, words[2:])))


def change_string(frame: Frame, instruction: Instruction, holder: Address, words: Words) -> None:
    """`words` are those of the operands after the place."""
    text = holder.read(STRING)
    if instruction.op in (ops.APPEND, ops.SHOW):
        show = printing.show_inside if instruction.detail == "quoted" else printing.show
        text = show(frame, instruction.operands[1].type, text, words)
    elif instruction.op is ops.APPEND_ALL:
        pieces = [words[start : start + 2] for start in range(0, len(words), 2)]
        text = building.append_all(frame, text, pieces)
    elif instruction.op is ops.APPEND_PART:
        text = building.append_all(frame, text, [strings.part_of(frame, words)])
    elif instruction.op is ops.JOIN:
        kind = instruction.operands[1].type
        assert isinstance(kind, Array)
        text = printing.join(frame, kind, text, words[:2], words[2:])
    else:
        symbol = "dx_splice" if instruction.op is ops.SPLICE else "dx_string_reserve"
        text = frame.external(symbol, STRING_WORDS, *text, *words)
    holder.write(STRING, text)
