"""The functions at a unit's edge. An `outside` op takes its operands away and gives any value.

    function add(xs, x)  model of an import      function add(xs, x)  entry of an export
        %1 = load calls  what it may read            %1 = call <add> xs, x
        outside %1, xs, x                            return %1
        %2 = outside
        store calls, %2  what it may change
        %3 = outside
        return %3

Between units the caller gives every counted argument, and no array is flat. An entry has those
conventions, which leaves the function behind it free to have its own.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from doxac.ir import ops
from doxac.ir.builder import Builder
from doxac.ir.nodes import NO_VALUE, Function, Operand, Place, Storage, Value, Variable
from doxac.ir.sites import Hidden
from doxac.source import Span
from doxac.types import NOTHING, Record, Signature, Type
from doxac.units.footprints import Part


def entry_of(function: Function, symbol: str) -> Function:
    entry = _like(function, symbol, Hidden(function.site))
    builder = Builder(entry.body, entry.site)
    with builder.inside(entry.body):
        given: list[Operand] = [
            each if each.storage is Storage.LOCAL else Place(each) for each in entry.parameters
        ]
        builder.do(ops.RETURN, builder.compute(ops.CALL, entry.result, *given, detail=function))
    return entry


def model_of(
    function: Function, symbol: str, reads: Sequence[Part], writes: Sequence[Part], site: Span
) -> Function:
    """It has the importer's `site`, so that it stays the same wherever the function moves."""
    model = _like(function, symbol, site)
    own: dict[Value, Value] = dict(zip(function.parameters, model.parameters, strict=True))
    _write_model(model, reads, [(own.get(root, root), path) for root, path in writes])
    return model


def turn_into_model(
    function: Function, symbol: str, reads: Sequence[Part], writes: Sequence[Part]
) -> None:
    """For a function that has no body yet, because another unit has compiled it."""
    function.symbol = symbol
    _write_model(function, reads, writes)


def model_of_values(
    signature: Signature, reads: Sequence[Part], writes: Sequence[Part], site: Span
) -> Function:
    """Stands for the function values of that type which other units make."""
    parameters = [Variable("", each) for each in signature.parameters]
    model = Function("function value", parameters, signature.result, site)
    _write_model(model, reads, writes)
    return model


def model_of_outside(
    entries: Iterable[Function],
    values: Iterable[tuple[Signature, Function]],
    globals: Iterable[Value],
    types: Iterable[Type],
    site: Span,
) -> Function:
    """Other units may call the entries, change the globals, and make any value of the types."""
    model = Function("other units", [], NOTHING, site, is_model=True)
    builder = Builder(model.body, site)
    with builder.inside(model.body):
        for entry in entries:
            builder.do(ops.EXPORT, detail=entry)
        for signature, function in values:
            builder.do(ops.OUTSIDE, builder.compute(ops.CLOSURE, signature, detail=function))
        for kind in types:
            if isinstance(kind, Record):
                builder.do(ops.OUTSIDE, builder.compute(ops.OUTSIDE, kind))
        parts: list[Part] = [(each, ()) for each in globals]
        _touch(builder, [], parts, parts)
        builder.do(ops.RETURN, NO_VALUE)
    return model


def _like(function: Function, symbol: str, site: Span) -> Function:
    parameters = [Variable("", each.type, each.storage) for each in function.parameters]
    twin = Function(function.name, parameters, function.result, site, symbol=symbol)
    twin.is_cold, twin.is_recursive = function.is_cold, function.is_recursive
    return twin


def _write_model(model: Function, reads: Sequence[Part], writes: Sequence[Part]) -> None:
    model.is_model = True
    given = [each for each in model.parameters if each.storage is Storage.LOCAL]
    lent: list[Part] = [(each, ()) for each in model.parameters if each not in given]
    builder = Builder(model.body, model.site)
    with builder.inside(model.body):
        _touch(builder, given, [*lent, *reads], writes)
        builder.do(ops.RETURN, builder.compute(ops.OUTSIDE, model.result))


def _touch(
    builder: Builder, given: Sequence[Value], reads: Iterable[Part], writes: Iterable[Part]
) -> None:
    builder.do(ops.OUTSIDE, *given, *(builder.load(_place(builder, each)) for each in reads))
    for part in writes:
        place = _place(builder, part)
        builder.store(place, builder.compute(ops.OUTSIDE, place.type))


def _place(builder: Builder, part: Part) -> Place:
    place = Place(part[0])
    for name in part[1]:
        place = builder.field(place, name)
    return place
