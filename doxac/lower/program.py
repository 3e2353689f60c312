"""Whole functions, and the `main` that runs the top levels and then the entry function."""

from __future__ import annotations

from importlib import import_module

from doxac.check import typed
from doxac.ir import ops
from doxac.ir.nodes import NO_VALUE, Constant, ForeignSymbol, Function, Place, Program, integer
from doxac.ir.sites import Hidden
from doxac.ir.walk import callees_first
from doxac.lower.context import Lowerer, Unit
from doxac.lower.debugging import DebuggingLowerer
from doxac.lower.places import narrow
from doxac.lower.values import printed
from doxac.types import INT, NOTHING, STRING, Type, Variant, atoms, fits, union

# Importing these registers their rules.
for _module in ("builtins", "calls", "changes", "control", "filling", "operators"):
    import_module(f"doxac.lower.{_module}")


def lower_program(source: typed.Program, wraps: bool, shows_variables: bool) -> Program:
    """`wraps` makes `+ - *` wrap around instead of panicking."""
    lowering = DebuggingLowerer if shows_variables else Lowerer
    unit = Unit(wraps, frozenset())
    main = lower_reachable(unit, source, lowering)
    if unit.found_shared:
        # Only now is it known which types `@copy` shares. Other programs pay nothing for it.
        unit = Unit(wraps, frozenset(unit.found_shared))
        main = lower_reachable(unit, source, lowering)
    return Program(main, callees_first(main), unit.shared)


def lower_reachable(unit: Unit, source: typed.Program, lowering: type[Lowerer]) -> Function:
    main = Function("top level", [], INT, source.span)
    lowerer = lowering(unit, main)
    with lowerer.inside(main.body):
        for file in source.files:
            lowerer.value(file)
        if source.entry:
            call_entry(lowerer, source.entry)
        lowerer.do(ops.RETURN, integer(0))
    while unit.pending:
        function = unit.pending.pop()
        lower_function(lowering(unit, unit.functions[function]), function)
    return main


def call_entry(lowerer: Lowerer, entry: typed.Function) -> None:
    """An int from the entry function is the exit status, and a variant is an error."""
    function = lowerer.unit.function(entry)
    lowerer.site = Hidden(lowerer.site)
    result = lowerer.compute(ops.CALL, function.result, detail=function)
    errors: Type = union(atom for atom in atoms(result.type) if isinstance(atom, Variant))
    if fits(INT, result.type):
        with lowerer.when(lowerer.test(ops.HOLDS, result, detail=INT)):
            lowerer.do(ops.RETURN, lowerer.load(narrow(lowerer, Place(result), INT)))
    if atoms(errors):
        with lowerer.when(lowerer.test(ops.HOLDS, result, detail=errors)):
            name = printed(lowerer, [Constant(STRING, b"error: "), result])
            lowerer.do(ops.RUNTIME, name, detail="dx_eprintln")
            lowerer.do(ops.RETURN, integer(1))


def lower_function(lowerer: Lowerer, source: typed.Function) -> None:
    function = lowerer.unit.functions[source]
    for declared, parameter in zip(
        source.parameters + source.captures, function.parameters, strict=True
    ):
        lowerer.locals[declared] = Place(parameter)
    with lowerer.inside(function.body):
        if source.foreign:
            arguments = [lowerer.load(Place(each)) for each in function.parameters]
            detail = ForeignSymbol(source.foreign.symbol, source.foreign.abi)
            result = lowerer.compute(ops.FOREIGN, function.result, *arguments, detail=detail)
            lowerer.do(ops.RETURN, result)
        assert source.body
        lowerer.value(source.body)
        if fits(NOTHING, function.result):
            lowerer.do(ops.RETURN, lowerer.convert(NO_VALUE, function.result))
        lowerer.do(ops.PANIC, detail="dx_panic_unreachable")
