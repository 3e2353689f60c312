"""The C libraries of `--link`, and the `extern` functions that a program wants from them.

`run` and `compile` both find libraries and symbols here, so they report the same mistakes.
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
from doxac.driver.inputs import Inputs
from doxac.driver.settings import Settings

_ALWAYS_LINKED = ("c", "m")
_MULTIARCH = f"{os.uname().machine}-linux-gnu"
_LOADER_FOLDERS = (f"/usr/lib/{_MULTIARCH}", f"/lib/{_MULTIARCH}", "/usr/lib64", "/usr/lib", "/lib")
_LOCAL_FOLDERS = ("/usr/local/lib", "/usr/local/lib64")


class Libraries:
    """`addresses` has the functions, if `in_process`. Otherwise some library is an archive or a
    linker script, and only the linker can tell what it holds."""

    def __init__(self, settings: Settings, inputs: Inputs) -> None:
        self._functions: list[CFunction] = []
        self._settings = settings
        self._inputs = inputs
        self.paths: list[str] = []
        self.addresses: dict[str, int] = {}
        self.in_process = True

    def resolve(self, functions: list[CFunction]) -> list[Diagnostic]:
        self._functions = functions
        names = [name for name in self._settings.libraries if name not in _ALWAYS_LINKED]
        found = {name: self._find(name) for name in names}
        self.paths = [path for path in found.values() if path]
        if self._functions or self.paths:
            self._look_up_symbols()
        unknown = [each for each in self._functions if each.symbol not in self.addresses]
        if missing := [name for name in found if not found[name]]:
            return [self._missing_library(name, unknown or self._functions) for name in missing]
        return [self._missing_symbol(each) for each in unknown] if self.in_process else []

    def explain_undefined(self, symbols: set[str]) -> list[Diagnostic]:
        """Diagnostics for those of a linker's undefined symbols that the program declares."""
        return [self._missing_symbol(each) for each in self._functions if each.symbol in symbols]

    def missing_at_start(self, executable: str) -> list[Diagnostic]:
        """A linked library is loaded by the name inside it, which no file may have."""
        if not (self.paths and (ldd := shutil.which("ldd"))):
            return []
        listing = subprocess.run([ldd, executable], capture_output=True, check=False).stdout
        span = self._functions[0].span if self._functions else None
        return [
            MISSING_LIBRARY.at(
                span,
                f"cannot find the library `{name}`, which the program needs when it starts",
                "put it, or a link of that name, beside the `--link` library",
            )
            for name in re.findall(r"(\S+) => not found", os.fsdecode(listing))
        ]

    def link_flags(self) -> list[str]:
        flags = []
        for path in self.paths:
            folder, name = os.path.split(path)
            # A run-time search path cannot spell these characters, but a library's own path can.
            is_searchable = ":" not in folder and "$" not in folder
            # Named by its path, a library with no name inside could never be moved.
            if is_searchable and name.endswith(".so"):
                flags += ["-L", folder, "-l" + name.removeprefix("lib").removesuffix(".so")]
            else:
                flags.append(path)
            if is_searchable and not name.endswith(".a") and folder not in _LOADER_FOLDERS:
                # The older kind of search path also serves the libraries that this one needs.
                flags += ["-Wl,--disable-new-dtags", "-Xlinker", "-rpath", "-Xlinker", folder]
        return flags

    def _find(self, name: str) -> str | None:
        for path in self._candidates(name):
            if self._inputs.real_file(path):
                self._inputs.library(path)
                return path
        return None

    def _candidates(self, name: str) -> Iterator[str]:
        import glob

        listed = ":".join(os.environ.get(each, "") for each in ("LIBRARY_PATH", "LD_LIBRARY_PATH"))
        chosen = [*self._settings.library_folders, *filter(None, listed.split(":"))]
        for folder in (*map(os.path.abspath, chosen), *_LOCAL_FOLDERS, *_LOADER_FOLDERS):
            stem = os.path.join(folder, f"lib{name}")
            if not self._settings.static:
                yield f"{stem}.so"
            yield f"{stem}.a"
            if not self._settings.static:
                # Without its development package, a library has only its numbered names.
                yield from sorted(glob.glob(f"{glob.escape(stem)}.so.[0-9]*"), key=len)

    def _look_up_symbols(self) -> None:
        handles = []
        for path in self.paths:
            try:
                handles.append(ctypes.CDLL(path, ctypes.RTLD_GLOBAL))
            except OSError:
                self.in_process = False
        # Not the whole process: Python and LLVM have symbols that an executable would lack.
        handles += [_system_library("libm.so.6"), _system_library("libc.so.6")]
        for function in self._functions:
            for handle in handles:
                if address := _address(handle, function.symbol):
                    self.addresses[function.symbol] = address
                    break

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
