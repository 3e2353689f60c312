"""What an entry that starts with a colon does."""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from difflib import get_close_matches
from typing import NamedTuple

from doxac.driver.errors import CommandError
from doxac.driver.inputs import read_main
from doxac.source import Source
from doxac.tools.repl.reading import goes_on, source_of
from doxac.tools.repl.session import Session

_COMMAND = re.compile(r"\s*(:\w*)")


class Command(NamedTuple):
    """`run` gets the entry with spaces in place of the command's name, and its first line."""

    operand: str
    summary: str
    run: Callable[[Session, str, int], None]

    @property
    def takes_code(self) -> bool:
        return self.operand in ("EXPRESSION", "ENTRY")


def split(text: str) -> tuple[str, str]:
    """The command's name if there is one, and the rest with each character in its column."""
    found = _COMMAND.match(text)
    if not found:
        return "", text
    return found[1], text[: found.start(1)] + " " * len(found[1]) + text[found.end() :]


def is_unfinished(text: str) -> bool:
    name, rest = split(text)
    return (not name or (name in COMMANDS and COMMANDS[name].takes_code)) and goes_on(rest)


def obey(session: Session, text: str, line: int) -> None:
    name, rest = split(text)
    if not name:
        session.enter(source_of(text, line))
        return
    if name not in COMMANDS:
        close = get_close_matches(name, COMMANDS, 1, 0.7)
        help = f"did you mean `{close[0]}`?" if close else "`:help` lists them, and Ctrl-D leaves"
        raise CommandError(f"there is no command `{name}`", help)
    command = COMMANDS[name]
    if command.operand and not rest.strip():
        raise CommandError(f"`{name}` lacks its operand", f"write `{name} {command.operand}`")
    command.run(session, rest, line)


def _type(session: Session, text: str, line: int) -> None:
    print(session.type_of(source_of(text, line)), flush=True)


def _time(session: Session, text: str, line: int) -> None:
    compiling, running = session.enter(source_of(text, line))
    print(f"ran in {running * 1000:.3f} ms, compiled in {compiling * 1000:.0f} ms", flush=True)


def _load(session: Session, text: str, line: int) -> None:
    path = text.strip()
    if len(path) > 1 and path[0] == path[-1] and path[0] in "\"'":
        path = path[1:-1]
    if "\0" in path or path == "-":
        raise CommandError("`:load` takes the path of a file")
    session.load(Source.from_bytes(*read_main(os.path.expanduser(path))))


def _help(session: Session, text: str, line: int) -> None:
    rows = [f"{f'{name} {it.operand}':18}{it.summary}" for name, it in COMMANDS.items()]
    print("Enter a declaration, a statement, or an expression to see its value.\n")
    print(*rows, sep="\n")
    print("\nTab completes, Ctrl-C ends the entry, and Ctrl-D leaves.", flush=True)


COMMANDS = {
    ":type": Command("EXPRESSION", "show its type without running it", _type),
    ":time": Command("ENTRY", "run it, and show how long that took", _time),
    ":load": Command("FILE", "run the file as one entry, and keep its names", _load),
    ":help": Command("", "show this", _help),
}
