"""Calls of built-ins: a call of the C runtime, or the rule that the record's `Inline` names."""

from __future__ import annotations

from importlib import import_module

from doxac.builtins.lowering import Runtime
from doxac.check import typed
from doxac.ir.nodes import NO_VALUE, Value
from doxac.lower.builtins.call import INLINE, BuiltinCall
from doxac.lower.context import Lowerer, lowers

# Importing these registers their rules.
for _module in ("aggregates", "assertions", "callbacks", "collections", "numbers", "system"):
    import_module(f"doxac.lower.builtins.{_module}")


@lowers(typed.BuiltinCall)
def lower_builtin(lowerer: Lowerer, node: typed.BuiltinCall) -> Value:
    with lowerer.block() as end:
        call = BuiltinCall(lowerer, node, end)
        if isinstance(node.lowering, Runtime):
            value = call.runtime(node.lowering.symbol, call.success, *call.arguments())
        else:
            value = INLINE[node.lowering.name](lowerer, call) or NO_VALUE
        call.give(value)
    return call.result
