"""The common cases of some string functions of the runtime, which hot code then need not call.

In ASCII text a character's position is its byte's. The runtime notes in a long string's header how
much of it is ASCII (see characters.c), so only the first question about a string takes a call.
"""

from __future__ import annotations

from collections.abc import Callable

from doxac.codegen import strings
from doxac.codegen.frame import Frame
from doxac.codegen.layout import EXTRA, SHORT_STRING, Word, Words
from doxac.codegen.memory import header
from doxac.codegen.strings import STRING_WORDS, bytes_of, is_long
from doxac.codegen.writer import Writer, generated, i64
from doxac.ir.nodes import Constant, Instruction


def shortcut(frame: Frame, call: Instruction) -> Words | None:
    """The words of the call's result, as the runtime gives them, or None if it has no shortcut."""
    symbol, first = call.detail_as(str), call.operands[0] if call.operands else None
    if not frame.may_inline:
        return None
    if symbol == "dx_contains" and isinstance(first, Constant):
        return is_among_bytes(frame, first.value or b"", *map(frame.words, call.operands))
    if symbol not in SHORTCUTS:
        return None
    return SHORTCUTS[symbol](frame, symbol, *map(frame.words, call.operands))


def is_known_ascii(writer: Writer, text: Words) -> Word:
    rest = writer.local(writer.binary("and", text[0], 0x8080808080808080))
    with writer.when(is_long(writer, text)):
        rest.set(writer.binary("add", header(writer, bytes_of(writer, text), EXTRA), text[1]))
    return writer.compare("eq", rest.word, 0)


@generated(["i64"], "inlinehint")
def character_count(writer: Writer, symbol: str, text: Words) -> Words:
    with writer.when(is_known_ascii(writer, text), likely=True):
        writer.ret([text[1]])
    return writer.external(symbol, ["i64"], *text)


@generated(lambda symbol: STRING_WORDS if symbol == "dx_pick" else ["i64"], "inlinehint")
def character_at(writer: Writer, symbol: str, text: Words, position: Words) -> Words:
    length = [i64(1)] if symbol == "dx_pick" else []
    is_inside = writer.compare("ult", position[0], text[1])
    with writer.when(writer.binary("and", is_inside, is_known_ascii(writer, text)), likely=True):
        writer.store(i64(0), writer.module.runtime_variable("dx_failure"))
        writer.ret([*strings.byte_at(writer, False, text, position[0]), *length])
    return writer.external(symbol, ["i64"] * (1 + len(length)), *text, *position)


@generated(["i64"], "inlinehint")
def character_offset(writer: Writer, symbol: str, text: Words, position: Words) -> Words:
    is_inside = writer.compare("ule", position[0], text[1])
    with writer.when(writer.binary("and", is_inside, is_known_ascii(writer, text)), likely=True):
        writer.ret(position)
    return writer.external(symbol, ["i64"], *text, *position)


@generated(["i64"], "inlinehint")
def has_at_an_end(writer: Writer, symbol: str, text: Words, part: Words) -> Words:
    with writer.when(writer.compare("sgt", part[1], SHORT_STRING)):
        writer.ret(writer.external(symbol, ["i64"], *text, *part))
    with writer.when(writer.compare("sgt", part[1], text[1])):
        writer.ret([i64(0)])
    start = i64(0) if symbol == "dx_starts_with" else writer.binary("sub", text[1], part[1])
    same = writer.compare("eq", strings.word_of(writer, text, start, part[1]), part[0])
    return [writer.cast("zext", same, "i64")]


def is_among_bytes(writer: Writer, known: bytes, text: Words, part: Words) -> Words:
    """`@contains("aeiou", c)` reads a table."""
    flags = bytes(byte in known for byte in range(256))
    answer = writer.local(i64(0))
    with writer.block() as answered:
        with writer.when(writer.compare("eq", part[1], 1), likely=True, then_to=answered):
            answer.set(writer.cast("zext", strings.flag_at(writer, flags, part[0]), "i64"))
        answer.set(*writer.external("dx_contains", ["i64"], *text, *part))
    return answer.words


SHORTCUTS: dict[str, Callable[..., Words]] = {
    "dx_character_count": character_count,
    "dx_character_offset": character_offset,
    "dx_pick": character_at,
    "dx_codepoint_at": character_at,
    "dx_starts_with": has_at_an_end,
    "dx_ends_with": has_at_an_end,
}
