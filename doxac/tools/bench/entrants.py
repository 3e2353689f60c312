"""What is timed: Doxa and C files, which are built first, and commands."""

from __future__ import annotations

import os
import shlex
import shutil
import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass, field

from doxac.driver import process
from doxac.driver.compilation import Compilation
from doxac.driver.errors import CommandError
from doxac.driver.inputs import Inputs, read_main
from doxac.driver.libraries import Libraries
from doxac.driver.output import write_output
from doxac.driver.runtime import load_runtime
from doxac.driver.settings import Settings
from doxac.driver.toolchain import Tool, find_c_compiler

# C at its fastest, under Doxa's rule that floats are never fused.
C_FLAGS = ["-O3", "-march=native", "-ffp-contract=off"]
_SHELL_SYNTAX = set("|&;<>()$`*?[]#~={}\n")


@dataclass
class Entrant:
    """`failure` says why it was given up. `output` is a digest of what it printed."""

    name: str
    command: list[str] = field(default_factory=list)
    build_seconds: float | None = None
    failure: str = ""
    output: bytes = b""
    times: list[float] = field(default_factory=list)
    cpu_times: list[float] = field(default_factory=list)
    peak_bytes: int = 0

    @property
    def median(self) -> float:
        return statistics.median(self.times)

    @property
    def spread(self) -> float:
        """The standard deviation."""
        return statistics.stdev(self.times) if len(self.times) > 1 else 0.0


def from_doxa(path: str, settings: Settings) -> Entrant:
    # What is done once for all programs is not charged to the first of them.
    load_runtime(find_c_compiler(Inputs()), lambda stage: None)

    settings.uses_cache = False  # the time of the build is reported

    def build(executable: str) -> None:
        compilation = Compilation(*read_main(path), settings)
        product = compilation.watch(lambda: compilation.executable(compilation.check()))
        write_output(executable, product, executable=True)

    return _built(path, build)


def from_c(path: str, compiler: Tool, name: str, settings: Settings) -> Entrant:
    def build(executable: str) -> None:
        libraries = Libraries(settings, Inputs())
        libraries.resolve([])
        arguments = [*C_FLAGS, os.path.abspath(path), "-o", executable, *libraries.link_flags()]
        compiler.run([*arguments, "-lm"], os.path.dirname(executable))

    return _built(name, build)


def from_command(text: str) -> Entrant:
    """A shell is started, and so timed, only for a command that needs one."""
    try:
        words = shlex.split(text)
    except ValueError:
        words = []
    is_plain = words and shutil.which(words[0]) and not _SHELL_SYNTAX & set(text)
    return Entrant(text, words if is_plain else ["/bin/sh", "-c", text])


def _built(name: str, build: Callable[[str], None]) -> Entrant:
    executable = os.path.join(process.scratch_folder(), "program")
    start = time.perf_counter()
    try:
        build(executable)
    except CommandError as error:
        error.report()
        return Entrant(name, failure="did not build")
    return Entrant(name, [executable], time.perf_counter() - start)
