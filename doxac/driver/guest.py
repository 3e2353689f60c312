"""Runs generated code as a guest in this process, and comes back after a panic, Ctrl-C or `@exit`.

    guest = Guest(runtime, "<repl>", [], deny_exec=False)
    addresses = guest.load(code, "unit", imports={}, exports=["unit"])
    outcome = guest.call(addresses["unit"])

The code must have been compiled with `Options.is_guest`. One call runs at a time.
"""

from __future__ import annotations

import ctypes
import os
from enum import IntEnum
from typing import NamedTuple

from doxac.codegen.program import record_symbol
from doxac.codegen.runtime import DENY_EXEC
from doxac.driver.jit import Linker, open_runtime
from doxac.driver.runtime import Runtime


class Ending(IntEnum):
    """`enum dx_ending`"""

    RETURNED = 0
    PANICKED = 1
    INTERRUPTED = 2
    EXITED = 3


class Outcome(NamedTuple):
    """`value` is the result or the exit status, and `report` a panic's line and backtrace."""

    ending: Ending
    value: int
    report: str


class _Result(ctypes.Structure):
    _fields_ = (
        ("ending", ctypes.c_int64),
        ("value", ctypes.c_int64),
        ("report", ctypes.c_void_p),
        ("report_length", ctypes.c_int64),
    )


class Guest:
    """`name` starts a panic whose place is not known."""

    def __init__(self, runtime: Runtime, name: str, argv: list[str], deny_exec: bool) -> None:
        self._runtime = library = open_runtime(runtime)
        library.dx_guest_start.restype = ctypes.c_bool
        library.dx_guest_call.restype = None
        library.dx_guest_line.restype = ctypes.c_void_p
        library.dx_take_input.restype = ctypes.c_int64
        library.dx_give_input.restype = None
        self._linker = Linker()
        self._units = (ctypes.c_void_p * 1)()
        # The runtime keeps pointers to these two.
        self._name = os.fsencode(name)
        self._argv = (ctypes.c_char_p * (len(argv) + 1))(*map(os.fsencode, argv), None)
        flags, count = ctypes.c_int64(DENY_EXEC * deny_exec), ctypes.c_int64(len(argv))
        if not library.dx_guest_start(self._name, flags, count, self._argv):
            raise MemoryError

    def load(
        self, code: bytes, unit: str, imports: dict[str, int], exports: list[str]
    ) -> dict[str, int]:
        """`unit` is the name in its `Linkage`. Both dictionaries give the addresses of symbols."""
        record = record_symbol(unit)
        addresses = self._linker.load(code, imports, [*exports, record])
        records = [*self._units[:-1], addresses.pop(record), None]
        self._units = (ctypes.c_void_p * len(records))(*records)
        return addresses

    def call(self, address: int) -> Outcome:
        """Runs a function that takes nothing and gives an `int`, and flushes what it printed."""
        result = _Result()
        self._runtime.dx_guest_call(ctypes.c_void_p(address), self._units, ctypes.byref(result))
        report = ctypes.string_at(result.report, result.report_length) if result.report else b""
        return Outcome(Ending(result.ending), result.value, report.decode(errors="surrogateescape"))

    def read_line(self) -> bytes | None:
        """The line that `@input` would have taken, or None at the end of the input."""
        reader = ctypes.cast(self._runtime.dx_guest_read_line, ctypes.c_void_p).value or 0
        ending, length, _ = self.call(reader)
        if ending is Ending.INTERRUPTED:
            raise KeyboardInterrupt
        if ending is not Ending.RETURNED:
            raise MemoryError
        return None if length < 0 else ctypes.string_at(self._runtime.dx_guest_line(), length)

    def take_input(self) -> bytes:
        """What has been read from standard input, and has not been asked for."""
        start = ctypes.c_void_p()
        count = self._runtime.dx_take_input(ctypes.byref(start))
        return ctypes.string_at(start, count)

    def give_input(self, data: bytes) -> None:
        """After `take_input`, puts `data` before the rest of standard input."""
        self._runtime.dx_give_input(data, ctypes.c_int64(len(data)))
