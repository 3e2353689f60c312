"""Making unions, testing them, and getting at their members."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from doxac.codegen.layout import Word, Words, layout, payload_words
from doxac.codegen.writer import NULL, Writer, i64
from doxac.ir.boxing import nullable
from doxac.types import NOTHING, Enum, Type, Union, Variant, atoms

TO_BITS = {"ptr": "ptrtoint", "double": "bitcast"}
FROM_BITS = {"ptr": "inttoptr", "double": "bitcast"}


def has_tag(kind: Type) -> bool:
    return isinstance(kind, Union | Enum | Variant)


def tag_of(writer: Writer, kind: Type, value: Words) -> Word:
    tag = writer.module.tag
    if boxed := nullable(kind):
        is_null = writer.compare("eq", value[0], NULL)
        return writer.select(is_null, f"i32 {tag(NOTHING)}", f"i32 {tag(boxed)}")
    return value[0] if has_tag(kind) else f"i32 {tag(kind)}"


def holds(writer: Writer, kind: Type, value: Words, tested: Type) -> Word:
    possible = set(atoms(kind))
    wanted = [atom for atom in atoms(tested) if atom in possible]
    if len(wanted) in (0, len(possible)):
        return "i1 true" if wanted else "i1 false"
    tag = tag_of(writer, kind, value)
    tags = sorted(map(writer.module.tag, wanted))
    answer = "i1 false"
    for first, count in runs(tags):
        within = writer.compare("ult", writer.binary("sub", tag, first), count)
        answer = writer.binary("or", within, answer)
    return answer


def runs(numbers: list[int]) -> Iterator[tuple[int, int]]:
    start = 0
    for end in range(1, len(numbers) + 1):
        if end == len(numbers) or numbers[end] != numbers[end - 1] + 1:
            yield numbers[start], end - start
            start = end


def each_member(
    writer: Writer, kind: Type, value: Words, members: Iterable[Type]
) -> Iterator[Type]:
    """Runs the caller's loop body in the branch where `value` holds each of `members`."""
    with writer.block() as done:
        for member in members:
            with writer.when(holds(writer, kind, value, member), then_to=done):
                yield member


def pack(writer: Writer, member: Type, value: Words) -> Words:
    """A member's words as they would lie in memory, 8 bytes at a time."""
    payload = [i64(0)] * payload_words(member)
    for leaf, word in zip(layout(member).leaves, value, strict=True):
        position, shift = divmod(leaf.offset * 8, 64)
        bits = writer.cast(TO_BITS.get(leaf.type, "zext"), word, "i64")
        if shift:
            bits = writer.binary("or", writer.binary("shl", bits, shift), payload[position])
        payload[position] = bits
    return payload


def unpack(writer: Writer, member: Type, payload: Words) -> Words:
    words = []
    for leaf in layout(member).leaves:
        position, shift = divmod(leaf.offset * 8, 64)
        bits = writer.binary("lshr", payload[position], shift) if shift else payload[position]
        words.append(writer.cast(FROM_BITS.get(leaf.type, "trunc"), bits, leaf.type))
    return words


def member_of(writer: Writer, kind: Type, value: Words, member: Type) -> Words:
    """The member that `value` is known to hold, borrowed."""
    if has_tag(member):
        return value[:1]
    return value if nullable(kind) == member else unpack(writer, member, value[1:])


def convert(writer: Writer, source: Type, value: Words, target: Type) -> Words:
    """Takes `value`, and gives it as another type that holds it, or that it is known to hold."""
    if source == target:
        return value
    if not has_tag(target):
        return member_of(writer, source, value, target)
    if nullable(target) == source:
        return value
    if has_tag(source):
        payload = value if nullable(source) else value[1:]
    else:
        payload = pack(writer, source, value)
    if boxed := nullable(target):
        if not payload:
            return [NULL]
        pointer = writer.cast("inttoptr", payload[0], "ptr")
        return [writer.select(holds(writer, source, value, boxed), pointer, NULL)]
    payload = [writer.cast("ptrtoint", word, "i64") for word in payload]
    count = len(layout(target).leaves) - 1
    return [tag_of(writer, source, value), *(payload + [i64(0)] * count)[:count]]
