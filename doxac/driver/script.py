"""An uncached `run`: compiles, leaves an executable for the next time, and starts the program."""

from __future__ import annotations

import os
from collections.abc import Callable
from contextlib import suppress

from doxac.driver import process
from doxac.driver.compilation import Compilation, render
from doxac.driver.errors import CommandError
from doxac.driver.output import write_output
from doxac.driver.program_cache import CachedProgram

Starter = Callable[[list[str]], int]


def compile_and_run(compilation: Compilation, argv: list[str], slot: CachedProgram | None) -> int:
    def keep(executable: bytes) -> None:
        if slot:
            warnings = (render(compilation.diagnostics, colour) for colour in (False, True))
            slot.keep(executable, compilation.inputs, *warnings)

    def prepare() -> Starter:
        native = compilation.native(compilation.check())
        if not native.can_load:
            executable = native.executable(runs_only_here=True)
            keep(executable)
            return lambda argv: _become(executable, argv)
        # The linker runs while the JIT loads, and only the next run misses what it fails to make.
        link = None
        with suppress(CommandError, OSError):
            link = native.start_link() if slot else None
        loaded = native.load()
        with suppress(CommandError, OSError):
            if link:
                keep(link.result())
        return loaded.run

    return compilation.watch(prepare)(argv)


def _become(executable: bytes, argv: list[str]) -> int:
    path = os.path.join(process.scratch_folder(), "program")
    write_output(path, executable, executable=True)
    if not os.access(path, os.X_OK):
        # The disk for temporary files forbids running code, but a file in memory has no disk.
        path = f"/proc/self/fd/{os.memfd_create('program')}"
        with open(path, "wb") as file:
            file.write(executable)
    process.become(os.open(path, os.O_RDONLY), argv)
