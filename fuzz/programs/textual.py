"""What the built-ins that take only strings give."""

from __future__ import annotations

import re
from collections.abc import Callable

from fuzz.programs.values import Byte, Panic, Undecided, Value, tetra

# Python's own white space also has the four separators from 0x1C.
_SPACE = r"[^\S\x1c-\x1f]"


def _decoded(text: bytes) -> str:
    return text.decode(errors="surrogateescape")


def _encoded(text: str) -> bytes:
    return text.encode(errors="surrogateescape")


def _valid(text: bytes) -> str:
    try:
        return text.decode()
    except UnicodeDecodeError:
        raise Undecided("what an invalid byte is here") from None


def characters(text: bytes) -> list[bytes]:
    """Whole UTF-8 characters, and each invalid byte alone."""
    return [_encoded(it) for it in _decoded(text)]


def trimmed(text: bytes) -> bytes:
    return _encoded(re.sub(rf"\A{_SPACE}+|{_SPACE}+\Z", "", _decoded(text)))


def index_of(text: bytes, wanted: bytes, start: int) -> int:
    whole = _valid(text)
    return whole.find(_valid(wanted), min(start, len(whole)))


def _split(text: bytes, separator: bytes = b"") -> tuple[bytes, ...]:
    return tuple(text.split(separator) if separator else characters(text))


def _lines(text: bytes) -> tuple[bytes, ...]:
    pieces = re.split(rb"\r?\n", text)
    return tuple(pieces if pieces[-1] else pieces[:-1])


def _words(text: bytes) -> tuple[bytes, ...]:
    return tuple(_encoded(it) for it in re.split(_SPACE, _decoded(text)) if it)


def _recasing(convert: Callable[[str], str]) -> Callable[[bytes], bytes]:
    def recased(text: bytes) -> bytes:
        letters = [convert(it) for it in _decoded(text)]
        if any(len(it) > 1 for it in letters):
            raise Undecided("Python does not give the one-to-one mapping")
        return _encoded("".join(letters))

    return recased


def _pick(text: bytes, position: int) -> bytes | None:
    found = characters(text)
    return found[position] if 0 <= position < len(found) else None


def _codepoint_at(text: bytes, position: int) -> int | None:
    found = _pick(text, position)
    return None if found is None else ord(_valid(found))


def _padding(text: bytes, width: int, fill: bytes = b" ") -> bytes:
    if len(characters(fill)) != 1:
        raise Panic("InvalidRange")
    return fill * (width - len(characters(text)))


READERS: dict[str, Callable[..., Value]] = {
    "@split": _split,
    "@trim": trimmed,
    "@lower": _recasing(str.lower),
    "@upper": _recasing(str.upper),
    "@bytes": lambda text: tuple(map(Byte, text)),
    "@pack": lambda items: bytes(it.number for it in items),
    ".split": _split,
    ".lines": _lines,
    ".words": _words,
    ".pick": _pick,
    ".codepoint_at": _codepoint_at,
    ".replace": lambda text, old, new: text.replace(old, new) if old else text,
    ".starts_with": lambda text, start: tetra(text.startswith(start)),
    ".ends_with": lambda text, end: tetra(text.endswith(end)),
    ".pad_start": lambda text, *how: _padding(text, *how) + text,
    ".pad_end": lambda text, *how: text + _padding(text, *how),
}
