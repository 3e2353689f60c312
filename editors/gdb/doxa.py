"""Lets gdb show the strings and arrays inside a Doxa array as it shows all others, and
tuples as they are written.

Load it with `source doxa.py`, for a program built with `doxac compile -g -O0`.
"""

from __future__ import annotations

from collections.abc import Iterator

import gdb

SHORT_STRING = 8


class String:
    def __init__(self, value: gdb.Value) -> None:
        self.value = value

    def to_string(self) -> str:
        length = int(self.value["length"])
        text = self.value["small" if length <= SHORT_STRING else "large"]
        return str(text.string("utf-8", "replace", length))

    def display_hint(self) -> str:
        return "string"


class Array:
    def __init__(self, value: gdb.Value) -> None:
        self.value = value

    def to_string(self) -> str | None:
        return None if int(self.value["length"]) else "{}"

    def children(self) -> Iterator[tuple[str, gdb.Value]]:
        for index in range(int(self.value["length"])):
            yield str(index), self.value["data"][index]

    def display_hint(self) -> str:
        return "array"


class Tuple:
    def __init__(self, value: gdb.Value) -> None:
        self.value = value

    def to_string(self) -> str:
        return f"({', '.join(str(self.value[part]) for part in self.value.type.fields())})"


def printer_for(value: gdb.Value) -> String | Array | Tuple | None:
    kind = value.type.strip_typedefs()
    if kind.code != gdb.TYPE_CODE_STRUCT or not kind.name:
        return None
    if kind.name == "string":
        return String(value)
    if kind.name.startswith("(") and kind.has_key("_0"):
        return Tuple(value)
    return Array(value) if kind.name.endswith("[]") and kind.has_key("data") else None


gdb.pretty_printers.append(printer_for)
