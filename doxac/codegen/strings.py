"""The hot paths on strings. A short string lies in its word, so one byte of a string is a number,
and `text[i] == "a"` comes down to comparing two."""

from __future__ import annotations

from doxac.codegen.known import known_number
from doxac.codegen.layout import CAPACITY, SHORT_STRING, Word, Words
from doxac.codegen.memory import header, is_shared
from doxac.codegen.module import quoted
from doxac.codegen.storage import HEADER_SIZE, free_block
from doxac.codegen.writer import Writer, generated, i64

STRING_WORDS = ("i64", "i64")


def is_long(writer: Writer, text: Words) -> Word:
    return writer.compare("sgt", text[1], SHORT_STRING)


def bytes_of(writer: Writer, text: Words) -> Word:
    return writer.cast("inttoptr", text[0], "ptr")


def view_of(writer: Writer, text: Words) -> Word:
    """A pointer to the bytes of any string, which puts a short one on the stack."""
    short = writer.stack(SHORT_STRING)
    writer.store(text[0], short, writer.module.alias_class("text"))
    return writer.select(is_long(writer, text), bytes_of(writer, text), short)


@generated(["i64"], "alwaysinline")
def byte_at(writer: Writer, has_view: bool, text: Words, index: Word) -> Words:
    """With a view, `text` has that as a third word."""
    with writer.when("i1 true" if has_view else is_long(writer, text), likely=True):
        pointer = writer.index(text[2] if has_view else bytes_of(writer, text), index, 1)
        byte = writer.load("i8", pointer, writer.module.alias_class("text"))
        writer.ret([writer.cast("zext", byte, "i64")])
    shifted = writer.binary("lshr", text[0], writer.binary("shl", index, 3))
    return [writer.binary("and", shifted, 255)]


def flag_at(writer: Writer, flags: bytes, position: Word) -> Word:
    definition = f"private constant [{len(flags)} x i8] c{quoted(flags)}"
    table = writer.module.static(("bytes", flags), "bytes", lambda: definition)
    return writer.compare("ne", writer.load("i8", writer.index(table, position, 1)), 0)


@generated(STRING_WORDS, "alwaysinline")
def initial(writer: Writer, _: None, text: Words) -> Words:
    """`text[0]`, mostly of one string after another, so a branch on the length would be a guess."""
    return [first_byte(writer, text), writer.intrinsic("umin", text[1], i64(1))]


@generated(STRING_WORDS, "alwaysinline")
def character(writer: Writer, has_view: bool, text: Words, index: Word, site: Word) -> Words:
    with writer.when(writer.compare("uge", index, text[1]), likely=False):
        with writer.when(writer.compare("ne", index, text[1])):
            writer.panic("dx_panic_index", site, index, text[1])
        writer.ret([i64(0), i64(0)])
    return [*byte_at(writer, has_view, text, index), i64(1)]


@generated(STRING_WORDS, "alwaysinline")
def whole_character(writer: Writer, has_view: bool, text: Words, index: Word) -> Words:
    (first,) = byte_at(writer, has_view, text, index)
    with writer.when(writer.compare("uge", first, 0x80), likely=False):
        (size,) = writer.external("dx_character_size", ["i64"], *text[:2], index)
        (word,) = any_substring(writer, None, text[:2], index, size)
        writer.ret([word, writer.intrinsic("umin", size, i64(4))])
    return [first, i64(1)]


@generated(["i1"], "inlinehint")
def has_one_byte_characters(writer: Writer, _: None, text: Words) -> Words:
    with writer.when(is_long(writer, text)):
        (count,) = writer.external("dx_character_count", ["i64"], *text)
        writer.ret([writer.compare("eq", count, text[1])])
    return [writer.compare("eq", writer.binary("and", text[0], 0x8080808080808080), 0)]


@generated(["i64"], "cold noinline")
def any_substring(writer: Writer, _: None, text: Words, start: Word, count: Word) -> Words:
    return writer.external("dx_substring", STRING_WORDS, *text, start, count)[:1]


