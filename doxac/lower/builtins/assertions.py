"""`@assert`, whose panic shows the condition and the values that it compared."""

from __future__ import annotations

from doxac.check import typed
from doxac.ir import ops
from doxac.ir.nodes import Place, Value
from doxac.lower.builtins.call import BuiltinCall, inline
from doxac.lower.context import Lowerer
from doxac.lower.operators import coerce, compare
from doxac.lower.values import printed, show_all, text


@inline("assert")
def assertion(lowerer: Lowerer, call: BuiltinCall) -> None:
    condition, *message = call.node.arguments
    if message:
        with lowerer.unless(lowerer.value(condition)):
            parts = [text("assertion failed: "), *call.arguments(start=1)]
            lowerer.do(ops.PANIC, printed(lowerer, parts), detail="dx_panic")
        return
    source = " ".join(
        line.strip() for line in (condition.written or condition.span).text.split("\n")
    )
    if not isinstance(condition, typed.Compare):
        with lowerer.unless(lowerer.value(condition)):
            lowerer.do(ops.PANIC, text(source), detail="dx_panic_assertion")
        return
    sides = condition.left, condition.right
    left, right = (lowerer.value(unconverted(side)) for side in sides)
    compared = (converted(lowerer, *pair) for pair in zip((left, right), sides, strict=True))
    with lowerer.unless(compare(lowerer, condition, *compared)):
        report = Place(lowerer.variable(text(f"{source} (")))
        for value, after in ((left, f" {condition.operator} "), (right, ")")):
            lowerer.do(ops.SHOW, report, value, detail="quoted")
            show_all(lowerer, report, [text(after)])
        lowerer.do(ops.PANIC, report.root, detail="dx_panic_assertion")


def unconverted(operand: typed.Expression) -> typed.Expression:
    """The operand as the program wrote it: beside a float, the int 3 is still shown as 3."""
    return unconverted(operand.value) if isinstance(operand, typed.Convert) else operand


def converted(lowerer: Lowerer, value: Value, operand: typed.Expression) -> Value:
    if not isinstance(operand, typed.Convert):
        return value
    return coerce(lowerer, converted(lowerer, value, operand.value), operand.type)
