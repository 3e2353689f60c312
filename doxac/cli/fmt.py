"""`doxac fmt`"""

from __future__ import annotations

import os
import sys

from doxac.cli.command import Arguments, Command, Option, UsageError
from doxac.diagnostics.render import render_all
from doxac.driver import process
from doxac.driver.errors import CommandError
from doxac.driver.inputs import read_main
from doxac.driver.output import write_output
from doxac.driver.progress import Progress
from doxac.tools.fmt import Unparsable, format_bytes
from doxac.tools.folders import source_files

COMMAND = Command(
    usage="fmt [--check] PATH...",
    example="doxac fmt main.doxa lib/",
    options=(Option("--check", "change nothing; list what would change, and fail if any would"),),
)


def main(arguments: Arguments) -> int:
    if not arguments.operands:
        raise UsageError("`fmt` needs a file, a folder or `-`", "`doxac fmt .` formats this folder")
    failures: list[CommandError] = []

    def unreadable(error: OSError) -> None:
        failures.append(CommandError.from_os(error))

    paths = [
        file for each in arguments.operands for file in source_files(each, ".doxa", unreadable)
    ]
    outcomes = []
    for path in dict.fromkeys(paths):
        try:
            outcomes.append(_format(path, arguments.has("--check")))
        except CommandError as failure:
            failures.append(failure)
    for each in failures:
        each.report()
    return 0 if all(outcomes) and not failures else 1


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
