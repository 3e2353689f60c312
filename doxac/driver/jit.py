"""Runs a compiled program inside this process, linked by LLVM's ORC.

ORC gets the very objects that an executable is made of. The runtime is a shared library, since ORC
cannot load the thread-local data that C and Zig code may have.
"""

from __future__ import annotations

import ctypes
import locale
import os
from contextlib import suppress

from llvmlite import binding

from doxac.codegen.cpus import initialise_target
from doxac.driver import process
from doxac.driver.files import write_files
from doxac.driver.runtime import Runtime

_Main = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_int, ctypes.POINTER(ctypes.c_char_p))


class LoadedProgram:
    """`addresses` gives C functions, and `libraries` are the paths of more code to load."""

    def __init__(
        self,
        objects: list[bytes],
        runtime: Runtime,
        addresses: dict[str, int],
        libraries: list[str],
    ) -> None:
        open_runtime(runtime)
        for path in libraries:
            ctypes.CDLL(path, ctypes.RTLD_GLOBAL)
        builder = binding.JITLibraryBuilder().add_current_process()
        for code in objects:
            builder.add_object_img(code)
        for symbol, address in addresses.items():
            builder.import_symbol(symbol, address)
        # The code is unloaded as soon as either of these is dropped.
        self._jit = _new_jit()
        self._library = builder.export_symbol("main").link(self._jit, "program")

    def run(self, argv: list[str]) -> int:
        """The runtime ends the process when the program ends."""
        process.hand_over()
        locale.setlocale(locale.LC_ALL, "C")
        words = (ctypes.c_char_p * (len(argv) + 1))(*map(os.fsencode, argv), None)
        return int(_Main(self._library["main"])(len(argv), words))


class Linker:
    """Loads objects one after another. Their code stays for as long as it does."""

    def __init__(self) -> None:
        self._jit = _new_jit()
        self._libraries: list[object] = []

    def load(self, code: bytes, imports: dict[str, int], exports: list[str]) -> dict[str, int]:
        """Both `imports` and the result give the address of each symbol."""
        builder = binding.JITLibraryBuilder().add_current_process().add_object_img(code)
        for symbol, address in imports.items():
            builder.import_symbol(symbol, address)
        for symbol in exports:
            builder.export_symbol(symbol)
        library = builder.link(self._jit, f"unit {len(self._libraries)}")
        self._libraries.append(library)
        return {symbol: library[symbol] for symbol in exports}


def _new_jit() -> binding.LLJIT:
    initialise_target()  # which nothing has done if all the code was cached
    return binding.create_lljit_compiler()


def open_runtime(runtime: Runtime) -> ctypes.CDLL:
    if runtime.library_path:
        # The entry may have been removed since it was read, or its disk may forbid running code.
        with suppress(OSError):
            return ctypes.CDLL(runtime.library_path, ctypes.RTLD_GLOBAL)
    folder = process.scratch_folder()
    write_files(folder, {"runtime.so": runtime.library})
    return ctypes.CDLL(os.path.join(folder, "runtime.so"), ctypes.RTLD_GLOBAL)
