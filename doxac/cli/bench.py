"""`doxac bench`"""

from __future__ import annotations

import os

from doxac.cli.command import Arguments, Command, Option, UsageError
from doxac.cli.options import BUILD_OPTIONS, read_settings
from doxac.driver.errors import CommandError
from doxac.driver.inputs import Inputs, read_main
from doxac.driver.output import check_writable, refuse_to_overwrite, write_output
from doxac.driver.toolchain import find_c_compiler, named_c_compiler
from doxac.tools.bench import entrants, report
from doxac.tools.bench.entrants import Entrant
from doxac.tools.bench.race import Race

COMMAND = Command(
    usage="bench [OPTION...] FILE... [--against COMMAND]...",
    example='doxac bench a.doxa a.c --against "python3 a.py" --plot a.svg',
    options=(
        Option("--against", "a command to time beside the files", "COMMAND"),
        Option("--runs", "timed runs of each (default: about 2 seconds' worth)", "N"),
        Option("--warmup", "runs of each before timing starts (default 1)", "N"),
        Option("--input", "give every run this file as standard input", "FILE"),
        Option("--cc", "build the C files with this compiler; may be repeated", "COMMAND"),
        Option("--json", "write every measurement", "FILE"),
        Option("--plot", "write a chart", "FILE.svg"),
        *BUILD_OPTIONS,
    ),
)


def main(arguments: Arguments) -> int:
    runs = arguments.count("--runs", 1) if arguments.has("--runs") else None
    warmups = arguments.count("--warmup", 1, least=0)
    check_paths(arguments)
    field = build_entrants(arguments)
    Race(field, arguments.value("--input", os.devnull)).run(runs, warmups)

    if "-" not in (arguments.value("--json"), arguments.value("--plot")):
        print(report.as_text(field))
    if arguments.has("--json"):
        write_output(arguments.value("--json"), report.as_json(field).encode())
    if arguments.has("--plot") and report.ranked(field):
        write_output(arguments.value("--plot"), report.as_chart(field).encode())
    return 1 if any(entrant.failure for entrant in field) else 0


def check_paths(arguments: Arguments) -> None:
    """A wrong path is reported now, and not after minutes of timing."""
    if not (arguments.operands or arguments.has("--against")):
        raise UsageError("`bench` needs something to time")
    for path in arguments.operands:
        if os.path.splitext(path)[1] not in ("", ".doxa", ".c"):
            raise UsageError(
                f"`{path}` is neither a Doxa nor a C file",
                "time any other program with `--against COMMAND`",
            )
        if not os.path.isfile(path):
            read_main(path)
            raise CommandError(f"`{path}` is not a regular file")
    for path in arguments.values("--input"):
        if not os.path.isfile(path):
            raise CommandError(f"there is no file `{path}` for `--input`")
    for path in arguments.values("--plot"):
        if os.path.splitext(path)[1].lower() not in ("", ".svg"):
            raise UsageError(f"`--plot` writes SVG, which `{path}` would not be read as")
    for path in (*arguments.values("--json"), *arguments.values("--plot")):
        check_writable(path)
        refuse_to_overwrite(path, [*arguments.operands, *arguments.values("--input")])


def build_entrants(arguments: Arguments) -> list[Entrant]:
    settings = read_settings(arguments)
    compilers = {
        f" ({name})": named_c_compiler(name, Inputs()) for name in arguments.values("--cc")
    }
    field = []
    for path in arguments.operands:
        if not path.endswith(".c"):
            field.append(entrants.from_doxa(path, settings))
            continue
        for label, compiler in (compilers or {"": find_c_compiler(Inputs())}).items():
            field.append(entrants.from_c(path, compiler, path + label, settings))
    return field + [entrants.from_command(text) for text in arguments.values("--against")]
