"""A copy is changed and then never read: `each p in ps { p.x += 1 }`.

This is liveness. A change is lost if no path leads from it to a read of the copy, short of the
place where a new copy is made. Two kinds of read do not count, since they show nothing of it:

    each p in ps { p.x += p.speed }                   # it only feeds a change of the same copy
    for i while i < xs.len do i += 1 { xs[i] is 0 }   # a loop asks for a length that stays

A method, or a function with a `^` parameter, is a change if nothing else can come of what it
writes. Otherwise it is a read.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator

from doxac.check import typed
from doxac.check.warnings.bodies import Body, UserCode
from doxac.check.warnings.copies import Copies
from doxac.check.warnings.effects import Effects
from doxac.check.warnings.flow import Facts, flow_graph, solve
from doxac.check.warnings.places import builtin_name, container, steps
from doxac.diagnostics import Diagnostic
from doxac.diagnostics import warning_codes as codes
from doxac.source import Span
from doxac.types import Array, Map, Record, Type, reachable

_REMOVALS = ("pop", "shift", "remove", "clear")
# These compute from their operands, and can do nothing else with them.
_OPERATORS = (
    *(typed.Field, typed.Element, typed.Entry, typed.Lookup, typed.Character, typed.Narrow),
    *(typed.Convert, typed.Arithmetic, typed.Negate, typed.Not, typed.Compare, typed.Lend),
    *(typed.Concatenate, typed.Interpolation, typed.ArrayLiteral, typed.StructLiteral),
)


class _Change:
    def __init__(self, node: typed.Expression, place: typed.Expression) -> None:
        self.node = node
        self.place = place
        self.is_read = False


_Changes = dict[typed.Variable, list[_Change]]


def lost_changes(code: UserCode, effects: Effects) -> Iterator[Diagnostic]:
    copies, analysis = Copies(code), _Analysis(code, effects)
    for body in code.bodies:
        changes = analysis.changes_in(body)
        found = copies.among(set(changes), body) if changes else {}
        if found:
            analysis.mark_those_read(body, {variable: changes[variable] for variable in found})
        lost = {variable: analysis.lost(changes[variable]) for variable in found}
        settled = _partly_needed(body, lost) if any(lost.values()) else set()
        for variable, copy in found.items():
            spans = [each.node.written or each.node.span for each in lost[variable]]
            if spans := [span for span in spans if span not in settled]:
                message = f"`{variable.name}` is {copy.nature}, and this change to it is never read"
                first = min(spans, key=lambda span: span.start)
                settled.add(first)
                yield codes.UNREAD_COPY.at(first, message, copy.mend)


def _partly_needed(body: Body, lost: _Changes) -> set[Span | None]:
    """The stores of `(a, b) is (b, a)` are one statement, which is needed if any of them is."""
    unread = {change.node for changes in lost.values() for change in changes}
    return {store.written for store in body.all(typed.Assign) if store not in unread}


class _Analysis:
    def __init__(self, code: UserCode, effects: Effects) -> None:
        self.code = code
        self.effects = effects
        self._write_only: dict[typed.Variable, bool] = {}

    def changes_in(self, body: Body) -> _Changes:
        found: _Changes = defaultdict(list)
        for node, place in self.effects.changes(body):
            if owner := self.effects.owner(place):
                found[owner].append(_Change(node, place))
        return found

    def lost(self, changes: list[_Change]) -> list[_Change]:
        """Where some change of a copy is read, it is a working copy, which may be tidied last."""
        unread = [change for change in changes if not change.is_read]
        read = {change.place.span.text for change in changes if change.is_read}
        return [change for change in unread if not (read and self._tidies(change, read))]

    def _tidies(self, change: _Change, read_places: set[str]) -> bool:
        """A last step of a counter or a parser, or what backtracking does to undo a move."""
        node, place = change.node, change.place
        if isinstance(node, typed.Call):
            return True
        if isinstance(node, typed.BuiltinCall):
            return builtin_name(node) in _REMOVALS
        if isinstance(place, typed.Element | typed.Entry):
            return place.span.text in read_places
        return container(place) is None and not isinstance(place.type, Array | Map | Record)

    def mark_those_read(self, body: Body, changes: _Changes) -> None:
        bits = {variable: 1 << number for number, variable in enumerate(changes)}
        uses = _Uses(self, body, changes)

        def live_before(node: typed.Expression, live: Facts) -> Facts:
            if isinstance(node, typed.Declare):
                return live & ~bits.get(node.variable, 0)
            if isinstance(node, typed.Each):
                live &= ~sum(bits.get(each, 0) for each in (node.item, node.position) if each)
            variable = uses.read_by(node)
            return live | bits.get(variable, 0) if variable else live

        graph = flow_graph(self.code, body)
        live_after = dict(solve(graph, live_before, backward=True))
        for variable, its_changes in changes.items():
            for change in its_changes:
                is_live = live_after[change.node] & bits[variable]
                change.is_read = bool(is_live) or not self.only_writes(change)

    def only_writes(self, change: _Change) -> bool:
        """Whether the change itself makes no use of what it has written."""
        node = change.node
        if not node.is_dropped:
            return False
        if not isinstance(node, typed.Call) or self.is_plain_change(node):
            return True
        if len(self.effects.changed_places(node)) > 1:
            return False  # The call may be made for the sake of its other results.
        pairs = zip(node.arguments, node.function.parameters, strict=True)
        return all(
            self._is_write_only(node.function, parameter)
            for argument, parameter in pairs
            if isinstance(argument, typed.Lend) and argument.place is change.place
        )

    def is_plain_change(self, node: typed.Expression) -> bool:
        """Whether `node` changes one place, and does nothing else."""
        if isinstance(node, typed.Call) and self.effects.has_effects(node.function):
            return False
        return node.is_dropped and len(self.effects.changed_places(node)) == 1

    def _is_write_only(self, function: typed.Function, parameter: typed.Variable) -> bool:
        """Whether `function` never reads back what it writes to a parameter that it is lent."""
        if parameter not in self._write_only and (body := self.code.body_of(function)):
            self._write_only[parameter] = False  # which a recursive call finds
            changes = self.changes_in(body)[parameter]
            self.mark_those_read(body, {parameter: changes})
            self._write_only[parameter] = not any(change.is_read for change in changes)
        return self._write_only.get(parameter, False)


class _Uses:
    """Which nodes of a body read a changed variable in a way that could show the change."""

    def __init__(self, analysis: _Analysis, body: Body, changes: _Changes) -> None:
        self._code, self._owner = analysis.code, analysis.effects.owner
        self._resized = {variable: _resized_types(each) for variable, each in changes.items()}
        self._indexes = {variable: _first_indexes(each) for variable, each in changes.items()}
        self._ignored: set[typed.Expression] = set()
        for variable, its_changes in changes.items():
            for change in its_changes:
                if analysis.is_plain_change(change.node):
                    self._ignore_operands(change.node, variable)
        for loop in body.all(typed.Loop):
            self._ignore_lengths([loop.condition] if loop.condition else [])
        self._ignore_lengths([each.source for each in body.all(typed.Each)])

    def read_by(self, node: typed.Expression) -> typed.Variable | None:
        if isinstance(node, typed.Read):
            return None if node in self._ignored else self._owner(node)
        if not isinstance(node, typed.Each):
            return None
        # At each turn, a loop looks again at an array that is lent, or is a plain variable.
        array = node.source
        if isinstance(array, typed.Lend):
            return None if self._keeps_its_length(array.place) else self._owner(array.place)
        if not isinstance(array, typed.Read | typed.Narrow) or not isinstance(array.type, Array):
            return None
        variable = self._owner(array)
        is_behind = variable and node.position and self._indexes.get(variable) == {node.position}
        return None if is_behind else variable

    def _ignore_operands(self, node: typed.Expression, variable: typed.Variable) -> None:
        for part in self._code.parts(node):
            if isinstance(part, typed.Read) and self._owner(part) is variable:
                self._ignored.add(part)
            elif isinstance(part, _OPERATORS) or builtin_name(part) == "length":
                self._ignore_operands(part, variable)

    def _ignore_lengths(self, nodes: Collection[typed.Expression]) -> None:
        for node in nodes:
            parts = self._code.parts(node)
            if isinstance(node, typed.Lend) or builtin_name(node) == "length":
                if parts and self._keeps_its_length(parts[0]):
                    self._ignored.add(steps(parts[0])[0])
            elif isinstance(node, (*_OPERATORS, typed.Logic, typed.Range)):
                self._ignore_lengths(parts)

    def _keeps_its_length(self, place: typed.Expression) -> bool:
        variable = self._owner(place)
        resized = self._resized.get(variable) if variable else None
        return resized is not None and place.type not in resized


def _resized_types(changes: list[_Change]) -> set[Type]:
    """The types of all that `changes` could give another length. A store can add to a map."""
    types = {change.place.type for change in changes}
    parts = (part for change in changes for part in steps(change.place))
    types |= {part.map.type for part in parts if isinstance(part, typed.Entry)}
    return types.union(*map(reachable, types))


def _first_indexes(changes: list[_Change]) -> set[typed.Variable | None]:
    """`i` for a change within `xs[i]`, and None for one of any other shape."""
    found: set[typed.Variable | None] = set()
    for change in changes:
        match steps(change.place):
            case [_, typed.Element(index=typed.Read(variable=index)), *_]:
                found.add(index)
            case _:
                found.add(None)
    return found
