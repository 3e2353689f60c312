"""Checks programs in memory. `python -m tests.check.support` writes today's messages into the
snapshot files; review the difference.

In a program, a line `+++ NAME` starts another file.
"""

import posixpath
import re
from pathlib import Path

from doxac.check import check_program
from doxac.check.interface import LoadError
from doxac.diagnostics.render import render_all
from doxac.source import Source
from doxac.stack import with_deep_stack
from tests.support import ROOT
from tests.syntax import snapshots

HERE = Path(__file__).parent
SNAPSHOTS = [HERE / name for name in ("mistakes.txt", "slips.txt", "several.txt", "warnings.txt")]


class MemoryLoader:
    """`loaded` holds every file that has been asked for."""

    def __init__(self, files):
        self.files = files
        self.loaded = {"main.doxa": Source("main.doxa", files["main.doxa"])}

    def load(self, path, importer):
        folder = "" if path.startswith("std/") else posixpath.dirname(importer.path)
        path = posixpath.normpath(posixpath.join(folder, path))
        if path not in self.loaded:
            self.loaded[path] = Source(path, self._text(path))
        return self.loaded[path]

    def _text(self, path):
        if path in self.files:
            return self.files[path]
        if path.startswith("std/") and path.endswith(".doxa") and (ROOT / "doxac" / path).exists():
            return (ROOT / "doxac" / path).read_text(encoding="utf-8")
        raise LoadError(f"cannot find the file `{path}`")

    def is_standard(self, source):
        return source.path.startswith("std/")


def loader_for(program):
    main, *others = re.split(r"(?m)^\+\+\+ (.*)\n", program)
    return MemoryLoader({"main.doxa": main, **dict(zip(others[::2], others[1::2], strict=True))})


def check(program, loader=None):
    loader = loader or loader_for(program)
    return with_deep_stack(lambda: check_program(loader.loaded["main.doxa"], loader))


def messages(program):
    return render_all(check(program).diagnostics)


if __name__ == "__main__":
    for path in SNAPSHOTS:
        snapshots.RESULTS[path] = messages
        snapshots.update(path)
