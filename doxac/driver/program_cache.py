"""Makes a second `run` instant: it becomes the executable that the first one linked.

The key holds what is known before compiling: the main file, the options, the compiler and the
CPU. The entry holds what compiling found out (imports, libraries, tools) and the warnings.
"""

from __future__ import annotations

import os
import sys

from doxac.driver import cache, inputs, process
from doxac.driver.settings import Settings

_VARIABLES = ("CC", "LIBRARY_PATH", "LD_LIBRARY_PATH")
_CPU_FIELDS = (b"vendor_id", b"cpu family", b"model", b"flags", b"Features", b"CPU ")


class CachedProgram:
    """The place in the cache for one program, built in one way."""

    def __init__(self, path: str, source: bytes, settings: Settings) -> None:
        variables = [os.environ.get(name) for name in _VARIABLES]
        parts = cache.digest(source), vars(settings), variables, host_cpu()
        self.key = key_for(path, "program", *parts)

    def run(self, argv: list[str]) -> None:
        """Becomes the program. Returns only if there is no entry that is current and runs."""
        entry = cache.load(self.key)
        if entry is None or not os.access(entry.path, os.X_OK):
            return
        observations, plain, coloured = entry.details
        if not inputs.still_true(observations):
            return
        process.say(coloured if process.wants_colour(sys.stderr) else plain)
        try:
            process.become(entry.descriptor, argv)
        except OSError:
            return

    def keep(self, executable: bytes, seen: inputs.Inputs, plain: str, coloured: str) -> None:
        """`plain` and `coloured` are the warnings to repeat."""
        cache.store(self.key, executable, (seen.observations, plain, coloured))


def key_for(path: str, *parts: object) -> str:
    """For something that this doxac makes of the program at `path`."""
    return cache.key_of(_working_folder(), path, _compiler(), *parts)


def host_cpu() -> list[bytes]:
    """The lines that describe the first processor's kind and features."""
    try:
        with open("/proc/cpuinfo", "rb", buffering=0) as file:
            first = file.read(4096).partition(b"\n\n")[0]
    except OSError:
        return [os.fsencode(os.uname().nodename)]
    return [line for line in first.splitlines() if line.startswith(_CPU_FIELDS)]


def _compiler() -> list[object]:
    """Stamps of every file of doxac, its standard library and its runtime, and of its packages."""
    stamps: list[object] = [sys.version]
    folders = [inputs.PACKAGE, inputs.runtime_folder()]
    while folders:
        for item in os.scandir(folders.pop()):
            if not item.is_dir():
                stamps.append((item.name, inputs.stamp(item.path)))
            elif item.name != "__pycache__":
                folders.append(item.path)
    stamps += (inputs.stamp(f"{folder}/llvmlite/__init__.py") for folder in sys.path)
    return [each for each in stamps if each]


def _working_folder() -> str:
    try:
        return os.getcwd()
    except OSError:
        return ""
