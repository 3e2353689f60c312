"""Runs calls of functions, methods and function values."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from fuzz.programs import traversal, tree, values
from fuzz.programs.evaluator.state import Leaving, Names, State
from fuzz.programs.places import Place, variable
from fuzz.programs.values import (
    Panic,
    Undecided,
    Value,
)

MAX_CALL_DEPTH = 20


class Calls(State):
    """Calls, with their arguments."""

    def named(self, name: str, names: Names) -> Value:
        if place := names.get(name) or self.globals.get(name):
            return place.read()
        function = self.function(name)
        return values.Closure(len(function.parameters), lambda *given: self.enter(function, given))

    def lent(self, name: str, names: Names) -> Place:
        place = names.get(name) or self.globals[name]
        try:
            place.read()
        except Panic:
            raise Undecided("whether lending a place that is gone is a use") from None
        if not place.has_its_length():
            raise Undecided("which length a fixed array has while it is lent")
        return place

    def function(self, name: str) -> tree.Function:
        return {function.name: function for function in self.functions}[name]

    def call(self, call: tree.Call, names: Names) -> Value:
        receiver = self.place(call.receiver, names) if call.receiver else None
        function = self.function(call.name)
        arguments: list[Value] = []
        for parameter, given in zip(function.parameters, call.arguments, strict=True):
            with self.holding(arguments):
                value = self.value(given, names)
                if isinstance(given, tree.Omitted):
                    value = self.default_argument(parameter)
            arguments.append(value)
        result = self.enter(function, arguments, receiver and receiver.pinned())
        if not all(it.has_its_length() for it in arguments if isinstance(it, Place)):
            raise Panic("InvalidRange")
        return result

    def default_argument(self, parameter: tree.Parameter) -> Value:
        assert parameter.default
        try:
            return self.value(parameter.default, {})
        except Panic:
            raise Undecided("at which line a default panics") from None

    def enter(
        self, function: tree.Function, arguments: Sequence[Value], this: Place | None = None
    ) -> Value:
        names = {"this": this} if this else {}
        for parameter, argument in zip(function.parameters, arguments, strict=True):
            length = parameter.lengths[0] if parameter.lengths else None
            place = replace(argument if parameter.lent else variable(argument), length=length)
            if not place.has_its_length():
                self.statement = function
                raise Panic("InvalidRange")
            names[parameter.name] = place
        try:
            with self.one_call_deeper():
                self.run_block(function.body, names)
        except Leaving as leaving:
            return leaving.value
        return values.NOTHING

    @contextmanager
    def one_call_deeper(self) -> Iterator[None]:
        if self.call_depth == MAX_CALL_DEPTH:
            raise Undecided("calls go too deep")
        self.call_depth += 1
        self.effects += 1
        try:
            yield
        finally:
            self.call_depth -= 1

    def closure(self, function: tree.Lambda, names: Names) -> values.Closure:
        local = {} if names is self.globals else names
        used = [name for name in traversal.names_in(function) if name in local]
        captured = {name: variable(self.lent(name, names).read()) for name in used}
        home = self.statement

        def call(*arguments: Value) -> Value:
            caller, self.statement = self.statement, home
            given = dict(zip(function.parameters, map(variable, arguments), strict=True))
            with self.one_call_deeper():
                result = self.value(function.result, captured | given)
            self.statement = caller
            return result

        return values.Closure(len(function.parameters), call)