def word_of(writer: Writer, text: Words, start: Word, count: Word) -> Word:
    """Up to 8 bytes as a short string's word. A long string can be read 8 bytes past its end."""
    shift = writer.binary("and", writer.binary("shl", start, 3), 63)
    word = writer.local(writer.binary("lshr", text[0], shift))
    with writer.when(is_long(writer, text), likely=True):
        pointer = writer.index(bytes_of(writer, text), start, 1)
        word.set(writer.load("i64", pointer, writer.module.alias_class("text"), alignment=1))
    return writer.binary(
        "and", word.word, writer.load("i64", writer.index(masks(writer), count, 8))
    )


def masks(writer: Writer) -> Word:
    """A table of those that keep from 0 to 8 bytes. One would take two shifts to make, whose count
    LLVM would keep in a register of its own throughout the loop that scanned the text."""
    words = ", ".join(i64(256**size - 1) for size in range(SHORT_STRING + 1))
    definition = f"private constant [{SHORT_STRING + 1} x i64] [{words}]"
    return writer.module.static("masks", "masks", lambda: definition)


@generated(["i64"], "inlinehint")
def substring(writer: Writer, _: None, text: Words, start: Word, count: Word) -> Words:
    """Gives only the word."""
    with writer.when(writer.compare("sgt", count, SHORT_STRING)):
        writer.ret(long_substring(writer, None, text, start, count))
    return [word_of(writer, text, start, count)]


@generated(["i64"], "alwaysinline")
def long_substring(writer: Writer, _: None, text: Words, start: Word, count: Word) -> Words:
    """A name or a word is copied into a free block as four words, which may overlap."""
    with writer.when(writer.compare("sle", count, 4 * SHORT_STRING), likely=True):
        capacity = writer.binary("and", writer.binary("add", count, 7), -8)
        size = writer.binary("add", capacity, HEADER_SIZE + SHORT_STRING)
        with free_block(writer, size, capacity) as data:
            source = writer.index(bytes_of(writer, text), start, 1)
            last, notes = writer.binary("sub", count, 8), writer.module.alias_class("text")
            middle = (writer.intrinsic("umin", last, i64(offset)) for offset in (8, 16))
            for offset in (i64(0), *middle, last):
                word = writer.load("i64", writer.index(source, offset, 1), notes, alignment=1)
                writer.store(word, writer.index(data, offset, 1), notes, alignment=1)
            writer.ret([writer.cast("ptrtoint", data, "i64")])
    return any_substring(writer, None, text, start, count)


@generated(["i64"], "alwaysinline")
def borrowed_word(writer: Writer, _: None, text: Words, start: Word, count: Word) -> Words:
    """A long slice points into `text` and has no header, so only its bytes may be read."""
    with writer.when(writer.compare("sgt", count, SHORT_STRING)):
        writer.ret([writer.binary("add", text[0], start)])
    return [word_of(writer, text, start, count)]


def part_of(writer: Writer, part: Words) -> Words:
    """`part` is the start, the count and the whole string."""
    start, count, *text = part
    return [*borrowed_word(writer, None, text, start, count), count]


@generated(STRING_WORDS, "inlinehint")
def append(writer: Writer, _: None, text: Words, piece: Words) -> Words:
    """Takes `text`."""
    total = writer.binary("add nsw", text[1], piece[1])
    with writer.block() as slow:
        with writer.when(is_long(writer, text)):
            data = bytes_of(writer, text)
            writer.leave_if(is_shared(writer, data), slow)
            writer.leave_if(writer.compare("sgt", total, header(writer, data, CAPACITY)), slow)
            end = writer.index(data, text[1], 1)
            with writer.when(is_long(writer, piece)):
                writer.move_bytes(end, bytes_of(writer, piece), piece[1], may_overlap=False)
                writer.ret([text[0], total])
            writer.store(piece[0], end, writer.module.alias_class("text"), alignment=1)
            writer.ret([text[0], total])
        writer.leave_if(writer.compare("sgt", total, SHORT_STRING), slow)
        shift = writer.binary("and", writer.binary("shl", text[1], 3), 63)
        writer.ret([writer.binary("or", text[0], writer.binary("shl", piece[0], shift)), total])
    return [*append_elsewhere(writer, None, text, piece), total]


@generated(["i64"], "cold noinline")
def append_elsewhere(writer: Writer, _: None, text: Words, piece: Words) -> Words:
    return writer.external("dx_append", STRING_WORDS, *text, *piece)[:1]


