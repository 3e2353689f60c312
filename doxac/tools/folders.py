"""The source files that a path on the command line stands for."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator


def source_files(path: str, suffix: str, on_error: Callable[[OSError], None]) -> Iterator[str]:
    """A folder stands for the files below it that end in `suffix`, in order, but for hidden ones.

    Anything else stands for itself.
    """
    if path == "-" or not os.path.isdir(path):
        yield path
        return
    for folder, subfolders, names in os.walk(path, onerror=on_error):
        subfolders[:] = _visible(subfolders)
        paths = (os.path.join(folder, name) for name in _visible(names) if name.endswith(suffix))
        yield from filter(os.path.isfile, paths)


def _visible(names: list[str]) -> list[str]:
    return sorted(name for name in names if not name.startswith("."))
