"""How the variables of a loop move from turn to turn, as facts that hold at the start of each.

- One that never falls is at least what it started as, and one that never rises is at most that.
- Beside a counter, one that moves by a bounded step cannot get far: if `kept` grows by at most 1
  while `i` grows by 1, then `kept - kept0 <= i - i0`.
"""

from __future__ import annotations

from doxac.analysis.facts import Facts, LoopHead, define
from doxac.analysis.linear import Sum, Symbol

DEEPEST = 2
LONGEST_STEP = 2**40  # a longer one says nothing of use


def step_of(symbol: Symbol) -> Sum:
    """How much a turn adds to a variable that the loop changes."""
    return symbol.incoming[1] - symbol.sum


def distance_of(symbol: Symbol) -> Sum:
    return symbol.sum - symbol.incoming[0]


def relate_turns(loops: list[tuple[LoopHead, list[Symbol]]], facts: Facts) -> None:
    """Inner loops come first. Plain counters are done before the rest, which may depend on them."""
    for _, symbols in loops:
        for symbol in symbols:
            if not (step := step_of(symbol)).terms:
                note_direction(symbol, step.constant >= 0, step.constant <= 0)
    for head, symbols in loops:
        steps = {symbol: step_of(symbol) for symbol in symbols}
        counters = [symbol for symbol, step in steps.items() if step.constant and not step.terms]
        way_round = head.contexts[1]
        for symbol, step in steps.items():
            if not follows_on(symbol.incoming[1], symbol, DEEPEST):
                continue
            if step.terms:
                rises = facts.proves(step, way_round)
                note_direction(symbol, rises, not rises and facts.proves(-step, way_round))
            if counters and symbol is not counters[0]:
                keep_pace(symbol, facts.bounds(step, way_round), counters[0])


def follows_on(value: Sum, symbol: Symbol, depth: int) -> bool:
    """Whether a variable's next value may be made from its last, as far as a short look shows."""
    return symbol in value.terms or any(
        not depth or follows_on(source, symbol, depth - 1)
        for each in value.terms
        if each.born >= symbol.born
        for source in (*each.operands, *each.incoming)
    )


def note_direction(symbol: Symbol, never_falls: bool, never_rises: bool) -> None:
    low, high = symbol.incoming[0].bounds
    if never_falls:
        define(symbol, distance_of(symbol))
        symbol.low = max(symbol.low, low)
    if never_rises:
        define(symbol, -distance_of(symbol))
        symbol.high = min(symbol.high, high)


def keep_pace(symbol: Symbol, steps: tuple[int, int], counter: Symbol) -> None:
    stride = step_of(counter).constant
    # Both are multiplied by the size of the stride, to stay whole numbers.
    turns = distance_of(counter) * (1 if stride > 0 else -1)
    moved = distance_of(symbol) * abs(stride)
    if 0 < abs(steps[0]) <= LONGEST_STEP:
        define(symbol, moved - turns * steps[0])
    if 0 < abs(steps[1]) <= LONGEST_STEP:
        define(symbol, turns * steps[1] - moved)
