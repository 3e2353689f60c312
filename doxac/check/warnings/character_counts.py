"""A count of characters is used on bytes: `for i while i < s.len do i += 1 { s[i] }`.

`s.len` and `s.index_of(…)` count characters, while `s[i]` and `@slice` take bytes. The facts that
flow forward are of the form "`i` measures `s` in this unit". A variable gets one when it is
computed from a measure or compared with one, and loses it when it or the string is replaced.

A body that compares a count with its twin in bytes, as in `s.len == @length(s)`, knows the
difference, and is left alone.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

from doxac.check import typed
from doxac.check.warnings.ascii import AsciiText
from doxac.check.warnings.bodies import Body, UserCode, is_anonymous, outcomes
from doxac.check.warnings.effects import Effects
from doxac.check.warnings.flow import Facts, flow_graph, solve
from doxac.check.warnings.places import builtin_name, quoted, root, steps
from doxac.diagnostics import Diagnostic
from doxac.diagnostics import warning_codes as codes
from doxac.types import INT, STRING

# A unit goes by the built-in that gives it. Each count of characters has a twin in bytes.
_LEN, _INDEX_OF = "dx_character_count", "dx_index_of"
_TWINS = {_INDEX_OF: "dx_find", _LEN: "length"}
_UNITS = {*_TWINS, *_TWINS.values()}
# The built-ins that take offsets in bytes, and how many of those follow the string.
_BYTE_OFFSETS = {"slice": 2, "insert": 1, "remove": 1}
_KEEP_THE_UNIT = ("min", "max", "abs", "div", "int", "floor", "ceil", "round")
_WALKS = ("map", "filter", "find", "every", "some")

_Path = tuple[object, ...]  # a variable, and then its fields' names and its indexes
_Measure = tuple[_Path, str]  # a string and a unit


def counts_used_on_bytes(code: UserCode, effects: Effects) -> Iterator[Diagnostic]:
    counts = [call for call in code.all(typed.BuiltinCall) if _unit(call) in _TWINS]
    if not counts:
        return
    tracker = _Tracker(code, effects, counts)
    for body in code.bodies if tracker.suspects else ():
        yield from tracker.check(body)


def _unit(call: typed.BuiltinCall) -> str | None:
    name = builtin_name(call)
    return name if name in _UNITS and call.arguments[0].type is STRING else None


def _byte_offsets(node: typed.Expression) -> list[tuple[typed.Expression, typed.Expression]]:
    """Each offset in bytes that `node` takes, with its string."""
    if isinstance(node, typed.Character):
        return [(node.index, node.text)]
    count = _BYTE_OFFSETS.get(builtin_name(node) or "")
    if count and isinstance(node, typed.BuiltinCall) and node.arguments[0].type is STRING:
        return [(offset, node.arguments[0]) for offset in node.arguments[1 : 1 + count]]
    return []


class _FactTable:
    """Gives a bit to each fact, which is a holder and its measure."""

    def __init__(self, volatile: set[typed.Variable]) -> None:
        self._volatile = volatile  # the globals that a call may change
        self.voided_by_calls: Facts = 0
        self._facts: list[tuple[_Path, _Measure]] = []
        self._bits: dict[tuple[_Path, _Measure], Facts] = {}
        self._of_holder: dict[_Path, Facts] = defaultdict(int)
        self._about: dict[object, Facts] = defaultdict(int)

    def stating(self, holder: _Path, measures: set[_Measure]) -> Facts:
        return sum(self._bit(holder, measure) for measure in measures)

    def _bit(self, holder: _Path, measure: _Measure) -> Facts:
        if (holder, measure) not in self._bits:
            bit = self._bits[holder, measure] = 1 << len(self._facts)
            self._facts.append((holder, measure))
            self._of_holder[holder] |= bit
            for path in (holder, measure[0]):
                for key in _keys(path):
                    self._about[key] |= bit
                if not self._volatile.isdisjoint(path):
                    self.voided_by_calls |= bit
        return self._bits[holder, measure]

    def measures(self, holder: _Path, facts: Facts) -> set[_Measure]:
        found, held = set(), facts & self._of_holder[holder]
        while held:
            number = held.bit_length() - 1
            found.add(self._facts[number][1])
            held ^= 1 << number
        return found

    def about(self, path: _Path) -> Facts:
        """The facts that a new value at `path` makes void."""
        return self._about[path]


def _keys(path: _Path) -> list[_Path]:
    """The places that `path` lies within, and the variables that it is indexed by."""
    indexes = [(step,) for step in path[1:] if isinstance(step, typed.Variable)]
    return [*(path[: end + 1] for end in range(len(path))), *indexes]


class _Tracker:
    def __init__(self, code: UserCode, effects: Effects, counts: list[typed.BuiltinCall]) -> None:
        self._code = code
        self._effects = effects
        self._table = _FactTable(effects.changed_by_calls)
        self._originals: dict[typed.Variable, typed.Variable] = {}  # of what closures capture
        for closure in code.all(typed.FunctionValue):
            for copy, value in zip(closure.function.captures, closure.captured, strict=True):
                variable = root(value) or copy
                self._originals[copy] = self._originals.get(variable, variable)
        self._at_entry: dict[typed.Function | None, Facts] = {}  # of closures
        self._of_globals: Facts = 0  # which hold in every function
        self._counts = {(self._path(call.arguments[0]), _unit(call)): call for call in counts[::-1]}
        ascii = AsciiText(code, effects)
        counted = {path for path, _ in self._counts if path}
        self.suspects = {
            path
            for body in code.bodies
            for text in self._indexed_strings(body)
            if (path := self._path(text)) in counted and not ascii.holds(text)
        }

    def _indexed_strings(self, body: Body) -> list[typed.Expression]:
        nodes = (*body.all(typed.Character), *body.all(typed.BuiltinCall))
        return [text for node in nodes for _, text in _byte_offsets(node)]

    def check(self, body: Body) -> Iterator[Diagnostic]:
        """Warns once for each string, at the first offset that a count reaches."""
        mentioned = {self._path(each) for each in body.all(typed.Read)}
        if mentioned.isdisjoint(self._suspect_variables):
            return
        start = self._at_entry.get(body.function, 0) | self._of_globals
        found: dict[_Path, Diagnostic] = {}
        compared: set[_Path] = set()
        for node, facts in solve(flow_graph(self._code, body), self._after, start):
            self._hand_on(node, facts)
            if isinstance(node, typed.Compare):
                measures = self._measures(node.left, facts) | self._measures(node.right, facts)
                compared |= {
                    path for path, unit in measures if (path, _TWINS.get(unit)) in measures
                }
            for offset, text in _byte_offsets(node):
                path, measures = self._path(text), self._measures(offset, facts)
                for unit in _TWINS:
                    if (path, unit) in measures and path not in found:
                        found[path] = _warning(node, offset, self._counts[path, unit])
        yield from (warning for path, warning in found.items() if path not in compared)

    @cached_property
    def _suspect_variables(self) -> set[_Path]:
        return {path[:1] for path in self.suspects}

    def _hand_on(self, node: typed.Expression, facts: Facts) -> None:
        """Notes the facts that hold in other bodies, which are checked later."""
        match node:
            case typed.FunctionValue() if is_anonymous(node.function):
                self._at_entry[node.function] = facts
            case typed.BuiltinCall(arguments=[items, typed.FunctionValue(function=function)]) if (
                builtin_name(node) in _WALKS and is_anonymous(function)
            ):
                item = self._table.stating((function.parameters[0],), self._measures(items, facts))
                self._at_entry[function] = facts | item
            case typed.Declare(variable=variable) if variable.is_global:
                changed, measures = self._effects.changed, self._measures(node.value, facts)
                lasting = {each for each in measures if changed.isdisjoint((variable, *each[0]))}
                self._of_globals |= self._table.stating((variable,), lasting)

    def _after(self, node: typed.Expression, facts: Facts) -> Facts:
        match node:
            case typed.Declare():
                return self._replaced((node.variable,), self._measures(node.value, facts), facts)
            case typed.Each():
                is_range = isinstance(node.source, typed.Range | typed.Read)
                measures = self._measures(node.source, facts) if is_range else set()
                facts = self._replaced((node.position,), set(), facts)
                return self._replaced((node.item,), measures, facts)
            case typed.Assign():
                measures = self._measures(node.value, facts)
                return self._replaced(self._path(node.target), measures, facts)
            case typed.Update() if node.target.type is INT:
                measures = self._measures(node.target, facts) | self._measures(node.value, facts)
                return self._replaced(self._path(node.target), measures, facts)
            case typed.Compare():
                for side, other in ((node.left, node.right), (node.right, node.left)):
                    if measures := self._measures(other, facts):
                        for holder in self._holders(side):
                            facts |= self._table.stating(holder, measures)
                return facts
            case typed.Call() | typed.CallValue():
                facts &= ~self._table.voided_by_calls
        for place in self._effects.changed_places(node):
            facts = self._replaced(self._path(place) or (root(place),), set(), facts)
        return facts

    def _replaced(self, path: _Path, measures: set[_Measure], facts: Facts) -> Facts:
        if not path:
            return facts
        return facts & ~self._table.about(path) | self._table.stating(path, measures)

    def _measures(self, value: typed.Expression, facts: Facts) -> set[_Measure]:
        """The measures of suspect strings that `value` is computed from."""
        found: set[_Measure] = set()
        for term in _terms(value):
            if isinstance(term, typed.BuiltinCall) and (unit := _unit(term)):
                text = self._path(term.arguments[0])
                found |= {(text, unit)} if text in self.suspects else set()
            elif facts:
                found |= self._table.measures(self._path(term), facts)
        return found

    def _holders(self, value: typed.Expression) -> list[_Path]:
        return [path for term in _terms(value) if (path := self._path(term))]

    def _path(self, place: typed.Expression) -> _Path:
        """Equal paths name one place. It is empty if that cannot be told, as of `xs[f()]`."""
        path: list[object] = []
        for step in steps(place):
            match step:
                case (
                    typed.Read(variable=variable)
                    | typed.Element(index=typed.Read(variable=variable))
                ):
                    path.append(self._originals.get(variable, variable))
                case typed.Field(name=name) | typed.Element(index=typed.Constant(value=name)):
                    path.append(name)
                case typed.Narrow():
                    pass
                case _:
                    return ()
        return tuple(path)


def _terms(value: typed.Expression) -> list[typed.Expression]:
    """The operands that `value` is computed from in their own unit."""
    found, pending = [], [value]
    while pending:
        match value := pending.pop():
            case typed.Arithmetic():
                pending += (value.left, value.right)
            case typed.Range():
                pending += (value.first, value.last)
            case typed.Negate():
                pending.append(value.value)
            case typed.Update() | typed.Assign():
                pending.append(value.target)
            case typed.BuiltinCall() if builtin_name(value) in _KEEP_THE_UNIT:
                pending += value.arguments
            case _ if passed_on := outcomes(value):
                pending += passed_on
            case _:
                found.append(value)
    return found


def _warning(
    use: typed.Expression, offset: typed.Expression, count: typed.BuiltinCall
) -> Diagnostic:
    text = quoted(count.arguments[0], "s")
    if _unit(count) == _LEN:
        counted, in_bytes = f"{text}.len", f"@length({text})"
    else:
        counted = f"{text}.index_of(…)"
        in_bytes = f"@find({text}, {quoted(count.arguments[1], '…')})"
    if isinstance(use, typed.Character):
        index = quoted(offset, "…")
        taker, by_character = f"{text}[{index}]", f"{text}.pick({index})"
    else:
        taker, by_character = f"@{builtin_name(use)}", f"{text}.slice(begin, end)"
    message = f"`{counted}` counts characters, but `{taker}` counts bytes"
    help = f"count bytes with `{in_bytes}`, or take characters with `{by_character}`"
    return codes.CHARACTERS_AS_BYTES.at(offset.written or offset.span, message, help)
