"""From a checked program to machine code: lowering, the passes, and LLVM."""

from __future__ import annotations

import os
from importlib import import_module
from typing import TYPE_CHECKING

from doxac.check import typed
from doxac.codegen.relocation import MovableObject
from doxac.ir.nodes import Program
from doxac.ir.walk import instructions
from doxac.lower import lower_program
from doxac.lower.sizes import TooLarge as TooLarge
from doxac.nodes import node
from doxac.passes import OPTIONAL, SYNONYMS, prepare_to_split, run_passes
from doxac.units.decoding import decode
from doxac.units.encoding import EncodedUnit, Encoder

if TYPE_CHECKING:
    from doxac.codegen.machine import Machine, ModuleRef

UNIT_SIZE = 1500  # lowered instructions, of which a line makes about four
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
    unit_size: int = UNIT_SIZE
    is_guest: bool = False  # the code runs in a host, which goes on after a panic or Ctrl-C

    @property
    def left_out(self) -> frozenset[str]:
        return self.without if self.level else frozenset(OPTIONAL)

    @property
    def shows_variables(self) -> bool:
        return self.debug_info and not self.level


def to_ir(source: typed.Program, options: Options) -> Program:
    return _optimised(_lowered(source, options), options)


def _lowered(source: typed.Program, options: Options) -> Program:
    program = lower_program(source, options.overflow == "wrap", options.shows_variables)
    _validate(program, options, "lowering")
    return program


def _optimised(program: Program, options: Options) -> Program:
    run_passes(program, options.left_out, lambda stage: _validate(program, options, stage))
    return program


def _validate(program: Program, options: Options, stage: str) -> None:
    if options.validate:
        from doxac.ir.validate import validate

        validate(program, stage)


def to_units(source: typed.Program, options: Options) -> list[EncodedUnit]:
    """A small program is one unit, so that it is optimised as a whole."""
    program, keeps_lines = _lowered(source, options), options.debug_info
    if sum(len(instructions(each.body)) for each in program.functions) <= options.unit_size:
        return [Encoder({}, keeps_lines).unit(program.main, program.shared, program.linkage)]
    from doxac.units.splitting import Splitter

    cold = prepare_to_split(program, options.left_out)
    return Splitter(program, cold, options.unit_size).encode(keeps_lines)


def compile_unit(unit: EncodedUnit, options: Options, machine: Machine) -> MovableObject:
    program = decode(unit.data)
    program.is_guest = options.is_guest
    _validate(program, options, "splitting")
    return Build(_optimised(program, options), options, machine).movable(bool(unit.lines))


def to_ir_text(source: typed.Program, options: Options) -> str:
    from doxac.ir.printer import program_text

    return program_text(to_ir(source, options))


class Build:
    """The IR of a program or a unit, to be had in any of LLVM's forms."""

    def __init__(self, program: Program, options: Options, machine: Machine) -> None:
        self.program = program
        self.options = options
        self.machine = machine

    def object(self) -> bytes:
        return self.movable(has_ranked_lines=False).code

    def movable(self, has_ranked_lines: bool) -> MovableObject:
        from doxac.codegen.call_table import with_call_table
        from doxac.codegen.program import landmark

        module = self.optimised(has_locations=True, has_ranked_lines=has_ranked_lines)
        code = self.machine.target.emit_object(module)
        return with_call_table(code, os.fsencode(landmark(self.program)), self.options.debug_info)

    def assembly(self) -> str:
        return str(self.machine.target.emit_assembly(self.optimised(self.options.debug_info)))

    def llvm(self) -> str:
        return str(self.optimised(self.options.debug_info))

    def optimised(self, has_locations: bool, has_ranked_lines: bool = False) -> ModuleRef:
        from doxac.codegen.cpus import required_features
        from doxac.codegen.debug import DebugInfo
        from doxac.codegen.module import Module
        from doxac.codegen.program import generate

        program, options = self.program, self.options
        module = Module(program, options.replaced_symbols)
        module.has_ranked_lines = has_ranked_lines
        if has_locations:
            main = program.main.site.source
            module.debug = DebugInfo(module, main, options.debug_info, options.shows_variables)
        features = "" if program.linkage.name else required_features(options.cpu)
        generate(program, module, options.deny_exec, features)
        return self.machine.compile(module.text(), options.validate)


def machine_for(options: Options) -> Machine:
    """It loads LLVM and the code generator."""
    from doxac.codegen.cpus import is_known_cpu
    from doxac.codegen.machine import Machine

    if not is_known_cpu(options.cpu):
        raise UnknownCpu(options.cpu)
    for name in ("call_table", "debug", "program"):
        import_module(f"doxac.codegen.{name}")  # once, and not in each worker
    return Machine(options.cpu, options.level)


def build(source: typed.Program, options: Options) -> Build:
    """The whole program as one unit."""
    machine = machine_for(options)
    return Build(to_ir(source, options), options, machine)
