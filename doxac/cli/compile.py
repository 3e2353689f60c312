"""`doxac compile`"""

from __future__ import annotations

import os
import sys

from doxac.cli.command import Arguments, Command, Option, UsageError
from doxac.cli.options import BUILD_OPTIONS, read_settings
from doxac.driver.compilation import Compilation
from doxac.driver.inputs import read_main
from doxac.driver.output import check_writable, refuse_to_overwrite, write_output

SUFFIXES = {"exe": "", "obj": ".o", "asm": ".s", "llvm": ".ll", "ir": ".ir"}

COMMAND = Command(
    usage="compile [OPTION...] FILE",
    example="doxac compile --cpu=baseline wc.doxa -o bin/wc",
    options=(
        Option("-o", "the output; - prints it (default: the file's stem)", "OUT"),
        Option("--emit", "what to write (default exe)", choices=tuple(SUFFIXES)),
        Option("--cpu", "native (the default), baseline, or an LLVM name", "NAME"),
        Option("-g", "add line tables for gdb and perf"),
        Option("--static", "need no shared libraries"),
        *BUILD_OPTIONS,
    ),
)


def main(arguments: Arguments) -> int:
    if len(arguments.operands) != 1:
        raise UsageError("`compile` takes one file, the program's main one")
    operand, kind = arguments.operands[0], arguments.value("--emit", "exe")
    settings = read_settings(arguments)
    output = arguments.value("-o", default_output(operand, kind))
    if output == "-" and kind in ("exe", "obj") and sys.stdout.isatty():
        raise UsageError("machine code cannot be shown on a terminal", "try `--emit=asm`")

    compilation = Compilation(*read_main(operand), settings)
    check_writable(output)
    refuse_to_overwrite(output, [operand])
    product = compilation.watch(lambda: produce(compilation, kind))
    refuse_to_overwrite(output, compilation.inputs.paths())
    write_output(output, product, executable=kind == "exe")
    return 0


def default_output(operand: str, kind: str) -> str:
    stem = "main" if operand == "-" else os.path.splitext(os.path.basename(operand))[0]
    return os.path.join("." if stem == "-" else "", stem + SUFFIXES[kind])


def produce(compilation: Compilation, kind: str) -> bytes:
    program = compilation.check()
    if kind == "exe":
        return compilation.executable(program)
    if kind == "ir":
        return os.fsencode(compilation.ir(program))
    build = compilation.generate(program)
    if kind == "obj":
        return build.object()
    return (build.assembly() if kind == "asm" else build.llvm()).encode()
