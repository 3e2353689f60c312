"""Whole functions and their control flow, and the `main` that hands the program to the runtime."""

from __future__ import annotations

from importlib import import_module
from typing import assert_never

from doxac.codegen.call_table import EMPTY_TABLE
from doxac.codegen.constants import define_variant_tables
from doxac.codegen.cpus import BASELINE_CPU
from doxac.codegen.frame import RULES, Frame, emits
from doxac.codegen.hints import (
    is_dispatch,
    is_likely,
    is_unoptimised,
    loop_hints,
    only_assigns,
)
from doxac.codegen.layout import Role, Word, layout
from doxac.codegen.memory import Address
from doxac.codegen.module import Module, quoted
from doxac.codegen.polling import poll_for_interrupt, poll_on_entry
from doxac.codegen.running_best import running_bests
from doxac.codegen.runtime import DENY_EXEC
from doxac.codegen.symbols import function_symbol, global_symbol
from doxac.codegen.writer import ATTRIBUTES, Writer, bare, i64, result_type, type_of
from doxac.ir import ops
from doxac.ir.nodes import (
    Block,
    Function,
    If,
    Instruction,
    Jump,
    Label,
    Loop,
    Program,
    Statement,
    Storage,
    Variable,
)
from doxac.ir.walk import LARGE, referenced_functions, size

TOP_LEVEL = "doxa.top level"

# Importing these registers their rules.
for _module in (
    "calls",
    "debug_variables",
    "foreign",
    "map_ops",
    "moves",
    "mutations",
    "searching",
    "values",
):
    import_module(f"doxac.codegen.{_module}")


def generate(program: Program, module: Module, deny_exec: bool, cpu_features: str) -> None:
    unoptimised = filter(is_unoptimised, program.functions)
    called_plainly = {callee for each in unoptimised for callee in referenced_functions(each)}
    module.names[program.main] = "@" + quoted(TOP_LEVEL)
    for function in program.functions:
        if not function.is_model:
            FunctionWriter(module, function).write(function in called_plainly)
        elif function.symbol:
            declare_import(module, function)
    write_record(module, program)
    if not program.linkage.name:
        write_main(module, program, DENY_EXEC if deny_exec else 0, cpu_features)
    module.write_pending()
    define_variant_tables(module)
    if module.debug:
        module.debug.finish()


def landmark(program: Program) -> str:
    """The symbol of a function that the unit is sure to have."""
    return program.linkage.name or TOP_LEVEL


def record_symbol(unit: str) -> str:
    return f"doxa unit {unit}".rstrip()


def record_of(unit: str) -> str:
    return "@" + quoted(record_symbol(unit))


def write_record(module: Module, program: Program) -> None:
    """The `dx_unit` by which the runtime finds this unit's code and its call table."""
    calls = module.static("call table", "call table", lambda: EMPTY_TABLE)
    fields = f"{calls}, ptr @{quoted(landmark(program))}"
    module.parts.append(f"{record_of(program.linkage.name)} = constant {{ptr, ptr}} {{{fields}}}")


def declare_import(module: Module, function: Function) -> None:
    parameters = [
        type
        for each in function.parameters
        for type in (layout(each.type).types if each.storage is Storage.LOCAL else ["ptr"])
    ]
    module.declare(function.symbol, result_type(layout(function.result).types), parameters)


def list_of_units(module: Module) -> Word:
    others = list(map(record_of, module.linkage.others))
    module.parts += [f"{each} = external constant {{ptr, ptr}}" for each in others]
    items = [f"ptr {each}" for each in (record_of(""), *others, "null")]
    definition = f"private constant [{len(items)} x ptr] [{', '.join(items)}]"
    return module.static("units", "units", lambda: definition)


@emits(ops.EXPORT)
def export(frame: Frame, instruction: Instruction) -> None:
    """It only keeps the passes from dropping the function."""


def write_main(module: Module, program: Program, flags: int, cpu_features: str) -> None:
    """It runs before the CPU is known to be good enough, so it is compiled for any."""
    writer = Writer(module)
    arguments = [writer.parameter("i32"), writer.parameter("ptr")]
    top_level = f"ptr {function_symbol(module, program.main)}"
    name = module.c_string(program.main.site.source.path)
    for variable in program.linkage.globals:
        assert isinstance(variable, Variable)
        global_symbol(module, variable)
    if cpu_features:
        writer.external("dx_require_cpu", [], name, module.c_string(cpu_features))
    writer.external("dx_start", [], *arguments, top_level, name, i64(flags), list_of_units(module))
    any_cpu = f'"target-cpu"="{BASELINE_CPU}" "target-features"=""'
    writer.finish(f"i32 @main({', '.join(arguments)}) nounwind {any_cpu}")


