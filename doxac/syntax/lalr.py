"""An LALR(1) parser that is fed one token at a time, from the tables that Lark compiled.

Lark's own loop is not used, because importing Lark takes a quarter of a short `doxac check`, and
because most reductions only rename the top of the stack, which is cheap when done here. A small
program visits few states and rules, so each is decoded when it is first needed.
"""

from __future__ import annotations

import os
from collections.abc import Callable
from functools import cache
from operator import itemgetter
from typing import Any

from doxac.source import Span
from doxac.syntax.tokens import Token

Action = Callable[..., Any]
_START_STATE, _END_STATE = 0, 1


class UnexpectedToken(Exception):
    """The token that was fed cannot follow those before it."""


class _Rule:
    """Reduces `length` symbols to one `origin`. Its action gets those at the `children`."""

    def __init__(self, origin: str, action: str, children: list[int], length: int) -> None:
        self.origin = origin
        self.action = action
        self.children = children
        self.length = length
        self.only_renames = action == "-" and length == 1


class _State:
    """What each symbol does next: it is shifted and leads to a state, or a rule is reduced."""

    def __init__(self) -> None:
        self.shifts: dict[str, int] = {}
        self.reductions: dict[str, _Rule] = {}


class _Tables(dict[int, _State]):
    """The states by number. make_tables.py describes the file."""

    def __init__(self) -> None:
        with open(os.path.join(os.path.dirname(__file__), "tables.txt"), encoding="utf-8") as file:
            symbols, rules, states = file.read().split("\n\n")
        self._symbols = {str(number): name for number, name in enumerate(symbols.split())}
        self._rule_lines = rules.splitlines()
        self._state_lines = states.splitlines()
        self._rules: dict[int, _Rule] = {}

    def __missing__(self, number: int) -> _State:
        state = self[number] = _State()
        for group in self._state_lines[number].split(";"):
            action, *symbols = group.split()
            names = map(self._symbols.__getitem__, symbols)
            if action[0] == "s":
                state.shifts.update(dict.fromkeys(names, int(action[1:])))
            elif action[0] == "r":
                state.reductions.update(dict.fromkeys(names, self._rule(int(action[1:]))))
        return state

    def _rule(self, number: int) -> _Rule:
        if number not in self._rules:
            origin, action, children, *symbols = self._rule_lines[number].split()
            positions = [] if children == "-" else list(map(int, children.split(",")))
            self._rules[number] = _Rule(self._symbols[origin], action, positions, len(symbols))
        return self._rules[number]


_tables = cache(_Tables)


class _Reducers(dict[_Rule, Action]):
    """For each rule, what makes one value of those that it reduces."""

    def __init__(self, find_action: Callable[[str], Action]) -> None:
        self._find_action = find_action

    def __missing__(self, rule: _Rule) -> Action:
        plumbing = _plumbing(rule.action, rule.children)
        self[rule] = plumbing or _with_span(self._find_action(rule.action), rule.children)
        return self[rule]


def _plumbing(action: str, children: list[int]) -> Action | None:
    """The actions that make no node: they hand a child on, or collect a list."""

    def more(values: list[Any]) -> Any:
        values[0].extend([values[position] for position in children[1:]])
        return values[0]

    if action == "-":
        return itemgetter(children[0] if children else 0)
    if action in ("empty", "first", "pair"):
        return list
    if action == "two":
        return lambda values: [values[position] for position in children]
    return more if action == "more" else None


def _with_span(action: Action, children: list[int]) -> Action:
    def reduce(values: list[Any]) -> Any:
        first, last = values[0], values[-1]
        if type(first) is list:
            first = first[0] if first else last
        start = first.span
        end = (last[-1] if type(last) is list else last).span
        values.append(None)  # what position -1, an absent option, finds
        return action(Span(start.source, start.start, end.end), *[values[at] for at in children])

    return reduce


class Automaton:
    """One run of the parser. `leaves` make the values of some types of token."""

    def __init__(self, leaves: dict[str, Action], find_action: Callable[[str], Action]) -> None:
        self._tables = _tables()
        self._leaves = leaves
        self._reducers = _Reducers(find_action)
        self._states = [self._tables[_START_STATE]]
        self._values: list[Any] = []

    def feed(self, token: Token) -> None:
        """Shifts `token`, or raises `UnexpectedToken`."""
        type = token.type
        target = self._reduce_before(type).shifts.get(type)
        if target is None:
            raise UnexpectedToken
        leaf = self._leaves.get(type)
        self._states.append(self._tables[target])
        self._values.append(leaf(token) if leaf else token)

    def _reduce_before(self, token_type: str) -> _State:
        """Makes the reductions that such a token calls for, and gives the state that is left."""
        tables, states, values = self._tables, self._states, self._values
        state = states[-1]
        while rule := state.reductions.get(token_type):
            if rule.only_renames:
                state = states[-1] = tables[states[-2].shifts[rule.origin]]
                continue
            kept = len(values) - rule.length
            values[kept:] = [self._reducers[rule](values[kept:])]
            state = tables[states[kept].shifts[rule.origin]]
            states[kept + 1 :] = [state]
        return state

    @property
    def height(self) -> int:
        """How many tokens and finished parts are on the stack."""
        return len(self._values)

    def unwind(self, height: int) -> None:
        del self._values[height:]
        del self._states[height + 1 :]

    def accepts(self, token_type: str) -> bool:
        """Whether such a token could come next. The reductions are only played through."""
        stack, state = self._states, self._states[-1]
        top, pushed = len(stack), list[_State]()
        while rule := state.reductions.get(token_type):
            kept = len(pushed) - rule.length
            top += min(kept, 0)
            del pushed[max(kept, 0) :]
            state = self._tables[(pushed[-1] if pushed else stack[top - 1]).shifts[rule.origin]]
            pushed.append(state)
        return token_type in state.shifts

    def finish(self) -> Any:
        """What the start rule built."""
        if self._reduce_before("$END") is not self._tables[_END_STATE]:
            raise UnexpectedToken
        return self._values[-1]
