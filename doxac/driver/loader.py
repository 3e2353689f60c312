"""Finds the files that a program imports, for the checker."""

from __future__ import annotations

import os

from doxac.check.interface import LoadError
from doxac.driver.errors import CommandError
from doxac.driver.inputs import PACKAGE, Inputs, read_source, similar_file
from doxac.source import Source

STD = os.path.realpath(os.path.join(PACKAGE, "std"))


class FileLoader:
    """Loads each real file once. A source is named by the first path that reached it."""

    def __init__(self, main: Source, inputs: Inputs) -> None:
        self._inputs = inputs
        self._loaded: dict[str, Source] = {}
        self._real_paths: dict[Source, str] = {}
        if real := inputs.real_file(main.path):
            self._remember(real, main)

    def load(self, path: str, importer: Source) -> Source:
        if "\0" in path or not path:
            raise LoadError("a module's path cannot be empty or hold a NUL")
        if any("\udc80" <= character <= "\udcff" for character in path):
            raise LoadError("a module's path must be valid UTF-8")
        if path.startswith("std/"):
            return self._load_standard(path, STD, path.removeprefix("std/"))
        if self.is_standard(importer):
            return self._load_standard(path, os.path.dirname(self._real_paths[importer]), path)
        folder = self._folder_of(importer)
        folders = (folder, os.path.join(folder, "modules"))
        candidates = [os.path.join(each, name) for name in _spellings(path) for each in folders]
        for candidate in candidates:
            if real := self._inputs.real_file(candidate):
                return self._loaded.get(real) or self._read(candidate, real)
        raise _not_found(path, [os.path.normpath(candidate) for candidate in candidates])

    def forget(self, source: Source) -> None:
        """The file is read again if it is imported again."""
        self._loaded.pop(self._real_paths.pop(source, ""), None)

    def is_standard(self, source: Source) -> bool:
        return self._real_paths.get(source, "").startswith(STD + os.sep)

    def _folder_of(self, importer: Source) -> str:
        """A script that is linked into another folder finds its modules beside the real file."""
        if importer in self._real_paths and os.path.islink(importer.path):
            return os.path.dirname(self._real_paths[importer])
        return os.path.dirname(importer.path)

    def _read(self, path: str, real: str) -> Source:
        tidy = os.path.normpath(path)
        # `link/..` is not the folder that holds the link.
        name = tidy if os.path.realpath(tidy) == real else path
        try:
            return self._remember(real, Source.from_bytes(name, self._inputs.source(name)))
        except OSError as error:
            raise LoadError(CommandError.from_os(error, f"cannot read `{name}`").message) from None

    def _load_standard(self, written: str, folder: str, path: str) -> Source:
        real = os.path.normpath(os.path.join(folder, _spellings(path)[-1]))
        if real in self._loaded:
            return self._loaded[real]
        if not (real.startswith(STD + os.sep) and os.path.isfile(real)):
            modules = ", ".join(sorted(each.name for each in os.scandir(STD) if each.is_dir()))
            raise LoadError(
                f"the standard library has no file `{written}`",
                f"its paths read like `std/io/io.doxa`, and its modules are {modules}",
            )
        return self._remember(real, Source.from_bytes("std" + real[len(STD) :], read_source(real)))

    def _remember(self, real: str, source: Source) -> Source:
        self._loaded[real] = source
        self._real_paths[source] = real
        return source


def _spellings(path: str) -> list[str]:
    """`.doxa` is added only to a path that names no file as it stands."""
    is_complete = path.endswith((".doxa", ".zig")) or os.path.basename(path) in ("", ".", "..")
    return [path] if is_complete else [path, f"{path}.doxa"]


def _not_found(path: str, tried: list[str]) -> LoadError:
    if os.path.isdir(tried[0]):
        return LoadError(f"`{path}` is a directory", "name a file in it")
    *first, last = (f"`{each}`" for each in dict.fromkeys(tried))
    looked = f"{', '.join(first)} and {last}" if first else last
    if similar := similar_file(tried[0]):
        written = os.path.join(os.path.dirname(path), os.path.basename(similar))
        return LoadError(f"cannot find the file `{path}`", f"did you mean `{written}`?")
    return LoadError(f"cannot find the file `{path}`", f"doxac looked for {looked}")
