"""Does a list of jobs on every core, in forked copies of this process.

llvmlite holds one lock while LLVM works, so threads would only take turns. A copy that fails says
nothing: its jobs are done again here, where the error can be reported as any other is.
"""

from __future__ import annotations

import marshal
import os
import signal
import struct
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from select import PIPE_BUF
from typing import Any, NoReturn, TypeVar

T = TypeVar("T")

_TICKET = struct.Struct("I")
_MOST_TICKETS = PIPE_BUF // _TICKET.size  # so that writing them all cannot block
_PR_SET_PDEATHSIG = 1


def on_every_core(work: Callable[[T], Any], jobs: Sequence[T]) -> list[Any]:
    """Gives `work` of each job, which must be plain data. Earlier jobs start first."""
    results: dict[int, Any] = {}
    helpers = min(len(os.sched_getaffinity(0)), len(jobs)) - 1
    if helpers > 0:
        with suppress(_NoPipe):
            results = _share_out(work, jobs, helpers)
    return [results[at] if at in results else work(job) for at, job in enumerate(jobs)]


class _NoPipe(Exception):
    pass


def _share_out(work: Callable[[T], Any], jobs: Sequence[T], helpers: int) -> dict[int, Any]:
    tickets, filling = _pipe()
    os.write(filling, b"".join(map(_TICKET.pack, range(min(len(jobs), _MOST_TICKETS)))))
    os.close(filling)

    def take_turns() -> dict[int, Any]:
        return {at: work(jobs[at]) for at in _taken(tickets, len(jobs))}

    children: dict[int, int] = {}
    try:
        with suppress(OSError, _NoPipe):  # fewer will do
            for _ in range(helpers):
                children.update([_start(take_turns)])
        results = take_turns()
        for answers in children.values():
            with open(answers, "rb", closefd=False) as file, suppress(EOFError, ValueError):
                results |= marshal.loads(file.read())
        return results
    finally:
        os.close(tickets)
        for child, answers in children.items():
            os.close(answers)
            _end(child)


def _taken(tickets: int, count: int) -> Iterator[int]:
    while ticket := os.read(tickets, _TICKET.size):
        yield from range(_TICKET.unpack(ticket)[0], count, _MOST_TICKETS)


def _pipe() -> tuple[int, int]:
    try:
        return os.pipe()
    except OSError:
        raise _NoPipe from None


def _start(work: Callable[[], object]) -> tuple[int, int]:
    """Gives the child's id, and the pipe on which it answers."""
    answers, answering = _pipe()
    parent = os.getpid()
    try:
        with warnings.catch_warnings():
            # Python warns of other threads, but those only wait, or show the progress.
            warnings.simplefilter("ignore", DeprecationWarning)
            child = os.fork()
        if child == 0:
            _serve(work, answering, parent)
    except OSError:
        os.close(answers)
        raise
    finally:
        os.close(answering)
    return child, answers


def _serve(work: Callable[[], Any], answering: int, parent: int) -> NoReturn:
    try:
        _die_with(parent)
        with open(answering, "wb") as file:
            file.write(marshal.dumps(work()))
    finally:
        os._exit(0)


def _die_with(parent: int) -> None:
    import ctypes

    for number in (signal.SIGINT, signal.SIGTERM):
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, signal.SIG_DFL)
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL))
    if os.getppid() != parent:
        os._exit(0)


def _end(child: int) -> None:
    """Where SIGCHLD is ignored, one that has ended is gone already."""
    with suppress(ChildProcessError, ProcessLookupError):
        if os.waitpid(child, os.WNOHANG) == (0, 0):
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)
