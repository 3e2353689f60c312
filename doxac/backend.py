"""From a checked program to machine code: lowering, the passes, and LLVM."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from doxac.check import typed
from doxac.ir.nodes import Program
from doxac.lower import lower_program
from doxac.lower.sizes import TooLarge as TooLarge
from doxac.nodes import node
from doxac.passes import OPTIONAL, run_passes

if TYPE_CHECKING:
    from doxac.codegen.machine import Machine

PASS_NAMES = OPTIONAL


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


def to_ir(source: typed.Program, options: Options) -> Program:
    program = lower_program(source, wraps=options.overflow == "wrap")

    def after(stage: str) -> None:
        if options.validate:
            from doxac.ir.validate import validate

            validate(program, stage)

    after("lowering")
    without = set(options.without if options.level else OPTIONAL)
    if options.debug_info:
        without |= {"inline", "recursion"}  # a backtrace should show every call
    run_passes(program, without, after)
    return program


def to_ir_text(source: typed.Program, options: Options) -> str:
    from doxac.ir.printer import program_text

    return program_text(to_ir(source, options))


class Build:
    """An optimised LLVM module."""

    def __init__(self, machine: Machine, text: str, verify: bool) -> None:
        self.target = machine.target
        self.module = machine.compile(text, verify)

    def object(self) -> bytes:
        return bytes(self.target.emit_object(self.module))

    def assembly(self) -> str:
        return str(self.target.emit_assembly(self.module))

    def llvm(self) -> str:
        return str(self.module)


def build(
    source: typed.Program, options: Options, progress: Callable[[str], None] = lambda stage: None
) -> Build:
    from doxac.codegen.machine import Machine, is_known_cpu
    from doxac.codegen.program import generate

    if not is_known_cpu(options.cpu):
        raise UnknownCpu(options.cpu)
    progress("lowering")
    program = to_ir(source, options)
    module = generate(program, options.deny_exec, options.debug_info, options.replaced_symbols)
    progress("optimising")
    machine = Machine(options.cpu, options.level)
    built = Build(machine, module.text(), options.validate)
    progress("generating code for")
    return built
