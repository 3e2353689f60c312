"""From a checked program to machine code: lowering, the passes, and LLVM."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from doxac.check import typed
from doxac.ir.nodes import Program
from doxac.lower import lower_program
from doxac.lower.sizes import TooLarge as TooLarge
from doxac.nodes import node
from doxac.passes import OPTIONAL, SYNONYMS, run_passes

if TYPE_CHECKING:
    from doxac.codegen.machine import ModuleRef

PASS_NAMES = OPTIONAL
PASS_SYNONYMS = SYNONYMS


class UnknownCpu(Exception):
    """`--cpu` named a processor that LLVM does not know."""


@node
class Options:
    """`without` names passes to leave out, and `validate` checks the IR after each of the rest."""

    level: int = 2
    overflow: str = "trap"
    cpu: str = "native"
    deny_exec: bool = False
    debug_info: bool = False
    validate: bool = False
    without: frozenset[str] = frozenset()
    replaced_symbols: frozenset[str] = frozenset()  # what `--link` libraries may define

    @property
    def shows_variables(self) -> bool:
        return self.debug_info and not self.level


def to_ir(source: typed.Program, options: Options) -> Program:
    program = lower_program(source, options.overflow == "wrap", options.shows_variables)

    def after(stage: str) -> None:
        if options.validate:
            from doxac.ir.validate import validate

            validate(program, stage)

    after("lowering")
    without = set(options.without if options.level else OPTIONAL)
    run_passes(program, without, after)
    return program


def to_ir_text(source: typed.Program, options: Options) -> str:
    from doxac.ir.printer import program_text

    return program_text(to_ir(source, options))


class Build:
    """A program's IR, to be had in any of LLVM's forms."""

    def __init__(self, program: Program, options: Options, progress: Callable[[str], None]) -> None:
        from doxac.codegen.machine import Machine

        self.program = program
        self.options = options
        self.progress = progress
        self.machine = Machine(options.cpu, options.level)

    def object(self) -> bytes:
        from doxac.codegen.call_table import with_call_table
        from doxac.codegen.program import TOP_LEVEL

        code = self.machine.target.emit_object(self.optimised(has_locations=True))
        return with_call_table(code, TOP_LEVEL.encode(), self.options.debug_info)

    def assembly(self) -> str:
        return str(self.machine.target.emit_assembly(self.optimised(self.options.debug_info)))

    def llvm(self) -> str:
        return str(self.optimised(self.options.debug_info))

    def optimised(self, has_locations: bool) -> ModuleRef:
        from doxac.codegen.cpus import required_features
        from doxac.codegen.debug import DebugInfo
        from doxac.codegen.module import Module
        from doxac.codegen.program import generate

        program, options = self.program, self.options
        module = Module(program.shared, options.replaced_symbols)
        if has_locations:
            main = program.main.site.source
            module.debug = DebugInfo(module, main, options.debug_info, options.shows_variables)
        generate(program, module, options.deny_exec, required_features(options.cpu))
        self.progress("optimising")
        optimised = self.machine.compile(module.text(), options.validate)
        self.progress("generating code for")
        return optimised


def build(
    source: typed.Program, options: Options, progress: Callable[[str], None] = lambda stage: None
) -> Build:
    from doxac.codegen.cpus import is_known_cpu

    if not is_known_cpu(options.cpu):
        raise UnknownCpu(options.cpu)
    progress("lowering")
    return Build(to_ir(source, options), options, progress)
