"""Lark's LALR parser, set up from the shipped tables and fed one token at a time.

A small program visits few states and rules, so each is decoded when it is first needed.
"""

from __future__ import annotations

import os
from collections.abc import Callable
from functools import cache
from operator import itemgetter
from typing import Any

from lark.grammar import NonTerminal, Rule, Symbol
from lark.parsers.lalr_analysis import IntParseTable, Reduce, Shift
from lark.parsers.lalr_parser_state import ParseConf, ParserState

from doxac.source import Span
from doxac.syntax.tokens import Token

Action = Callable[..., Any]
Row = dict[str, tuple[Any, Any]]
_START_STATE, _END_STATE = 0, 1


class _Rule(Rule):
    """Hashed by identity, which saves a Python call on every reduction."""

    __hash__ = object.__hash__


class _Tables(dict[int, Row]):
    """For each state, what to do on each symbol. make_tables.py describes the file."""

    def __init__(self) -> None:
        with open(os.path.join(os.path.dirname(__file__), "tables.txt"), encoding="utf-8") as file:
            symbols, rules, states = file.read().split("\n\n")
        self._symbols = {str(number): name for number, name in enumerate(symbols.split())}
        self._rule_lines = rules.splitlines()
        self._state_lines = states.splitlines()
        self._rules: dict[int, Rule] = {}
        self.children: dict[Rule, list[int]] = {}

    def __missing__(self, state: int) -> Row:
        row: Row = {}
        for group in self._state_lines[state].split(";"):
            action, *symbols = group.split()
            number = int(action[1:])
            entry = (Shift, number) if action[0] == "s" else (Reduce, self._rule(number))
            row.update(dict.fromkeys(map(self._symbols.__getitem__, symbols), entry))
        self[state] = row
        return row

    def _rule(self, number: int) -> Rule:
        if number not in self._rules:
            origin, action, children, *symbols = self._rule_lines[number].split()
            expansion = [Symbol(self._symbols[symbol]) for symbol in symbols]
            rule = _Rule(NonTerminal(self._symbols[origin]), expansion, alias=action)
            self.children[rule] = [] if children == "-" else list(map(int, children.split(",")))
            self._rules[number] = rule
        return self._rules[number]


_tables = cache(_Tables)


class _Callbacks(dict[Any, Action]):
    """What Lark calls: for a token's type as it shifts, and for a rule as it reduces."""

    def __init__(self, leaves: dict[str, Action], find_action: Callable[[str], Action]) -> None:
        super().__init__(leaves)
        self._find_action = find_action

    def __missing__(self, rule: Rule) -> Action:
        children = _tables().children[rule]
        callback = _plumbing(str(rule.alias), children)
        self[rule] = callback or _with_span(self._find_action(str(rule.alias)), children)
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
    """One run of the parser. `feed` raises Lark's `UnexpectedToken` at a token that cannot fit."""

    def __init__(self, leaves: dict[str, Action], find_action: Callable[[str], Action]) -> None:
        self._rows = _tables()
        table = IntParseTable(self._rows, {"start": _START_STATE}, {"start": _END_STATE})  # type: ignore[no-untyped-call]
        no_lexer: Any = None
        self._state = ParserState(
            ParseConf(table, _Callbacks(leaves, find_action), "start"), no_lexer
        )
        self.feed: Callable[..., Any] = self._state.feed_token

    @property
    def height(self) -> int:
        """How many tokens and finished parts are on the stack."""
        return len(self._state.value_stack)

    def unwind(self, height: int) -> None:
        del self._state.value_stack[height:]
        del self._state.state_stack[height + 1 :]

    def accepts(self, token_type: str) -> bool:
        """Whether such a token could come next. The reductions are only played through."""
        stack = self._state.state_stack
        top, pushed = len(stack), list[int]()
        while entry := self._rows[pushed[-1] if pushed else stack[top - 1]].get(token_type):
            action, rule = entry
            if action is Shift:
                return True
            kept = len(pushed) - len(rule.expansion)
            top += min(kept, 0)
            del pushed[max(kept, 0) :]
            pushed.append(self._rows[pushed[-1] if pushed else stack[top - 1]][rule.origin.name][1])
        return False

    def finish(self, end: Token) -> Any:
        """What the start rule built."""
        return self.feed(Token(end.source, end.start, end.end, "$END", ""), True)
