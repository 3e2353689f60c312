"""Picks the command, runs it, and turns whatever goes wrong into a message and a status."""

from __future__ import annotations

import os
import sys

from doxac import __version__
from doxac.cli.command import UsageError, columns, suggest
from doxac.driver import process
from doxac.driver.errors import CommandError, InternalError

COMMANDS = {
    "run": "compile a program in memory and run it",
    "repl": "run entries as they are typed",
    "compile": "write a native executable",
    "check": "type-check programs without building them",
    "test": "run the test_ functions of *_test.doxa files",
    "bench": "time programs side by side",
    "fmt": "format source files in place",
    "lsp": "serve an editor on standard input and output",
    "explain": "describe an error code, a keyword, a type or a built-in",
    "cache": "show or clear the cache",
}
ALIASES = {"build": "compile"}


def main() -> None:
    """Ends the process without Python's own clean-up, which is slow after a large build."""
    try:
        process.unwind_on_signals()
        process.leave(run_command(sys.argv[1:]))
    except process.Interrupted as interruption:
        process.leave(interruption.status)


def run_command(words: list[str]) -> int:
    try:
        process.prepare_streams()
        process.drop_nameless_variable()
        status = dispatch(words)
        sys.stdout.flush()
        return status
    except BrokenPipeError:
        return process.PIPE_CLOSED
    except CommandError as error:
        return error.report()
    except OSError as error:
        if error.errno:
            return CommandError.from_os(error).report()
        # A shared library did not load, and LLVM's is the first not to fit in memory.
        return out_of_room(str(error)).report()
    except MemoryError:
        return out_of_room("doxac ran out of memory").report()
    except Exception as error:
        return InternalError(error).report()


def dispatch(words: list[str]) -> int:
    match words:
        case [] if os.isatty(0) and os.isatty(1):
            return start("repl", [])
        case []:
            print(overview(), file=sys.stderr)
            return UsageError.status
        case ["--help" | "-h", *_] | ["help"]:
            print(overview())
            return 0
        case ["--version" | "-V", *_] | ["version"]:
            print(f"doxac {__version__}")
            return 0
        case ["help", name, *_]:
            return start(name, ["--help"])
        case _ if names_a_program(words[0]):
            return run_without_command(words)
        case _:
            return start(words[0], words[1:])


def names_a_program(word: str) -> bool:
    """Whether `doxac WORD` is short for `doxac run WORD`."""
    if word in COMMANDS or word in ALIASES:
        return False
    return word.startswith("-") or "." in word or "/" in word or os.path.isfile(word)


def run_without_command(words: list[str]) -> int:
    from doxac.cli import run

    if words[0].startswith("--v"):
        raise UsageError(f"unknown option `{words[0]}`", "did you mean `--version`?")
    arguments = run.COMMAND.parse(words)
    match arguments.operands:
        case [name, *_] if name in COMMANDS and not (arguments.has("-e") or os.path.isfile(name)):
            raise UsageError("options follow the command", f"write `doxac {name} {words[0]} …`")
    return start("run", words)


def start(name: str, words: list[str]) -> int:
    name = ALIASES.get(name, name)
    if name not in COMMANDS:
        hint = suggest(name, (*COMMANDS, *ALIASES)) or "`doxac --help` lists the commands"
        raise UsageError(f"`{name}` is neither a command nor a file", hint)
    module = __import__(f"doxac.cli.{name}", fromlist=["main"])
    try:
        arguments = module.COMMAND.parse(words)
        if arguments.wants_help:
            print(module.COMMAND.help(COMMANDS[name]))
            return 0
        return int(module.main(arguments))
    except UsageError as error:
        error.help = error.help or f"usage is `doxac {module.COMMAND.usage}`"
        raise


def overview() -> str:
    return "\n".join(
        [
            "usage: doxac COMMAND [OPTION...] [FILE...]",
            "       doxac FILE [ARG...]",
            "",
            "A compiler for the Doxa language.",
            "",
            "commands:",
            *columns(list(COMMANDS.items())),
            "",
            "`doxac COMMAND --help` lists a command's options; `doxac --version` the version.",
            "",
            "example:",
            """  doxac -e '@println("hello")'""",
        ]
    )


def out_of_room(message: str) -> CommandError:
    from doxac.driver import memory

    return CommandError(message, memory.hint())
