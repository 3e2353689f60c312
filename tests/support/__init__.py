"""Helpers that run doxac and the programs that it builds.

    assert output('@println(1 + 1)') == "2\\n"
    result = run(source, mode="exe", flags=["-O0"], stdin="a\\n")

A mode is "jit", "exe" or "valgrind". For more than one step, take the `folder` fixture.
"""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

import pytest

from tests.support import warm

ROOT = Path(__file__).resolve().parents[2]
CACHE = ROOT / "build" / "test-cache"
DOXAC = [sys.executable, "-m", "doxac"]
SECONDS = 180
VALGRIND = ["valgrind", "-q", "--error-exitcode=99"]


def needs(tool):
    """Marks a test to be skipped where `tool` is not installed."""
    found = shutil.which(tool) or (tool == "zig" and find_spec("ziglang"))
    return pytest.mark.skipif(not found, reason=f"{tool} is not installed")


@dataclass
class Result:
    """Bytes that are not UTF-8 are kept as surrogates: `.encode(errors="surrogateescape")`."""

    status: int
    stdout: str
    stderr: str

    @staticmethod
    def of(status, stdout, stderr):
        result = Result(status, *(raw.decode(errors="surrogateescape") for raw in (stdout, stderr)))
        assert "Traceback (most recent call last)" not in result.stderr, result.stderr
        return result

    def succeeded(self):
        """Gives the output, after checking that the status is 0."""
        assert self.status == 0, self.stderr
        return self.stdout


class Folder:
    """A working directory. In an `env`, a value of None unsets the variable."""

    def __init__(self, path):
        self.path = Path(path)

    def __truediv__(self, name):
        return self.path / name

    def write(self, files):
        for name, text in files.items():
            (self / name).parent.mkdir(parents=True, exist_ok=True)
            (self / name).write_bytes(as_bytes(text))

    def doxac(self, *words, stdin="", env=None):
        """Runs doxac in a copy of a process that has imported it, which saves its start-up."""
        words = [os.fspath(word) for word in words]
        done = warm.run(words, str(self.path), environment(env), as_bytes(stdin), SECONDS)
        return Result.of(*done)

    def execute(self, *command, stdin="", env=None):
        done = subprocess.run(
            command,
            cwd=self.path,
            env=environment(env),
            input=as_bytes(stdin),
            capture_output=True,
            timeout=SECONDS,
        )
        return Result.of(done.returncode, done.stdout, done.stderr)

    def run(
        self, main="main.doxa", *, mode="jit", flags=(), args=(), stdin="", env=None, leaks=True
    ):
        """Builds and runs a program. What the compiler says comes first in `stderr`.

        Under valgrind a fault gives status 99, and so does a leak if `leaks` is true.
        """
        if mode == "jit":
            return self.doxac("run", "--no-cache", *flags, main, *args, stdin=stdin, env=env)
        command = ["./program", *args]
        if mode == "valgrind":
            if not shutil.which("valgrind"):
                pytest.skip("valgrind is not installed")
            # valgrind cannot run AVX-512.
            flags = [*flags, "--cpu=baseline"]
            command = [*VALGRIND, f"--leak-check={'full' if leaks else 'no'}", *command]
            env = {**(env or {}), "DOXA_DEBUG_HEAP": "1"}
        built = self.doxac("compile", *flags, main, "-o", "program", env=env)
        if built.status != 0:
            return built
        result = self.execute(*command, stdin=stdin, env=env)
        result.stderr = built.stderr + result.stderr
        return result


def run(source, *, files=None, **how):
    """Runs `source` as `main.doxa` in a new folder. `how` is for `Folder.run`."""
    with tempfile.TemporaryDirectory() as path:
        folder = Folder(path)
        folder.write({"main.doxa": source, **(files or {})})
        return folder.run(**how)


def output(source, **how):
    """What a program that must succeed prints."""
    return run(source, **how).succeeded()


def environment(changes=None):
    defaults = {"DOXAC_VALIDATE": "1", "DOXAC_CACHE_DIR": str(CACHE)}
    merged = {**defaults, **os.environ, **(changes or {})}
    return {name: os.fspath(value) for name, value in merged.items() if value is not None}


def as_bytes(text):
    return text if isinstance(text, bytes) else text.encode(errors="surrogateescape")
