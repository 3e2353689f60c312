"""A program's machine code, and all that it is joined with: the runtime, libraries and Zig."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from doxac.check.interface import CFunction, ZigUnit
from doxac.diagnostics import Diagnostic
from doxac.driver.inputs import Inputs
from doxac.driver.libraries import Libraries, load_library
from doxac.driver.link import Link, pin_library, undefined_symbols
from doxac.driver.runtime import Runtime, load_runtime
from doxac.driver.settings import Settings
from doxac.driver.toolchain import ToolError, find_c_compiler, find_zig

if TYPE_CHECKING:
    from doxac.driver.jit import LoadedProgram


class NativeProgram:
    """`report` takes diagnostics, and does not return if one is an error."""

    def __init__(
        self,
        settings: Settings,
        inputs: Inputs,
        progress: Callable[[str], None],
        report: Callable[[list[Diagnostic]], None],
    ) -> None:
        self._settings = settings
        self._inputs = inputs
        self._progress = progress
        self._report = report
        self._libraries = Libraries(settings, inputs)
        self._zig_objects: list[bytes] = []
        self._compiler = find_c_compiler(inputs, settings.static)
        self.objects: list[bytes] = []

    def find_foreign_code(self, foreign: list[CFunction | ZigUnit]) -> None:
        found = self._libraries.resolve([each for each in foreign if isinstance(each, CFunction)])
        if units := [each for each in foreign if isinstance(each, ZigUnit)]:
            found += self._build_zig(units)
        self._report(found)

    def _build_zig(self, units: list[ZigUnit]) -> list[Diagnostic]:
        from doxac.driver.zig import build_units, missing_toolchain

        if not (zig := find_zig(self._inputs)):
            return [missing_toolchain(units[0])]
        target = self._runtime.target
        self._progress("building the Zig code of")
        self._zig_objects, refusals = build_units(
            units, zig, self._compiler, target, self._settings, self._inputs
        )
        return refusals

    def replaced_symbols(self) -> frozenset[str]:
        return self._libraries.replaced_symbols()

    @property
    def can_load(self) -> bool:
        """Whether the JIT can run it, which binds no library as an executable would."""
        return not self._libraries.paths

    def load(self) -> LoadedProgram:
        from doxac.driver.jit import LoadedProgram

        runtime, shared = self._runtime, []
        self._progress("loading")
        if self._zig_objects:
            shared.append(self._link(self._zig_objects, ["-shared"]).path())
        return LoadedProgram(self.objects, runtime, self._libraries.addresses, shared)

    def load_foreign_code(self) -> dict[str, int]:
        """Loads the libraries and the Zig code into this process, and gives the C functions."""
        if self._zig_objects:
            load_library(self._link(self._zig_objects, ["-shared"]).path())
        return self._libraries.load()

    def start_link(self, first_libraries: Sequence[str] = ()) -> Link:
        objects = [*self.objects, *self._zig_objects, *self._runtime.objects.values()]
        flags = ["-static"] if self._settings.static else ["-Wl,--no-as-needed"]
        flags += [*first_libraries, *self._libraries.link_flags()]
        self._progress("linking")
        return self._link(objects, flags)

    def executable(self, runs_only_here: bool = False) -> bytes:
        """One that `runs_only_here` may load a library by its path, where its name finds none."""
        link = self.start_link()
        try:
            missing = self._libraries.missing_at_start(link.path())
            if missing and runs_only_here:
                shared = self._libraries.shared_paths()
                link = self.start_link([pin_library(self._compiler, each) for each in shared])
                missing = self._libraries.missing_at_start(link.path())
            self._report(missing)
            return link.result()
        except ToolError as error:
            self._report(self._libraries.explain_undefined(undefined_symbols(error.output)))
            error.message = f"cannot link the program: {error.message}"
            if self._settings.static:
                error.help = "`--static` needs libc.a, libm.a and an archive of each library"
            raise

    def _link(self, objects: list[bytes], flags: list[str]) -> Link:
        # Zig compiles its support library and its start-up code as it links.
        return Link(self._compiler, objects, [*flags, *self._runtime.target.baseline_flags])

    @cached_property
    def _runtime(self) -> Runtime:
        return load_runtime(self._compiler, self._progress)
