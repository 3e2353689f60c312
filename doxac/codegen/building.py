"""Appending several pieces to a string at once.

The new length is worked out first. If it is short, the pieces are shifted into the word. Otherwise
room is made once, and each piece is copied in. A short piece is stored as its whole word: the
next overwrites what that spills, and after the last lie a string's 8 bytes of slack.
"""

from __future__ import annotations

from doxac.codegen.known import known_number
from doxac.codegen.layout import CAPACITY, SHORT_STRING, Word, Words
from doxac.codegen.memory import header, is_shared
from doxac.codegen.strings import bytes_of, is_long
from doxac.codegen.writer import Writer, generated


def append_all(writer: Writer, text: Words, pieces: list[Words]) -> Words:
    """Takes `text`. It reads nothing of a piece but its bytes, so that may be part of a string."""
    offsets = [text[1]]
    for piece in pieces:
        offsets.append(writer.binary("add nsw", offsets[-1], piece[1]))
    total = offsets.pop()
    word = writer.local(text[0])
    with writer.block() as done:
        if sum(known_number(piece[1]) or 0 for piece in pieces) <= SHORT_STRING:
            with writer.when(writer.compare("sle", total, SHORT_STRING), then_to=done):
                for piece, offset in zip(pieces, offsets, strict=True):
                    shift = writer.binary("and", writer.binary("shl", offset, 3), 63)
                    word.set(writer.binary("or", word.word, writer.binary("shl", piece[0], shift)))
        data = room_for(writer, text, total)
        for piece, offset in zip(pieces, offsets, strict=True):
            write_piece(writer, writer.index(data, offset, 1), piece)
        word.set(writer.cast("ptrtoint", data, "i64"))
    return [word.word, total]


def room_for(writer: Writer, text: Words, total: Word) -> Word:
    """Takes `text`, and gives unshared storage that starts with its bytes. `total` is long."""
    data = bytes_of(writer, text)
    storage = writer.local(data)
    with writer.block() as found:
        with writer.block() as must_move:
            writer.require(is_long(writer, text), must_move)
            writer.leave_if(is_shared(writer, data), must_move)
            writer.leave_if(writer.compare("sgt", total, header(writer, data, CAPACITY)), must_move)
            writer.jump(found)
        storage.set(*make_room(writer, None, text, total))
    return storage.word


@generated(["ptr"], "cold noinline")
def make_room(writer: Writer, _: None, text: Words, total: Word) -> Words:
    return writer.external("dx_string_room", ["ptr"], *text, total)


def write_piece(writer: Writer, target: Word, piece: Words) -> None:
    length = known_number(piece[1])
    with writer.block() as written:
        if length is None or length > SHORT_STRING:
            with writer.when(is_long(writer, piece), then_to=written):
                writer.move_bytes(target, bytes_of(writer, piece), piece[1], may_overlap=False)
        writer.store(piece[0], target, writer.module.alias_class("text"), alignment=1)
