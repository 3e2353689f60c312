"""`doxac fmt`"""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator

from doxac.cli.command import Arguments, Command, Option, UsageError
from doxac.diagnostics.render import render_all
from doxac.driver import process
from doxac.driver.errors import CommandError
from doxac.driver.inputs import read_main
from doxac.driver.output import write_output
from doxac.driver.progress import Progress
from doxac.tools.fmt import Unparsable, format_bytes

COMMAND = Command(
    usage="fmt [--check] PATH...",
    example="doxac fmt main.doxa lib/",
    options=(Option("--check", "change nothing; list what would change, and fail if any would"),),
)


def main(arguments: Arguments) -> int:
    if not arguments.operands:
        raise UsageError("`fmt` needs a file, a folder or `-`", "`doxac fmt .` formats this folder")
    failures: list[CommandError] = []
    paths = [path for operand in arguments.operands for path in _files(operand, failures)]
    outcomes = []
    for path in dict.fromkeys(paths):
        try:
            outcomes.append(_format(path, arguments.has("--check")))
        except CommandError as failure:
            failures.append(failure)
    process.say("".join(each.render(process.wants_colour(sys.stderr)) for each in failures))
    return 0 if all(outcomes) and not failures else 1


def _files(operand: str, failures: list[CommandError]) -> Iterator[str]:
    """A folder stands for the .doxa files below it, except in hidden folders."""
    if operand == "-" or not os.path.isdir(operand):
        yield operand
        return

    def unreadable(error: OSError) -> None:
        failures.append(CommandError.from_os(error))

    for folder, subfolders, names in os.walk(operand, onerror=unreadable):
        subfolders[:] = sorted(name for name in subfolders if not name.startswith("."))
        paths = (os.path.join(folder, name) for name in sorted(names) if name.endswith(".doxa"))
        yield from filter(os.path.isfile, paths)


def _format(path: str, only_check: bool) -> bool:
    """Whether the file is in order afterwards."""
    name, old = read_main(path)
    progress = Progress(name)
    progress("formatting")
    new = progress.watch(lambda: _formatted(name, old))
    if isinstance(new, Unparsable):
        process.say(render_all(new.diagnostics, process.wants_colour(sys.stderr)))
        return False
    if only_check:
        if new != old:
            print(f"would reformat {name}")
        return new == old
    if path != "-" and new != old and not os.access(path, os.W_OK):
        raise CommandError(f"cannot write `{path}`: it is read-only")
    if path == "-" or new != old:
        write_output(path, new)
    return True


def _formatted(name: str, data: bytes) -> bytes | Unparsable:
    try:
        return format_bytes(name, data)
    except Unparsable as failure:
        return failure
