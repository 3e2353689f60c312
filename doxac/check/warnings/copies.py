"""The variables that hold a copy of something else, and how each could change the original."""

from __future__ import annotations

from functools import cached_property

from doxac.check import typed
from doxac.check.warnings.bodies import Body, UserCode, is_anonymous, outcomes
from doxac.check.warnings.places import builtin_name, container, quoted, root
from doxac.types import Array, Map, Type, reachable

_GIVE_AN_ELEMENT = ("at", "find")


class Copy:
    """`nature` completes "`x` is …" in a message, and `mend` is its help."""

    def __init__(self, nature: str, mend: str) -> None:
        self.nature = nature
        self.mend = mend


class Copies:
    def __init__(self, code: UserCode) -> None:
        self._code = code
        self._values = {each.variable: each.value for each in code.all(typed.Declare)}
        self._getters: dict[typed.Function, bool] = {}

    def among(self, variables: set[typed.Variable], body: Body) -> dict[typed.Variable, Copy]:
        """Those of `variables` that are copies, and whose every use is in `body`."""
        found: dict[typed.Variable, Copy] = {}
        if function := body.function:
            plain = (each for each in function.parameters if not each.by_reference)
            found |= {each: _parameter(function, each) for each in plain if each in variables}
        for loop in body.all(typed.Each):
            if loop.item in variables:
                found[loop.item] = _item(loop)
            if loop.position in variables:
                found[loop.position] = _counter(loop.position)
        loops = {loop.item: loop for loop in body.all(typed.Each)}
        for declaration in body.all(typed.Declare):
            variable = declaration.variable
            if variable in variables and (original := self._original(declaration.value)):
                whole = root(original) or variable
                # The item of `each (a, b) in xs` spans the names that take it apart.
                is_part = whole in loops and whole.span.contains(variable.span)
                found[variable] = _item(loops[whole]) if is_part else _local(variable, original)
        return {each: copy for each, copy in found.items() if not self._is_seen_elsewhere(each)}

    def _is_seen_elsewhere(self, variable: typed.Variable) -> bool:
        if variable.is_global and (variable in self._code.exported or variable in self._read_afar):
            return True
        shared = self._shared_types
        return bool(shared) and not shared.isdisjoint({variable.type, *reachable(variable.type)})

    @cached_property
    def _read_afar(self) -> set[typed.Variable]:
        """The variables that are mentioned outside the body that declares them."""
        found: set[typed.Variable] = set()
        for body in self._code.bodies:
            own = {each.variable for each in body.all(typed.Declare)}
            found |= {each.variable for each in body.all(typed.Read)} - own
        return found

    @cached_property
    def _shared_types(self) -> set[Type]:
        """What `@copy` shares stays shared in every later copy, so a change to it may be seen."""
        calls = self._code.all(typed.BuiltinCall)
        copied = {call.success for call in calls if builtin_name(call) == "copy"}
        parts = (part for whole in copied for part in reachable(whole))
        return {part for part in parts if isinstance(part, Array | Map)}

    def _original(self, value: typed.Expression) -> typed.Expression | None:
        """The expression that takes `value` from a place where it stays, if there is one."""
        if isinstance(value, typed.Read):
            variable = value.variable
            is_stand_in = variable.span.text != variable.name and variable in self._values
            return self._original(self._values[variable]) if is_stand_in else value
        if passed_on := outcomes(value):
            return next(filter(None, map(self._original, passed_on)), None)
        if isinstance(value, typed.BuiltinCall) and builtin_name(value) in _GIVE_AN_ELEMENT:
            return self._original(value.arguments[0]) and value
        if isinstance(value, typed.Call):
            return value if self._is_getter(value.function) else None
        whole = container(value)
        return whole and self._original(whole) and value

    def _is_getter(self, function: typed.Function) -> bool:
        """Whether it can return a global, or a part of a global or of what it was given."""
        if function not in self._getters:
            self._getters[function] = False  # which a recursive call finds
            body = self._code.body_of(function)
            results = (
                [self._original(each.value) for each in body.all(typed.Return)] if body else []
            )
            self._getters[function] = any(
                owner.is_global or (owner in function.parameters and container(result))
                for result in results
                if result and (owner := root(result))
            )
        return self._getters[function]


def _parameter(function: typed.Function, parameter: typed.Variable) -> Copy:
    name = parameter.name
    mend = f"return `{name}`"
    if not is_anonymous(function):  # An anonymous function can have no `^`.
        mend = f"to change the caller's variable, declare `^{name}` and call with `^`; or {mend}"
    return Copy("a copy of the argument", mend)


def _item(loop: typed.Each) -> Copy:
    name, source = loop.item.name, quoted(loop.source, "…")
    if isinstance(loop.source, typed.Range):
        return _counter(loop.item)
    if root(loop.source) and isinstance(loop.source.type, Array | Map):
        at = f" at {loop.position.name}" if loop.position else ""
        parts = "elements" if isinstance(loop.source.type, Array) else "values"
        mend = f"to change the {parts} themselves, write `each {name}{at} in ^{source}`"
    else:
        mend = f"collect each changed `{name}` in a new variable"
    return Copy("a copy of the loop's item", mend)


def _counter(counter: typed.Variable) -> Copy:
    name = counter.name
    mend = f"to steer the loop, write `for {name} while … do {name} += 1`"
    return Copy("a copy of the loop's position", mend)


def _local(variable: typed.Variable, original: typed.Expression) -> Copy:
    name, text = variable.name, quoted(original, "")
    if text and text != name and root(original):
        return Copy(
            f"a copy of `{text}`", f"change `{text}` itself, or store back `{text} is {name}`"
        )
    return Copy("a copy", f"store `{name}` back where it came from")