class FunctionWriter:
    def __init__(self, module: Module, function: Function) -> None:
        self.function = function
        self.frame = Frame(module, function)
        if module.debug:
            self.frame.scopes.append(module.debug.scope_of(function))
        self.labels: dict[Label, str] = {}
        self.is_dispatching = False
        self.running_bests = running_bests(function.body)
        self.is_large = size(function.body) > LARGE

    def write(self, is_called_plainly: bool) -> None:
        frame, function = self.frame, self.function
        frame.may_inline = not (function.is_cold or self.is_large)
        parameters = [word for each in function.parameters for word in self.receive(each)]
        if is_called_plainly:
            # Unoptimised code drops a call that writes nothing, even one that never returns.
            frame.external("llvm.sideeffect", [])
        poll_on_entry(frame, function)
        self.body(function.body)
        attributes = ATTRIBUTES
        if is_unoptimised(function):
            attributes += " noinline optnone"
        result = result_type(layout(function.result).types)
        symbol = function_symbol(frame.module, function)
        linkage = "" if function.symbol else "internal "
        frame.finish(f"{linkage}{result} {symbol}({', '.join(parameters)}) {attributes}")

    def receive(self, parameter: Variable) -> list[str]:
        """Gives a parameter its value, and gives its declarations."""
        frame, shape = self.frame, layout(parameter.type)
        if parameter.storage is Storage.LOCAL and parameter not in self.function.by_address:
            words = [frame.parameter(type) for type in shape.types]
            frame.assign(parameter, words)
            pairs = zip(words, shape.leaves, strict=True)
            return [self.with_range(word, leaf.role) for word, leaf in pairs]
        pointer = frame.parameter("ptr")
        if parameter.storage is Storage.ALIASED:
            frame.directions[parameter] = pointer
            return [pointer]
        frame.locations[parameter] = Address(frame, pointer)
        if not shape.leaves or frame.module.is_guest:  # a host sees the place after a panic
            return [pointer]
        promises = f"noalias captures(none) align {shape.alignment} dereferenceable({shape.size})"
        if parameter in self.function.written:
            promises += " writable"  # so a conditional store in a loop can wait in a register
        return [f"ptr {promises} {bare(pointer)}"]

    def with_range(self, word: Word, role: Role) -> str:
        if not role:
            return word
        low, high = self.frame.module.bounds(role)
        return f"{type_of(word)} range({type_of(word)} {low}, {high + 1}) {bare(word)}"

    def body(self, body: list[Statement]) -> None:
        frame = self.frame
        depth = len(frame.scopes)
        for statement in body:
            match statement:
                case Instruction():
                    frame.span = statement.site
                    words = RULES[statement.op](frame, statement)
                    if statement.target:
                        frame.assign(statement.target, words or [])
                case If():
                    self.branch(statement)
                case Block():
                    self.block(statement)
                case Loop():
                    self.loop(statement)
                case Jump(label):
                    frame.jump(self.labels[label])
                case _:
                    assert_never(statement)
        del frame.scopes[depth:]

    def block(self, block: Block) -> None:
        outside = self.is_dispatching
        self.is_dispatching |= is_dispatch(block)
        with self.frame.block() as self.labels[block.label]:
            self.body(block.body)
        self.is_dispatching = outside

    def loop(self, loop: Loop) -> None:
        frame = self.frame
        outside = frame.may_inline, self.is_dispatching
        frame.may_inline, self.is_dispatching = not self.is_large, False
        with frame.loop(loop_hints(loop)):
            poll_for_interrupt(frame, loop)
            self.body(loop.body)
        frame.may_inline, self.is_dispatching = outside

    def branch(self, statement: If) -> None:
        frame = self.frame
        condition = frame.cast("trunc", frame.words(statement.condition)[0], "i1")
        likely = is_likely(statement)
        if not statement.otherwise:
            with frame.when(condition, likely):
                if self.is_dispatching and only_assigns(statement.then):
                    # What an arm assigns often picks the next arm. Kept as a branch it is
                    # predicted, but as a conditional move the next dispatch would wait for it.
                    frame.external("llvm.sideeffect", [])
                elif statement in self.running_bests:
                    frame.external("llvm.sideeffect", [])
                self.body(statement.then)
            return
        with frame.block() as end:
            with frame.when(condition, likely, then_to=end):
                if statement in self.running_bests:
                    frame.external("llvm.sideeffect", [])
                self.body(statement.then)
            self.body(statement.otherwise)
