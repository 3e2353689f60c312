"""The C libraries of `--link`, and the `extern` functions that a program wants from them.

`run` and `compile` both find libraries and symbols here, so they report the same mistakes.

A library is never loaded into doxac's process. There libc's symbols and Python's would come before
its own, unlike in an executable, so a program that has a library always runs as one.
"""

from __future__ import annotations

import ctypes
import os
import re
import shutil
import subprocess
from collections.abc import Iterator

from doxac.check.interface import CFunction
from doxac.diagnostics import Diagnostic
from doxac.diagnostics.driver_codes import MISSING_LIBRARY, MISSING_SYMBOL
from doxac.driver.elf import exported_symbols
from doxac.driver.errors import CommandError
from doxac.driver.files import read_file
from doxac.driver.inputs import Inputs
from doxac.driver.settings import Settings

_ALWAYS_LINKED = ("c", "m")
_MULTIARCH = f"{os.uname().machine}-linux-gnu"
_LOADER_FOLDERS = (f"/usr/lib/{_MULTIARCH}", f"/lib/{_MULTIARCH}", "/usr/lib64", "/usr/lib", "/lib")
_LOCAL_FOLDERS = ("/usr/local/lib", "/usr/local/lib64")


class Libraries:
    """`paths` has the libraries, and `addresses` the wanted functions that libc and libm have."""

    def __init__(self, settings: Settings, inputs: Inputs) -> None:
        self._functions: list[CFunction] = []
        self._settings = settings
        self._inputs = inputs
        self.paths: list[str] = []
        self.addresses: dict[str, int] = {}

    def resolve(self, functions: list[CFunction]) -> list[Diagnostic]:
        self._functions = functions
        names = [name for name in self._settings.libraries if name not in _ALWAYS_LINKED]
        found = {name: self._find(name) for name in names}
        self.paths = [path for path in found.values() if path]
        self.addresses = _system_addresses({each.symbol for each in functions})
        exports = [exported_symbols(path) for path in self.paths]
        wanted = {each.symbol for each in functions} - self.addresses.keys()
        wanted = self._take_from_dependencies(wanted.difference(*filter(None, exports)))
        unknown = [each for each in functions if each.symbol in wanted]
        if missing := [name for name in found if not found[name]]:
            return [self._missing_library(name, unknown or functions) for name in missing]
        # Only the linker can tell what an archive or a linker script holds.
        return [] if None in exports else [self._missing_symbol(each) for each in unknown]

    def replaced_symbols(self) -> frozenset[str]:
        """The wanted functions of libc and libm that a library may define in their place."""
        found: set[str] = set()
        for path in self.paths if self.addresses else []:
            if (exports := exported_symbols(path)) is None:
                archive = read_file(path)
                exports = {name for name in self.addresses if f"{name}\0".encode() in archive}
            found |= exports & self.addresses.keys()
        return frozenset(found)

    def load(self) -> dict[str, int]:
        """Loads the libraries into this process, and gives every wanted function that they or the
        system have."""
        addresses = dict(self.addresses)
        for library in map(load_library, reversed(self.paths)):
            found = ((each.symbol, _address(library, each.symbol)) for each in self._functions)
            addresses |= {symbol: address for symbol, address in found if address}
        return addresses

    def explain_undefined(self, symbols: set[str]) -> list[Diagnostic]:
        """Diagnostics for those of a linker's undefined symbols that the program declares."""
        return [self._missing_symbol(each) for each in self._functions if each.symbol in symbols]

    def missing_at_start(self, executable: str) -> list[Diagnostic]:
        """A linked library is loaded by the name inside it, which no file may have."""
        listing = _list_dependencies(executable) if self.paths else ""
        span = self._functions[0].span if self._functions else None
        return [
            MISSING_LIBRARY.at(
                span,
                f"cannot find the library `{name}`, which the program needs when it starts",
                "put it, or a link of that name, beside the `--link` library",
            )
            for name in re.findall(r"(\S+) => not found", listing)
        ]

    def link_flags(self) -> list[str]:
        searchable = [path for path in self.paths if _is_searchable(path)]
        used = {os.path.dirname(path) for path in searchable if not path.endswith(".a")}
        flags = []
        # In our own order, so that the linker and the loader find the very files that we did.
        for folder in dict.fromkeys([*self._folders(), *sorted(used)]):
            if folder in used:
                flags += ["-L", folder]
            if folder in used and folder not in _LOADER_FOLDERS:
                # The older kind of search path also serves the libraries that this one needs.
                flags += ["-Wl,--disable-new-dtags", "-Xlinker", "-rpath", "-Xlinker", folder]
        for path in self.paths:
            # Named by its path, a library with no name inside could never be moved.
            name = re.fullmatch(r"lib(.+)\.so", os.path.basename(path))
            flags.append(f"-l{name[1]}" if name and path in searchable else path)
        return flags

    def shared_paths(self) -> list[str]:
        return [path for path in self.paths if exported_symbols(path) is not None]

    def _find(self, name: str) -> str | None:
        for path in self._candidates(name):
            if self._inputs.real_file(path):
                self._inputs.library(path)
                return path
        return None

    def _folders(self) -> list[str]:
        listed = ":".join(os.environ.get(each, "") for each in ("LIBRARY_PATH", "LD_LIBRARY_PATH"))
        chosen = [*self._settings.library_folders, *filter(None, listed.split(":"))]
        return [*map(os.path.abspath, chosen), *_LOCAL_FOLDERS, *_LOADER_FOLDERS]

    def _candidates(self, name: str) -> Iterator[str]:
        import glob

        for folder in self._folders():
            stem = os.path.join(folder, f"lib{name}")
            if not self._settings.static:
                yield f"{stem}.so"
            yield f"{stem}.a"
            if not self._settings.static:
                # Without its development package, a library has only its numbered names.
                yield from sorted(glob.glob(f"{glob.escape(stem)}.so.[0-9]*"), key=len)

    def _take_from_dependencies(self, wanted: set[str]) -> set[str]:
        """Adds each library that ours need and that has a wanted symbol. Gives the symbols left."""
        for library in self.shared_paths() if wanted else []:
            for path in re.findall(r"(?:\t| => )(/.+) \(0x", _list_dependencies(library)):
                if provided := wanted & (exported_symbols(path) or set()):
                    self._inputs.library(path)
                    self.paths.append(path)
                    wanted = wanted - provided
        return wanted

    def _missing_library(self, name: str, wanted: list[CFunction]) -> Diagnostic:
        files = f"lib{name}.a" if self._settings.static else f"lib{name}.so or lib{name}.a"
        help = f"install {files}, or name its folder with `--libdir`"
        if name.startswith("lib") or "/" in name or name.endswith((".so", ".a")):
            help = "`--link` takes a bare name: for build/libfoo.so, `--link foo --libdir build`"
        folders = self._settings.library_folders
        notes = [f"there is no directory `{each}`" for each in folders if not os.path.isdir(each)]
        span = wanted[0].span if wanted else None
        return MISSING_LIBRARY.at(span, f"cannot find the library `{name}`", help, notes)

    def _missing_symbol(self, function: CFunction) -> Diagnostic:
        searched = ", ".join(["libc", "libm", *map(os.path.basename, self.paths)])
        return MISSING_SYMBOL.at(
            function.span,
            f"cannot find the C function `{function.symbol}` in {searched}",
            "check its spelling, or name its library with `--link NAME`",
        )


