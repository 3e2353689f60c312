"""Linking with the C compiler."""

from __future__ import annotations

import os
import re

from doxac.driver import process
from doxac.driver.files import read_file, write_files
from doxac.driver.runtime import SYSTEM_LIBRARIES
from doxac.driver.toolchain import Tool, finish


class Link:
    """A link that starts at once, so that other work can go on until its `result` is needed."""

    def __init__(self, compiler: Tool, objects: list[bytes], flags: list[str]) -> None:
        folder = process.scratch_folder()
        files = {f"{number}.o": data for number, data in enumerate(objects)}
        write_files(folder, files)
        self._output = os.path.join(folder, "linked")
        # A backtrace needs the index of .eh_frame, which gcc leaves out of a static executable.
        wishes = "-Wl,--gc-sections,--eh-frame-hdr"
        arguments = ["-o", "linked", wishes, *files, *flags, *SYSTEM_LIBRARIES]
        self._linker = compiler.start(arguments, folder)

    def path(self) -> str:
        """Waits for the linker. The file lasts as long as the scratch folders do."""
        if self._linker.returncode != 0:
            finish(self._linker)
        return self._output

    def result(self) -> bytes:
        return read_file(self.path())


def pin_library(compiler: Tool, path: str) -> str:
    """Makes an empty library whose inner name is `path`. An executable that is linked with it loads
    that very file, which then also answers to its own inner name."""
    folder = process.scratch_folder()
    write_files(folder, {"pin.c": b""})
    naming = ["-Xlinker", "-soname", "-Xlinker", path]
    compiler.run(["-shared", "pin.c", "-o", "pin.so", *naming], folder)
    return os.path.join(folder, "pin.so")


def undefined_symbols(linker_output: str) -> set[str]:
    """Reads the complaints of GNU ld, gold, lld and mold."""
    return set(re.findall(r"undefined (?:reference to [`']|symbol: )([^\s']+)", linker_output))
