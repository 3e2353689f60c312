"""`doxac check`"""

from __future__ import annotations

import sys

from doxac.cli.command import Arguments, Command, Option, UsageError
from doxac.diagnostics import Diagnostic, has_errors, in_reading_order
from doxac.diagnostics.driver_codes import UNREADABLE_FILE
from doxac.diagnostics.render import render_all, render_json
from doxac.driver import process
from doxac.driver.compilation import Compilation
from doxac.driver.errors import CommandError
from doxac.driver.inputs import read_main
from doxac.driver.settings import Settings

COMMAND = Command(
    usage="check [--format text|json] FILE...",
    example="doxac check --format json main.doxa",
    options=(Option("--format", "json goes to standard output", choices=("text", "json")),),
)


def main(arguments: Arguments) -> int:
    if not arguments.operands:
        raise UsageError("`check` needs at least one file")
    # A module that several of the files import is reported once.
    diagnostics = in_reading_order(each for path in arguments.operands for each in check(path))
    if arguments.value("--format") == "json":
        sys.stdout.write(render_json(diagnostics))
    else:
        process.say(render_all(diagnostics, process.wants_colour(sys.stderr)))
    return 1 if has_errors(diagnostics) else 0


def check(operand: str) -> list[Diagnostic]:
    settings = Settings()
    settings.uses_cache = False  # checking writes nothing
    try:
        compilation = Compilation(*read_main(operand), settings)
    except CommandError as error:
        return [UNREADABLE_FILE.at(None, error.message, error.help or None)]
    return compilation.progress.watch(lambda: compilation.checked.diagnostics)
