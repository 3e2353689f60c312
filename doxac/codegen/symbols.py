"""The LLVM names of the program's functions and globals."""

from __future__ import annotations

from doxac.codegen.constants import constant_words, in_memory
from doxac.codegen.layout import Word
from doxac.codegen.module import Module
from doxac.ir.nodes import Constant, Function, Variable


def function_symbol(module: Module, function: Function) -> str:
    if function not in module.names:
        module.names[function] = module.fresh_name(function.name)
    return module.names[function]


def global_symbol(module: Module, variable: Variable) -> Word:
    def definition() -> str:
        blank = constant_words(module, Constant(variable.type, None))
        return f"internal global {' '.join(in_memory(variable.type, blank))}, align 8"

    return module.static(variable, variable.name, definition)
