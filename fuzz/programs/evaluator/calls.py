"""Runs calls of functions, methods and function values."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from fuzz.programs import traversal, tree, types, values
from fuzz.programs.evaluator.state import Leaving, Names, State
from fuzz.programs.places import Place, variable
from fuzz.programs.substitution import Bindings
from fuzz.programs.values import (
    Panic,
    Undecided,
    Value,
)

MAX_CALL_DEPTH = 20


class Calls(State):
    """Calls, with their arguments."""

    def named(self, name: tree.Name, names: Names) -> Value:
        if place := names.get(name.name) or self.globals.get(name.name):
            return place.read()
        function = self.function(name.name)
        bindings = self.bound(
            function, name.type_arguments if isinstance(name, tree.Instance) else ()
        )
        return values.Closure(
            len(function.parameters), lambda *given: self.enter(function, bindings, given)
        )

    def bound(self, function: tree.Function, arguments: tuple[types.Type, ...]) -> Bindings:
        return dict(zip(function.type_parameters, map(self.resolved, arguments), strict=True))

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
        this, *arguments = _found([receiver, *arguments])
        result = self.enter(function, self.bound(function, call.type_arguments), arguments, this)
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
        self,
        function: tree.Function,
        bindings: Bindings,
        arguments: Sequence[Value],
        this: Place | None = None,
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
            with self.one_call_deeper(bindings):
                self.run_block(function.body, names)
        except Leaving as leaving:
            return leaving.value
        return values.NOTHING

    @contextmanager
    def one_call_deeper(self, bindings: Bindings) -> Iterator[None]:
        if self.call_depth == MAX_CALL_DEPTH:
            raise Undecided("calls go too deep")
        self.call_depth += 1
        self.effects += 1
        outer, self.bindings = self.bindings, bindings
        try:
            yield
        finally:
            self.call_depth -= 1
            self.bindings = outer

    def closure(self, function: tree.Lambda, names: Names) -> values.Closure:
        local = {} if names is self.globals else names
        used = [name for name in traversal.names_in(function) if name in local]
        captured = {name: variable(self.lent(name, names).read()) for name in used}
        home, bindings = self.statement, self.bindings

        def call(*arguments: Value) -> Value:
            caller, self.statement = self.statement, home
            given = dict(zip(function.parameters, map(variable, arguments), strict=True))
            with self.one_call_deeper(bindings):
                result = self.value(function.result, captured | given)
            self.statement = caller
            return result

        return values.Closure(len(function.parameters), call)


def _found(arguments: list[Value]) -> list[Value]:
    """The arguments, once the places among them have been found."""
    try:
        return [it.pinned() if isinstance(it, Place) else it for it in arguments]
    except Panic:
        if sum(isinstance(it, Place) and bool(it.steps) for it in arguments) > 1:
            raise Undecided("which of a call's places is found first") from None
        raise
