"""What the built-ins give. Those on numbers and on text are in `numeric` and `textual`.

A function in `READERS` takes the arguments and gives the result. One in `CHANGERS` takes the old
value of the target and the other arguments, and gives the new value and the result.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

from fuzz.programs import numeric, textual
from fuzz.programs.textual import characters
from fuzz.programs.values import (
    FALSE,
    MAX_SIZE,
    NOTHING,
    TRUE,
    Closure,
    Failure,
    Panic,
    Shared,
    Undecided,
    Value,
    clone,
    equal,
    holds,
    plain,
    printed,
    rank,
    tetra,
    type_name,
)

Items = tuple[Value, ...]
Changed = tuple[Value, Value]


def _find(items: Value, wanted: Value) -> int:
    if isinstance(items, bytes):
        return items.find(wanted)
    return next((position for position, it in enumerate(items) if equal(it, wanted)), -1)


def _index_of(items: Value, wanted: Value, start: int = 0) -> int:
    if isinstance(items, bytes):
        return textual.index_of(items, wanted, start)
    rest = items[start:]
    found = _find(rest, wanted)
    return found if found < 0 else found + len(items) - len(rest)


def _contains(items: Value, wanted: Value) -> Value:
    return tetra(_find(items, wanted) >= 0)


def _join(items: Items, separator: bytes = b"") -> bytes:
    return separator.join(map(printed, items))


def _strict_slice(items: Value, start: int, length: int) -> Value:
    outside = not 0 <= start <= len(items)
    if length < 0 and outside:
        raise Undecided("either error would be right")
    if length < 0:
        raise Failure("InvalidRange")
    if outside or start + length > len(items):
        raise Failure("IndexOutOfRange")
    return items[start : start + length]


def _slice(items: Value, begin: int, end: int | None = None) -> Value:
    if isinstance(items, bytes):
        return b"".join(characters(items)[begin:end])
    return items[begin:end]


def _repeat(items: Value, times: int) -> Value:
    if times > MAX_SIZE:
        raise Undecided("too many copies")
    return items * max(times, 0)


def _character(code: int) -> bytes:
    if not 0 <= code <= 0x10FFFF or 0xD800 <= code <= 0xDFFF:
        raise Failure("InvalidEncoding")
    return chr(code).encode()


def _panic(message: bytes) -> Value:
    raise Panic(message.decode())


def _results(items: Items, callback: Closure) -> Iterator[Value]:
    for position, item in enumerate(items):
        yield callback.call(*(item, position)[: callback.arity])


def _kept(items: Items, callback: Closure) -> Iterator[Value]:
    pairs = zip(items, _results(items, callback), strict=True)
    return (item for item, verdict in pairs if holds(verdict))


def _reduce(items: Items, callback: Closure, initial: Value = None) -> Value:
    if initial is None and not items:
        raise Failure("EmptyCollection")
    so_far, start = (items[0], 1) if initial is None else (initial, 0)
    for position, item in enumerate(items[start:], start):
        so_far = callback.call(*(so_far, item, position)[: callback.arity])
    return so_far


# A built-in that gives None has found nothing.
READERS: dict[str, Callable[..., Value]] = {
    **numeric.READERS,
    **textual.READERS,
    "not": lambda truth: {TRUE: FALSE, FALSE: TRUE}.get(truth, truth),
    "@length": len,
    ".length": len,
    "@char": _character,
    "@find": _find,
    "@contains": _contains,
    "@slice": _strict_slice,
    "@keys": tuple,
    "@values": lambda entries: tuple(entries.values()),
    "@clone": clone,
    "@join": _join,
    "@string": printed,
    "@type": type_name,
    "@panic": _panic,
    ".to_str": printed,
    ".name": lambda variant: printed(variant)[1:],
    ".incl": _contains,
    ".index_of": _index_of,
    ".join": _join,
    ".len": lambda items: len(characters(items) if isinstance(items, bytes) else items),
    ".slice": _slice,
    ".repeat": _repeat,
    ".concat": lambda items, more: items + plain(more),
    ".at": lambda items, position: (
        items[position] if -len(items) <= position < len(items) else None
    ),
    ".map": lambda items, callback: tuple(_results(items, callback)),
    ".filter": lambda items, callback: tuple(_kept(items, callback)),
    ".find": lambda items, callback: next(_kept(items, callback), None),
    ".some": lambda items, callback: tetra(any(map(holds, _results(items, callback)))),
    ".every": lambda items, callback: tetra(all(map(holds, _results(items, callback)))),
    ".reduce": _reduce,
}


def _piece(items: Value, item: Value) -> Value:
    return item if isinstance(items, bytes) else (item,)


def _insert(items: Value, position: int, item: Value) -> Changed:
    if not 0 <= position <= len(items):
        raise Failure("IndexOutOfRange")
    return items[:position] + _piece(items, item) + items[position:], NOTHING


def _pop(items: Value) -> Changed:
    if not items:
        raise Failure("EmptyCollection")
    if isinstance(items, bytes):
        last = characters(items)[-1]
        return items[: -len(last)], last
    return items[:-1], items[-1]


def _remove(items: Value, at: Value) -> Changed:
    if isinstance(items, dict):
        if (at := clone(at)) not in items:
            raise Failure("KeyNotFound")
        return {key: value for key, value in items.items() if key != at}, items[at]
    if not 0 <= at < len(items):
        raise Failure("IndexOutOfRange")
    removed = items[at : at + 1] if isinstance(items, bytes) else items[at]
    return items[:at] + items[at + 1 :], removed


def _resize(items: Items, length: int, default: Callable[[], Value]) -> Changed:
    if length < 0:
        raise Failure("InvalidRange")
    return items[:length] + tuple(default() for _ in _repeat((None,), length - len(items))), NOTHING


def _sort(items: Items, key: Callable[[Value], Value] | None = None, down: bool = False) -> Changed:
    return _given_back(tuple(sorted(items, key=key or rank, reverse=down)))


def _given_back(items: Items) -> Changed:
    return items, items


def _copy(items: Value) -> Changed:
    """`@copy` changes its argument too, whose elements are shared from then on."""

    def shared(item: Value) -> Value:
        return Shared(item) if isinstance(item, tuple | dict) else item

    if isinstance(items, dict):
        entries = {key: shared(value) for key, value in items.items()}
        return entries, entries
    elements = tuple(map(shared, items))
    return elements, elements


CHANGERS: dict[str, Callable[..., Changed]] = {
    "@push": lambda items, item: _insert(items, len(items), item),
    "@insert": _insert,
    "@pop": _pop,
    "@remove": _remove,
    "@clear": lambda items: (type(items)(), NOTHING),
    "@resize": _resize,
    "@reset": lambda items, default: (tuple(default() for _ in items), NOTHING),
    "@copy": _copy,
    ".push": lambda items, item: _given_back((*items, item)),
    ".unshift": lambda items, item: _given_back((item, *items)),
    ".pop": lambda items: (items[:-1], items[-1] if items else None),
    ".shift": lambda items: (items[1:], items[0] if items else None),
    ".reverse": lambda items: (items[::-1], NOTHING),
    ".sort": _sort,
    ".sort_by": lambda items, key: _sort(items, lambda item: rank(key.call(item))),
}
