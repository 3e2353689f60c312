"""The ways to run a program through doxac.

Starting Python and LLVM takes longer than compiling a small program. So a worker loads the
compiler once, and forks a copy of itself for each command, under limits on time and memory.
"""

from __future__ import annotations

import gc
import importlib
import os
import resource
import shutil
import signal
import sys
import tempfile
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from unittest.mock import patch

from fuzz.programs.namespaces import MAIN_FILE
from fuzz.programs.verdict import VALGRIND_STATUS, Case, Outcome

INPUT = "input.txt"
WALL_SECONDS = 120
LIMITS = {
    resource.RLIMIT_CPU: 10,
    resource.RLIMIT_AS: 6 << 30,
    resource.RLIMIT_FSIZE: 64 << 20,
    resource.RLIMIT_CORE: 0,
}


@dataclass(frozen=True)
class Mode:
    """Unless it is asked for, one seed in `period` is run in this mode, and none if that is 0."""

    name: str
    period: int
    flags: tuple[str, ...] = ()
    is_executable: bool = False
    uses_valgrind: bool = False
    skips_llvm: bool = False
    unit_size: int = 0  # a small one splits the program into many units
    inputs: int = 1  # how many an executable is tried on

    @property
    def is_available(self) -> bool:
        return not self.uses_valgrind or shutil.which("valgrind") is not None


# The periods share no factor, so the samples are spread over different programs.
MODES = (
    Mode("jit", 1),
    Mode("jit-O0", 7, ("-O0",)),
    Mode("exe", 19, is_executable=True),
    Mode("exe-O0", 53, ("-O0",), is_executable=True),
    Mode("valgrind", 41, ("--cpu=baseline",), is_executable=True, uses_valgrind=True),
    Mode("inputs", 11, is_executable=True, inputs=25),
    Mode("split", 13, unit_size=1),
    Mode("grouped", 17, is_executable=True, unit_size=80),
    Mode("passes", 0, skips_llvm=True),
)


def load_compiler() -> None:
    """Compiles a little program in this process, so that its forks have nothing left to load."""
    from doxac.cli.main import run_command

    os.environ.update(DOXAC_VALIDATE="1", DOXA_BACKTRACE="0")
    with tempfile.TemporaryDirectory(prefix="doxa-fuzz-") as folder:
        source = Path(folder, MAIN_FILE)
        source.write_text('var xs is [1].map(function(x) => "{x}")\neach x in xs { @print(x) }\n')
        if run_command(["compile", str(source), "-o", str(source.with_suffix(""))]) != 0:
            raise RuntimeError("doxac cannot compile even a little program")
    for name in ("cli.run", "driver.script", "driver.jit"):
        importlib.import_module(f"doxac.{name}")
    # A collection in a fork would touch, and so copy, every page.
    gc.freeze()
    gc.enable()


def run(case: Case, mode: Mode) -> Outcome:
    with runner(case, mode) as run_with:
        return run_with(case)


@contextmanager
def runner(case: Case, mode: Mode) -> Iterator[Callable[[Case], Outcome]]:
    """Gives a function that runs cases with these files. An executable is built only once."""
    options = ["--no-cache", *mode.flags, *case.flags, MAIN_FILE]
    with tempfile.TemporaryDirectory(prefix="doxa-fuzz-") as folder:
        for path, text in (*case.files.items(), (INPUT, case.stdin)):
            Path(folder, path).parent.mkdir(exist_ok=True)
            Path(folder, path).write_text(text, encoding="utf-8")
        build = partial(_be_doxac, ["compile", *options, "-o", "program"], mode)
        built = in_child(folder, build) if mode.is_executable else None

        def run_with(given: Case) -> Outcome:
            Path(folder, INPUT).write_text(given.stdin, encoding="utf-8")
            if not built:
                be_doxac = _be_doxac_without_llvm_passes if mode.skips_llvm else _be_doxac
                return in_child(folder, partial(be_doxac, ["run", *options], mode))
            return built if built.status else in_child(folder, partial(_be_program, given, mode))

        yield run_with


def _be_doxac(words: list[str], mode: Mode) -> None:
    from doxac.cli.main import main

    sys.argv = ["doxac", *words]
    os.environ["DOXAC_UNIT_SIZE"] = str(mode.unit_size)
    main()


def _be_doxac_without_llvm_passes(words: list[str], mode: Mode) -> None:
    """All of doxac's own passes, in a fraction of the time that LLVM's would add."""
    from doxac.codegen.machine import Machine

    with patch("doxac.codegen.machine.Machine", lambda cpu, level: Machine(cpu, 0)):
        _be_doxac(words, mode)


def _be_program(case: Case, mode: Mode) -> None:
    """With these settings glibc overwrites what is freed, so a late use shows without valgrind."""
    command = ["./program"]
    if mode.uses_valgrind:
        leaks = f"--leak-check={'no' if case.panic else 'full'}"
        command = ["valgrind", "-q", leaks, f"--error-exitcode={VALGRIND_STATUS}", *command]
    tunables = "glibc.malloc.perturb=165:glibc.malloc.tcache_count=0"
    os.execvpe(
        command[0], command, os.environ | {"DOXA_DEBUG_HEAP": "1", "GLIBC_TUNABLES": tunables}
    )


def in_child(folder: str, become: Callable[[], None]) -> Outcome:
    with tempfile.TemporaryFile() as stdout, tempfile.TemporaryFile() as stderr:
        child = os.fork()
        if child == 0:
            try:
                os.dup2(stdout.fileno(), 1)
                os.dup2(stderr.fileno(), 2)
                _confine(folder)
                become()
            except BaseException:
                os.write(2, traceback.format_exc().encode())
            finally:
                os._exit(os.EX_SOFTWARE)
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        stdout.seek(0)
        stderr.seek(0)
        return Outcome(status, *(it.read().decode(errors="replace") for it in (stdout, stderr)))


def _confine(folder: str) -> None:
    os.chdir(folder)
    os.dup2(os.open(INPUT, os.O_RDONLY), 0)
    signal.alarm(WALL_SECONDS)
    for kind, limit in LIMITS.items():
        hard = resource.getrlimit(kind)[1]
        resource.setrlimit(kind, (limit if hard < 0 else min(limit, hard), hard))