def only_byte(text: Words) -> int | None:
    """The byte of a constant that has just one. NUL is left out, as its word is that of ""."""
    return (known_number(text[0]) or None) if text[1] == i64(1) else None


def equal(writer: Writer, a: Words, b: Words) -> Word:
    for text, other in ((a, b), (b, a)):
        if known_number(other[1]) in range(SHORT_STRING + 1):
            # LLVM knows that `s[i]` has at most one byte, and then drops the first test.
            same_length = writer.compare("ule" if only_byte(other) else "eq", text[1], other[1])
            return writer.binary("and", same_length, writer.compare("eq", text[0], other[0]))
    return strings_equal(writer, None, a, b)[0]


@generated(["i1"], "alwaysinline")
def strings_equal(writer: Writer, _: None, a: Words, b: Words) -> Words:
    same_length = writer.compare("eq", a[1], b[1])
    both_long = writer.binary("and", is_long(writer, a), is_long(writer, b))
    with writer.when(writer.binary("and", same_length, both_long)):
        (order,) = writer.external(
            "memcmp", ["i32"], bytes_of(writer, a), bytes_of(writer, b), a[1]
        )
        writer.ret([writer.compare("eq", order, 0)])
    return [writer.binary("and", same_length, writer.compare("eq", a[0], b[0]))]


def short_keys(writer: Writer, a: Words, b: Words) -> tuple[Word, Word]:
    """Numbers that are ordered as two short strings are: their bytes, and then their lengths."""
    keys = []
    for word, length in (a, b):
        high = writer.cast("zext", writer.intrinsic("bswap", word), "i128")
        low = writer.cast("zext", length, "i128")
        keys.append(writer.binary("or", writer.binary("shl", high, 64), low))
    return keys[0], keys[1]


def ordered(writer: Writer, predicate: str, a: Words, b: Words) -> Word:
    """`predicate` is "lt" or "le"."""
    if only_byte(a) and predicate == "le":
        return writer.compare("ule", a[0], first_byte(writer, b))
    if only_byte(b) and predicate == "lt":
        return writer.compare("ult", first_byte(writer, a), b[0])
    if only_byte(a):
        return writer.compare("ult", a[0], rounded_up(writer, b))
    if only_byte(b):
        return writer.compare("ule", rounded_up(writer, a), b[0])
    return strings_ordered(writer, predicate, a, b)[0]


def first_byte(writer: Writer, text: Words) -> Word:
    """Of an empty string, 0."""
    is_elsewhere = is_long(writer, text)
    pointer = writer.select(is_elsewhere, bytes_of(writer, text), masks(writer))
    byte = writer.load("i8", pointer, writer.module.alias_class("text"))
    first = writer.select(is_elsewhere, byte, writer.cast("trunc", text[0], "i8"))
    return writer.cast("zext", first, "i64")


def rounded_up(writer: Writer, text: Words) -> Word:
    """The least one-byte string that is not below `text`, as a number: "b" for "ab"."""
    has_more = writer.cast("zext", writer.compare("ugt", text[1], 1), "i64")
    return writer.binary("add", first_byte(writer, text), has_more)


@generated(["i1"], "alwaysinline")
def strings_ordered(writer: Writer, predicate: str, a: Words, b: Words) -> Words:
    with writer.when(writer.binary("or", is_long(writer, a), is_long(writer, b))):
        (order,) = writer.external("dx_string_compare", ["i64"], *a, *b)
        writer.ret([writer.compare(f"s{predicate}", order, 0)])
    # Equal words differ in length only by trailing NUL bytes.
    first, second = (writer.intrinsic("bswap", text[0]) for text in (a, b))
    by_length = writer.compare(f"u{predicate}", a[1], b[1])
    up_to, below = writer.compare("ule", first, second), writer.compare("ult", first, second)
    return [writer.select(by_length, up_to, below)]


@generated(["i64"], "inlinehint")
def strings_order(writer: Writer, _: None, a: Words, b: Words) -> Words:
    with writer.when(writer.binary("or", is_long(writer, a), is_long(writer, b))):
        writer.ret(writer.external("dx_string_compare", ["i64"], *a, *b))
    first, second = short_keys(writer, a, b)
    return writer.external("llvm.ucmp.i64.i128", ["i64"], first, second)
