"""doxac's own process: its streams, its scratch folder, and the ways in which it ends."""

from __future__ import annotations

import os
import posix
import signal
import sys

from doxac.driver import streams

TYPE_CHECKING = False  # Importing `typing` would cost a cached run a tenth of its time.
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import NoReturn, TextIO

PIPE_CLOSED = 128 + signal.SIGPIPE  # Not 0, since `test` or `check` may have had a failure to tell.
_ENDING_SIGNALS = (signal.SIGINT, signal.SIGTERM)

_scratch_folders: list[str] = []


class Interrupted(KeyboardInterrupt):
    """Ctrl-C or a request to end. Both unwind, so that nothing is left behind."""

    def __init__(self, number: int) -> None:
        self.status = -number


def unwind_on_signals() -> None:
    _handle_signals(_unwind)
    sys.unraisablehook = _leave_if_interrupted


def _handle_signals(handler: Callable[[int, object], None] | signal.Handlers) -> None:
    for number in _ENDING_SIGNALS:
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, handler)


def _unwind(number: int, frame: object) -> None:
    _handle_signals(lambda again, frame: leave(-again))
    raise Interrupted(number)


def _leave_if_interrupted(lost: sys.UnraisableHookArgs) -> None:
    """Python drops what a finaliser raises, and a signal can come while one runs."""
    if isinstance(lost.exc_value, Interrupted):
        leave(lost.exc_value.status)
    sys.__unraisablehook__(lost)


def prepare_streams() -> None:
    """Makes it safe to use a stream that is closed or does not block, and to print any path.

    A stream that a caller has put in place of Python's own is left alone.
    """
    if sys.stdin and sys.stdin is sys.__stdin__:
        sys.stdin = streams.reader(0)
    if sys.stdout is sys.__stdout__:
        sys.stdout = streams.writer(1, like=sys.stdout)
    if sys.stderr is sys.__stderr__:
        sys.stderr = streams.writer(2, like=sys.stderr)


def drop_nameless_variable() -> None:
    """An environment may hold `=value`, which Python reads but refuses to pass on or to unset."""
    posix.environ.pop(b"", None)  # This is the table behind `os.environ`.


def wants_colour(stream: TextIO) -> bool:
    return is_terminal(stream) and not os.environ.get("NO_COLOR")


def is_terminal(stream: TextIO) -> bool:
    return stream.isatty() and os.environ.get("TERM") != "dumb"


def say(text: str) -> None:
    """Writes to standard error. If that fails there is nowhere left to say so."""
    try:
        sys.stderr.write(text)
        sys.stderr.flush()
    except OSError:
        return


def scratch_folder() -> str:
    """A new private folder, which goes when doxac ends or becomes the program."""
    import tempfile

    _scratch_folders.append(tempfile.mkdtemp(prefix="doxac-"))
    return _scratch_folders[-1]


def remove_scratch() -> None:
    while _scratch_folders:
        import shutil

        # It stays listed meanwhile, so that a signal does not leave half of it.
        shutil.rmtree(_scratch_folders[-1], ignore_errors=True)
        _scratch_folders.pop()


def hand_over() -> None:
    """Undoes what Python did to the process, which is about to become the user's program."""
    remove_scratch()
    _handle_signals(signal.SIG_DFL)
    if os.environ.get("LC_CTYPE") in ("C.UTF-8", "C.utf8", "UTF-8"):
        _restore_variable(b"LC_CTYPE")


def _restore_variable(name: bytes) -> None:
    """Where there is no locale, Python sets one in the environment as it starts."""
    try:
        with open("/proc/self/environ", "rb", buffering=0) as file:
            original = dict(each.partition(b"=")[::2] for each in file.read().split(b"\0"))
    except OSError:
        return
    if name in original:
        os.environb[name] = original[name]
    else:
        del os.environb[name]


def become(executable: int, argv: list[str]) -> NoReturn:
    """Replaces this process with an open executable, which no rename or removal can swap."""
    hand_over()
    os.execve(executable, argv, os.environ)


def _end_children() -> None:
    """A signal can come just after a child has started, before anything is set to end it."""
    from contextlib import suppress
    from glob import glob

    for path in glob("/proc/[0-9]*/stat"):
        with suppress(OSError, IndexError), open(path, "rb") as file:
            before, _, after = file.read().rpartition(b") ")
            if int(after.split()[1]) == os.getpid():
                os.kill(int(before.split()[0]), signal.SIGKILL)


def leave(status: int) -> NoReturn:
    """A negative status stands for the signal to die of."""
    if status < 0:
        _end_children()
    remove_scratch()
    if status < 0:
        # Shells and `make` tell an interrupted command by its signal, not by a status.
        signal.signal(-status, signal.SIG_DFL)
        os.kill(os.getpid(), -status)
    os._exit(status if status >= 0 else 128 - status)


def describe_status(status: int) -> str:
    if status >= 0:
        return f"exited with status {status}"
    return f"was ended by signal {-status} ({signal.strsignal(-status)})"
