"""The LLVM names of the program's functions and globals."""

from __future__ import annotations

from doxac.codegen.constants import in_memory
from doxac.codegen.layout import Word, layout
from doxac.codegen.module import Module
from doxac.ir.nodes import Function, Variable


def function_symbol(module: Module, function: Function) -> str:
    if function not in module.names:
        module.names[function] = module.fresh_name(function.name)
    return module.names[function]


def global_symbol(module: Module, variable: Variable) -> Word:
    """It is not read before it is set, so what is only ever set to a constant is that constant."""

    def definition() -> str:
        unset = [f"{type} undef" for type in layout(variable.type).types]
        debug = module.debug
        described = debug.describe_global(variable) if debug and debug.has_variables else ""
        return f"internal global {' '.join(in_memory(variable.type, unset))}, align 8{described}"

    return module.static(variable, variable.name, definition)
