"""Reads entries until the input ends, and reports what goes wrong with each."""

from __future__ import annotations

import gc
import os
import signal
import sys
from collections.abc import Callable

from doxac import __version__
from doxac.driver import memory, process
from doxac.driver.errors import CommandError
from doxac.driver.settings import Settings
from doxac.stack import with_deep_stack
from doxac.tools.repl.commands import is_unfinished, obey
from doxac.tools.repl.session import Exit, Session

PROMPT, CONTINUATION = "doxa> ", "  ... "
BANNER = f"doxac {__version__}. `:help` lists the commands, and Ctrl-D leaves.\n"


def converse(settings: Settings) -> int:
    session = Session(settings)
    read = _reader(session)
    _note_interrupts(session)
    gc.freeze()  # the compiler itself is not worth searching for garbage
    gc.enable()
    line = 1
    while True:
        try:
            if (text := read()) is None:
                return 0
            session.is_interrupted = False
            start, line = line, line + text.count("\n") + 1
            if text.strip():
                _obey(session, text, start)
        except KeyboardInterrupt as interruption:
            if isinstance(interruption, process.Interrupted):
                raise
            process.say("\n" * os.isatty(2) + "interrupted\n")
        except Exit as exit:
            return exit.status


def _obey(session: Session, text: str, line: int) -> None:
    try:
        obey(session, text, line)
    except CommandError as error:
        error.report()
    except MemoryError:
        CommandError("doxac ran out of memory", memory.hint()).report()


def _note_interrupts(session: Session) -> None:
    """The compiler is never stopped halfway, which could leave its tables damaged."""

    def note(number: int, frame: object) -> None:
        session.is_interrupted = True

    if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
        signal.signal(signal.SIGINT, note)
    # Python's handler could not run while an entry does.
    if signal.getsignal(signal.SIGTERM) != signal.SIG_IGN:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)


def _reader(session: Session) -> Callable[[], str | None]:
    has_prompt = os.isatty(0)
    if has_prompt:
        process.say(BANNER)
    if has_prompt and process.is_terminal(sys.stdout):
        from doxac.tools.repl.terminal import Terminal

        return Terminal(session, PROMPT, CONTINUATION).read
    return lambda: _read_plainly(session, has_prompt)


def _read_plainly(session: Session, has_prompt: bool) -> str | None:
    """It reads through the runtime's buffer, so that `@input` gets the very next line."""
    lines: list[str] = []
    while not lines or with_deep_stack(lambda: is_unfinished("\n".join(lines))):
        if has_prompt:
            process.say(CONTINUATION if lines else PROMPT)
        line = session.guest.read_line()
        if line is None:
            return "\n".join(lines) if lines else None
        lines.append(line.decode(errors="surrogateescape").removeprefix("\ufeff"))
    return "\n".join(lines)
