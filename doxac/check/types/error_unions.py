"""Asking a built-in for its errors, which then join its type and no longer panic."""

from __future__ import annotations

from collections.abc import Iterable

from doxac.check import typed
from doxac.check.types.conversions import must_convert
from doxac.types import Variant, union


def askable(value: typed.Expression) -> tuple[Variant, ...]:
    """The errors that a program could ask `value` for."""
    if isinstance(value, typed.BuiltinCall) and value.form is not None:
        return value.form.errors
    return ()


def asking_for(call: typed.BuiltinCall, errors: Iterable[Variant]) -> typed.BuiltinCall:
    asked = list(errors)
    if not asked:
        return call
    type = union([call.type, *asked])
    if type == call.type:
        type = call.type  # which keeps the order of its declaration
    handled = {error: must_convert(value, type) for error, value in call.handled.items()}
    handled |= {error: typed.Constant(type, call.span, error) for error in asked}
    return typed.BuiltinCall(
        type,
        call.span,
        call.lowering,
        call.arguments,
        call.success,
        call.errors,
        handled,
        call.form,
    )
