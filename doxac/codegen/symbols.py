"""The LLVM names of the program's functions and globals."""

from __future__ import annotations

from doxac.codegen.constants import in_memory
from doxac.codegen.layout import Word, layout
from doxac.codegen.module import Module, quoted
from doxac.ir.nodes import Function, Variable


def function_symbol(module: Module, function: Function) -> str:
    if function not in module.names:
        symbol = function.symbol
        module.names[function] = (
            "@" + quoted(symbol) if symbol else module.fresh_name(function.name)
        )
    return module.names[function]


def global_symbol(module: Module, variable: Variable) -> Word:
    """It is not read before it is set, so what is only ever set to a constant is that constant."""

    def definition() -> str:
        unset = [f"{type} undef" for type in layout(variable.type).types]
        if symbol and module.linkage.name:
            return f"external global {in_memory(variable.type, unset)[0]}, align 8"
        debug = module.debug
        described = debug.describe_global(variable) if debug and debug.has_variables else ""
        contents = " ".join(in_memory(variable.type, unset))
        return f"{'' if symbol else 'internal '}global {contents}, align 8{described}"

    symbol = module.linkage.globals.get(variable)
    if symbol and variable not in module.names:
        module.names[variable] = "@" + quoted(symbol)
        module.parts.append(f"{module.names[variable]} = {definition()}")
    return module.static(variable, variable.name, definition)
