"""Times the entrants in rounds, so that a change in the machine's load falls on all alike."""

from __future__ import annotations

import hashlib
import os
import subprocess
import sys
import time
from contextlib import ExitStack

from doxac.driver import process
from doxac.driver.errors import CommandError
from doxac.driver.inputs import Inputs
from doxac.driver.progress import ERASE_LINE, terminal_width
from doxac.driver.toolchain import find_c_compiler
from doxac.tools.bench.entrants import Entrant

FEWEST_RUNS, MOST_RUNS = 5, 200
SECONDS_EACH = 2.0
_STOPWATCH = os.path.join(os.path.dirname(__file__), "stopwatch.c")
_BAR_WIDTH = 24


class Race:
    """Each run reads `input_path`. The first run's output is compared, and the rest dropped."""

    def __init__(self, entrants: list[Entrant], input_path: str) -> None:
        self._entrants = entrants
        self._input_path = input_path
        self._folder = process.scratch_folder()
        find_c_compiler(Inputs()).run(["-O1", _STOPWATCH, "-o", "stopwatch"], self._folder)

    def run(self, runs: int | None, warmups: int) -> None:
        try:
            self._rounds("warming up" if warmups else "timing", warmups or 1)
            runs = runs or self._affordable_runs()
            if warmups:
                for entrant in self._entrants:
                    entrant.times, entrant.cpu_times = [], []
            self._rounds("timing", runs if warmups else runs - 1)
        finally:
            _show("")

    def _running(self) -> list[Entrant]:
        return [entrant for entrant in self._entrants if not entrant.failure]

    def _affordable_runs(self) -> int:
        typical = [entrant.median for entrant in self._running()]
        runs = SECONDS_EACH * len(typical) / sum(typical) if typical else 0
        return max(FEWEST_RUNS, min(MOST_RUNS, round(runs)))

    def _rounds(self, title: str, count: int) -> None:
        start = time.monotonic()
        for number in range(count):
            running = self._running()
            # Each takes its turn at going first.
            for turn in range(len(running)):
                entrant = running[(number + turn) % len(running)]
                done = (number + turn / len(running)) / count
                _show(f"{title} {_bar(done, time.monotonic() - start)} {entrant.name}")
                self._time(entrant)

    def _time(self, entrant: Entrant) -> None:
        keep_output = not entrant.output
        stopwatch, report, output, errors = (
            os.path.join(self._folder, name) for name in ("stopwatch", "report", "output", "errors")
        )
        with ExitStack() as files:
            status = subprocess.call(
                [stopwatch, report, *entrant.command],
                stdin=files.enter_context(open(self._input_path, "rb")),
                stdout=files.enter_context(open(output if keep_output else os.devnull, "wb")),
                stderr=files.enter_context(open(errors, "wb")),
            )
        if status != 0:
            raise CommandError(f"cannot time `{entrant.name}`: {process.describe_status(status)}")
        with open(report, encoding="ascii") as file:
            ending, seconds, cpu_seconds, kilobytes = file.read().split()
        if int(ending) != 0:
            entrant.failure = process.describe_status(int(ending)) + _last_words(errors)
            return
        entrant.times.append(float(seconds))
        entrant.cpu_times.append(float(cpu_seconds))
        entrant.peak_bytes = max(entrant.peak_bytes, int(kilobytes) * 1024)
        if keep_output:
            with open(output, "rb") as printed:
                entrant.output = hashlib.file_digest(printed, "sha256").digest()


def _last_words(path: str) -> str:
    with open(path, "rb") as file:
        file.seek(max(0, os.path.getsize(path) - 300))
        lines = file.read().decode(errors="replace").strip().splitlines()
    return f": {lines[-1].strip()}" if lines else ""


def _bar(done: float, elapsed: float) -> str:
    filled = round(done * _BAR_WIDTH)
    left = f"{elapsed / done - elapsed:3.0f} s left" if done else " " * 10
    return f"{'█' * filled}{'░' * (_BAR_WIDTH - filled)} {done:4.0%} {left} "


def _show(line: str) -> None:
    if process.is_terminal(sys.stderr):
        process.say(ERASE_LINE + line.partition("\n")[0][: terminal_width() - 1])
