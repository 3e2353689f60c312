"""One program on its way from bytes to native code.

    compilation = Compilation("main.doxa", data, settings)
    executable = compilation.watch(lambda: compilation.executable(compilation.check()))

Each step imports what it needs, so that checking loads no LLVM. A step that finds an error raises
`Refused`; `watch` prints the warnings otherwise.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import TYPE_CHECKING, TypeVar

from doxac.diagnostics import Diagnostic, has_errors, in_reading_order
from doxac.driver import memory, process
from doxac.driver.errors import CommandError, UsageError
from doxac.driver.inputs import Inputs
from doxac.driver.packs import Pack
from doxac.driver.program_cache import host_cpu, key_for
from doxac.driver.progress import Progress
from doxac.driver.settings import Settings
from doxac.source import Source

if TYPE_CHECKING:
    from doxac import backend
    from doxac.check import typed
    from doxac.check.interface import Checked
    from doxac.driver.native import NativeProgram

T = TypeVar("T")


class Refused(CommandError):
    """The program has errors."""

    def __init__(self, diagnostics: list[Diagnostic]) -> None:
        super().__init__("the program has errors")
        self.diagnostics = diagnostics

    def render(self, colour: bool) -> str:
        return render(self.diagnostics, colour)


class Compilation:
    """`diagnostics` grows as the steps run, and `inputs` holds what they read."""

    def __init__(self, path: str, data: bytes, settings: Settings) -> None:
        self.source = Source.from_bytes(path, data)
        self.settings = settings
        self.inputs = Inputs()
        self.progress = Progress(path)
        self.diagnostics: list[Diagnostic] = []

    def watch(self, steps: Callable[[], T]) -> T:
        result = self.progress.watch(steps)
        process.say(render(self.diagnostics, process.wants_colour(sys.stderr)))
        return result

    def report(self, diagnostics: list[Diagnostic]) -> None:
        self.diagnostics = in_reading_order([*self.diagnostics, *diagnostics])
        if has_errors(diagnostics):
            raise Refused(self.diagnostics)

    @cached_property
    def checked(self) -> Checked:
        from doxac.check import check_program
        from doxac.driver.loader import FileLoader

        self.progress("checking")
        loader = FileLoader(self.source, self.inputs)
        if not self.settings.uses_cache:
            return check_program(self.source, loader)
        from doxac.driver.trees import Trees

        trees = Trees(self._pack("trees"))
        checked = check_program(self.source, loader, parse=trees.parse)
        trees.save()
        return checked

    def check(self) -> typed.Program:
        self.report(self.checked.diagnostics)
        assert self.checked.program is not None
        return self.checked.program

    def ir(self, program: typed.Program) -> str:
        from doxac import backend

        with self._lowering():
            return backend.to_ir_text(program, self._options())

    def generate(self, program: typed.Program) -> backend.Build:
        from doxac import backend

        memory.require_room_for_llvm()
        with self._lowering():
            return backend.build(program, self._options())

    def native(self, program: typed.Program) -> NativeProgram:
        from doxac.driver.native import NativeProgram
        from doxac.driver.objects import compile_objects

        native = NativeProgram(self.settings, self.inputs, self.progress, self.report)
        native.find_foreign_code(self.checked.foreign)
        replaced = native.replaced_symbols()
        pack = self._pack("units", vars(self.settings), sorted(replaced), host_cpu())
        with self._lowering():
            native.objects = compile_objects(program, self._options(replaced), pack, self.progress)
        return native

    def executable(self, program: typed.Program) -> bytes:
        return self.native(program).executable()

    def _pack(self, *parts: object) -> Pack:
        """`parts` say what the pack holds, and what that depends on besides the program."""
        return Pack(key_for(self.source.path, *parts) if self.settings.uses_cache else None)

    @contextmanager
    def _lowering(self) -> Iterator[None]:
        from doxac import backend

        self.progress("lowering")
        try:
            yield
        except backend.UnknownCpu:
            raise unknown_cpu(self.settings.cpu) from None
        except backend.TooLarge as refusal:
            self.report([refusal.diagnostic])

    def _options(self, replaced_symbols: frozenset[str] = frozenset()) -> backend.Options:
        return backend_options(self.settings, replaced_symbols)


def backend_options(settings: Settings, replaced_symbols: frozenset[str]) -> backend.Options:
    from doxac import backend

    return backend.Options(
        level=settings.level,
        overflow=settings.overflow,
        cpu=settings.cpu,
        deny_exec=settings.deny_exec,
        debug_info=settings.debug_info,
        validate=settings.validate,
        without=frozenset(settings.disabled_passes),
        replaced_symbols=replaced_symbols,
        unit_size=settings.unit_size or backend.UNIT_SIZE,
    )


def unknown_cpu(name: str) -> CommandError:
    return UsageError(
        f"LLVM knows no CPU named `{name}` for this machine's architecture",
        "use `native`, `baseline`, or a name such as `x86-64-v3` or `neoverse-v1`",
    )


def render(diagnostics: list[Diagnostic], colour: bool) -> str:
    if not diagnostics:
        return ""
    from doxac.diagnostics.render import render_all

    return render_all(diagnostics, colour)
