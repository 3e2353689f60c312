"""The types that the built-ins of a sketch give when they succeed."""

from __future__ import annotations

from fuzz.programs import types
from fuzz.programs.types import BYTE, FLOAT, INT, NOTHING, STRING, TETRA, Array, Type

_NAMES_BY_RESULT: dict[Type, str] = {
    INT: "@length @find @compare @int @div @round @floor .len .index_of",
    FLOAT: "@float",
    BYTE: "@byte",
    TETRA: "not @contains .incl .starts_with .ends_with .some .every",
    STRING: "@join @string @pack .join .to_str",
    Array(STRING): "@split .split .words .lines",
    Array(BYTE): "@bytes",
    NOTHING: "@push @insert @clear @resize @reset .reverse",
}
_RESULTS = {name: of for of, names in _NAMES_BY_RESULT.items() for name in names.split()}


def element_of(of: Type) -> Type:
    return types.parts(of)[0] if isinstance(of, Array | types.Map) else of


def result_of(name: str, given: list[Type]) -> Type:
    match name, given:
        case "@pop" | "@remove" | ".pop" | ".shift" | ".at" | ".find", [items, *_]:
            return element_of(items)
        case "@keys", [types.Map(key)]:
            return Array(key)
        case "@values", [entries]:
            return Array(element_of(entries))
        case ".map", [_, types.Callback(_, result)]:
            return Array(result)
        case ".reduce", [_, types.Callback(_, result), *_]:
            return result
    return _RESULTS.get(name, given[0])
