"""A program's machine code, and all that it is joined with: the runtime, libraries and Zig."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING

from doxac.check.interface import CFunction, ZigUnit
from doxac.diagnostics import Diagnostic
from doxac.driver.inputs import Inputs
from doxac.driver.libraries import Libraries
from doxac.driver.link import Link, undefined_symbols
from doxac.driver.runtime import Runtime, load_runtime
from doxac.driver.settings import Settings
from doxac.driver.toolchain import ToolError, find_c_compiler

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
        self.code = b""

    def find_foreign_code(self, foreign: list[CFunction | ZigUnit]) -> None:
        found = self._libraries.resolve([each for each in foreign if isinstance(each, CFunction)])
        if units := [each for each in foreign if isinstance(each, ZigUnit)]:
            from doxac.driver.zig import build_units

            self._progress("building the Zig code of")
            self._zig_objects, refusals = build_units(
                units, self._compiler, self._settings, self._inputs
            )
            found += refusals
        self._report(found)

    @property
    def can_load(self) -> bool:
        return self._libraries.in_process

    def load(self) -> LoadedProgram:
        from doxac.driver.jit import LoadedProgram

        runtime, shared = self._runtime, []
        self._progress("loading")
        if self._zig_objects:
            flags = ["-shared", *self._libraries.link_flags()]
            shared.append(Link(self._compiler, self._zig_objects, flags).path())
        return LoadedProgram(self.code, runtime, self._libraries.addresses, shared)

    def start_link(self) -> Link:
        objects = [self.code, *self._zig_objects, *self._runtime.objects.values()]
        flags = ["-static"] if self._settings.static else ["-Wl,--no-as-needed"]
        self._progress("linking")
        return Link(self._compiler, objects, flags + self._libraries.link_flags())

    def would_start(self, link: Link) -> bool:
        return not self._libraries.missing_at_start(link.path())

    def executable(self) -> bytes:
        link = self.start_link()
        try:
            self._report(self._libraries.missing_at_start(link.path()))
            return link.result()
        except ToolError as error:
            self._report(self._libraries.explain_undefined(undefined_symbols(error.output)))
            error.message = f"cannot link the program: {error.message}"
            if self._settings.static:
                error.help = "`--static` needs libc.a, libm.a and an archive of each library"
            raise

    @cached_property
    def _runtime(self) -> Runtime:
        return load_runtime(self._compiler, self._progress)
