"""The stage that a build is in: shown on a terminal if it is slow, and named if it breaks."""

from __future__ import annotations

import gc
import os
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from doxac.driver import memory, process
from doxac.driver.errors import CommandError, InternalError
from doxac.stack import with_deep_stack

T = TypeVar("T")

PATIENCE_SECONDS = 2.0
ERASE_LINE = "\r\x1b[K"


class Progress:
    """Call it with each stage's name, as an -ing form that a path can follow."""

    def __init__(self, path: str) -> None:
        self._path = path
        self._stage = "reading"

    def __call__(self, stage: str) -> None:
        self._stage = stage

    def watch(self, work: Callable[[], T]) -> T:
        """Runs part of the compiler: with a deep stack, and with no traceback if it breaks."""
        # A build frees next to nothing, and the collector's searches would double its time.
        gc.disable()
        memory.share_one_heap()
        done = threading.Event()
        display = threading.Thread(target=self._display, args=(done,), daemon=True)
        if process.is_terminal(sys.stderr):
            with suppress(RuntimeError):
                display.start()
        try:
            return with_deep_stack(work)
        except (CommandError, OSError, MemoryError):
            raise
        except Exception as error:
            raise InternalError(error, self._stage, self._path) from error
        finally:
            done.set()
            if display.is_alive():
                display.join()

    def _display(self, done: threading.Event) -> None:
        start = time.monotonic()
        if done.wait(PATIENCE_SECONDS):
            return
        while not done.is_set():
            line = f"{time.monotonic() - start:.0f} s: {self._stage} {self._path}"
            process.say(ERASE_LINE + line[: terminal_width() - 1])
            done.wait(0.2)
        process.say(ERASE_LINE)


def terminal_width() -> int:
    try:
        return os.get_terminal_size(2).columns or 80
    except OSError:
        return 80