def _is_searchable(path: str) -> bool:
    """A run-time search path cannot spell these characters, but a library's own path can."""
    return not {":", "$"} & set(os.path.dirname(path))


def _list_dependencies(path: str) -> str:
    """What the system's loader would load with this file. It runs none of their code."""
    if not (ldd := shutil.which("ldd") or shutil.which("ldd", path=os.defpath)):
        return ""
    return os.fsdecode(subprocess.run([ldd, path], capture_output=True, check=False).stdout)


def load_library(path: str) -> ctypes.CDLL:
    try:
        return ctypes.CDLL(os.path.abspath(path), ctypes.RTLD_GLOBAL)
    except OSError as error:
        help = "only a shared library can be loaded into a running process"
        raise CommandError(f"cannot load {error}", help) from None


def _system_addresses(symbols: set[str]) -> dict[str, int]:
    # Not the whole process: Python and LLVM have symbols that an executable would lack.
    libm, libc = _system_library("libm.so.6"), _system_library("libc.so.6")
    found = {symbol: _address(libm, symbol) or _address(libc, symbol) for symbol in symbols}
    return {symbol: address for symbol, address in found.items() if address}


def _system_library(name: str) -> ctypes.CDLL:
    """A C library other than glibc has other names, and is found through the process."""
    try:
        return ctypes.CDLL(name)
    except OSError:
        return ctypes.CDLL(None)


def _address(library: ctypes.CDLL, symbol: str) -> int | None:
    try:
        return ctypes.cast(library[symbol], ctypes.c_void_p).value
    except AttributeError:
        return None
