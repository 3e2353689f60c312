"""One call of a built-in: its arguments, its failures and its result."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from doxac.builtins.errors import errors
from doxac.check import typed
from doxac.ir import ops
from doxac.ir.nodes import Label, Place, Value, Variable, integer
from doxac.lower.context import Lowerer, held
from doxac.lower.places import locate
from doxac.types import INT, Type

Rule = TypeVar("Rule", bound=Callable[[Lowerer, "BuiltinCall"], Value | None])
INLINE: dict[str, Callable[[Lowerer, BuiltinCall], Value | None]] = {}


def inline(*names: str) -> Callable[[Rule], Rule]:
    """Registers the rule for `Inline(name)`. It gives the call's success value, if there is one."""

    def register(rule: Rule) -> Rule:
        assert INLINE.keys().isdisjoint(names), f"another rule is registered for one of {names}"
        assert INLINE.keys().isdisjoint(names), f"one of {names} has two rules"
        INLINE.update(dict.fromkeys(names, rule))
        return rule

    return register


class BuiltinCall:
    def __init__(self, lowerer: Lowerer, node: typed.BuiltinCall, end: Label) -> None:
        self.lowerer = lowerer
        self.node = node
        self.end = end
        self.name: str = getattr(node.lowering, "name", "")
        self.success = held(node.success)
        self.result = Variable("", held(node.type))

    def arguments(self, start: int = 0) -> list[Value]:
        lowerer = self.lowerer
        return [lowerer.snapshot(lowerer.value(each)) for each in self.node.arguments[start:]]

    def subject(self) -> tuple[Place, list[Value]]:
        """The first argument as a place to change, and the other arguments."""
        return self.changed_place(), self.lowerer.values(self.node.arguments[1:])

    def changed_place(self) -> Place:
        return self.lowerer.contents(locate(self.lowerer, self.node.arguments[0], to_change=True))

    def give(self, value: Value) -> None:
        self.lowerer.assign(self.result, self.lowerer.convert(value, self.result.type))

    def finish(self, value: Value) -> None:
        self.give(value)
        self.lowerer.jump(self.end)

    def handles(self, error: str) -> bool:
        return errors(error)[0] in self.node.handled

    def fail(self, error: str, detail: str = "", *numbers: Value) -> None:
        """A panic adds `detail`, with `numbers` in place of its marks."""
        if not self.handles(error):
            if detail:
                self.lowerer.panic_with(f"{error}: {detail}", *numbers)
            self.lowerer.panic(error)
        self.finish(self.lowerer.value(self.node.handled[errors(error)[0]]))

    def fail_if(self, condition: Value, error: str, detail: str = "", *numbers: Value) -> None:
        with self.lowerer.when(condition):
            self.fail(error, detail, *numbers)

    def fail_unless(self, condition: Value, error: str, detail: str = "", *numbers: Value) -> None:
        with self.lowerer.unless(condition):
            self.fail(error, detail, *numbers)

    def require_index(self, condition: Value, index: Value, length: Value) -> None:
        with self.lowerer.unless(condition):
            if self.handles("IndexOutOfRange"):
                self.fail("IndexOutOfRange")
            self.lowerer.do(ops.PANIC, index, length, detail="dx_panic_index")

    def runtime(self, symbol: str, result: Type, *arguments: Value) -> Value:
        """Calls the function of the runtime that this built-in's errors come from."""
        value = self.lowerer.compute(ops.RUNTIME, result, *arguments, detail=symbol)
        if self.node.errors:
            self.check_failure()
        return value

    def check_failure(self) -> None:
        lowerer = self.lowerer
        code = lowerer.compute(ops.FAILURE, INT)
        with lowerer.unless(lowerer.test(ops.EQUAL, code, integer(0))):
            for error, stand_in in self.node.handled.items():
                with lowerer.when(lowerer.test(ops.EQUAL, code, integer(error.code))):
                    self.finish(lowerer.value(stand_in))
            lowerer.do(ops.PANIC, code, detail="dx_panic_error")
