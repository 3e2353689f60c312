"""`doxac run`"""

from __future__ import annotations

import os

from doxac.cli.command import Arguments, Command, Option, UsageError
from doxac.cli.options import BUILD_OPTIONS, read_settings
from doxac.driver import inputs
from doxac.driver.program_cache import CachedProgram

COMMAND = Command(
    usage="run [OPTION...] FILE|-|-e TEXT [ARG...]",
    example="doxac run wc.doxa notes.txt",
    options=(Option("-e", "run this text instead of a file", "TEXT"), *BUILD_OPTIONS),
    passes_on=True,
    misplaced=dict.fromkeys(("-o", "-g", "--emit", "--cpu", "--static"), "doxac compile"),
)


def main(arguments: Arguments) -> int:
    settings = read_settings(arguments)
    if arguments.has("-e"):
        path, data = inputs.INLINE, os.fsencode(arguments.value("-e"))
        argv = ["-e", *arguments.operands]
    elif arguments.operands:
        path, data = inputs.read_main(arguments.operands[0])
        argv = arguments.operands
    else:
        raise UsageError("`run` needs a program")

    slot = CachedProgram(path, data, settings) if settings.uses_cache else None
    if slot:
        slot.run(argv)

    from doxac.driver.compilation import Compilation
    from doxac.driver.script import compile_and_run

    return compile_and_run(Compilation(path, data, settings), argv, slot)
