"""What each operation on integers says about its result, and what a condition says if it holds."""

from __future__ import annotations

from collections.abc import Hashable

from doxac.analysis.facts import ALWAYS, QUICK, Facts, Join, LoopHead, define
from doxac.analysis.flows import Range
from doxac.analysis.intervals import WRAPPING, fits, result_range
from doxac.analysis.linear import Sum, Symbol, number
from doxac.ir import ops
from doxac.ir.ops import Op

SIGNED = {unsigned: op for op, unsigned in ops.UNSIGNED.items()}
COMPARISONS = (ops.LESS, ops.LESS_OR_EQUAL, ops.EQUAL, ops.NOT_EQUAL, ops.IN_BOUNDS)
MODELLED = {*ops.WRAPPED, *WRAPPING, *ops.UNSIGNED, *SIGNED, *COMPARISONS, ops.MINIMUM, ops.MAXIMUM}
MODELLED |= {ops.AND, ops.OR, ops.XOR, ops.NOT, ops.SHIFT_LEFT, ops.SHIFT_RIGHT, ops.SELECT}
MODELLED |= {ops.CAST, ops.RANGE_LENGTH, ops.RANGE_ITEM, ops.ROTATE_32}
DEEPEST_CONDITION = 6


def as_sum(op: Op, operands: tuple[Sum, ...]) -> Sum | None:
    """The exact result, if that is a sum."""
    match WRAPPING.get(op, op), operands:
        case ops.ADD, (a, b):
            return a + b
        case ops.SUBTRACT, (a, b):
            return a - b
        case ops.MULTIPLY, (a, b) if not (a.terms and b.terms):
            return a * b.constant if a.terms else b * a.constant
        case ops.SHIFT_LEFT, (a, b) if not b.terms and b.constant in range(64):
            return a * (1 << b.constant)
        case ops.RANGE_ITEM, (first, position, _):
            return first + position
        case ops.CAST, (a,):
            return a
    return None


def must_hold(op: Op, a: Sum, b: Sum) -> list[Sum]:
    """What a comparison other than NOT_EQUAL asks: that none of these is negative."""
    if op is ops.EQUAL:
        return [a - b, b - a]
    if op is ops.IN_BOUNDS:
        return [a, b - a - 1]
    return [b - a - int(op is ops.LESS)]


class Arithmetic:
    def __init__(self, facts: Facts) -> None:
        self.facts = facts
        self.numbered: dict[Hashable, Symbol] = {}  # so that a result is recognised again

    def result(self, op: Op, operands: tuple[Sum, ...], limits: Range, context: int) -> Sum:
        """`limits` are those of the result's type."""
        exact = as_sum(op, operands)
        may_wrap = op in WRAPPING or op is ops.SHIFT_LEFT
        if exact and (not may_wrap or fits(exact.bounds, limits)):
            return exact
        op, context = SIGNED.get(op, op), context if self.facts.trusts_branches else ALWAYS
        given = [each.bounds for each in operands]
        if op in COMPARISONS and (answer := self.answer(op, operands[0], operands[1])) is not None:
            return number(answer)
        key = (op, limits, *(each.key for each in operands))
        symbol = self.numbered.get(key)
        if symbol and not symbol.context & ~context:
            return symbol.sum
        low, high = (0, 1) if op in COMPARISONS else result_range(op, given, limits)
        if low == high:
            return number(low)
        symbol = self.numbered[key] = Symbol((low, high), max(each.born for each in operands))
        symbol.op, symbol.operands = op, operands
        symbol.limits, symbol.context = limits, context
        if exact:  # it is wrong only by wrapping, down from above or up from below
            define(symbol, symbol.sum - exact, premise=-exact + limits[1])
            define(symbol, exact - symbol.sum, premise=exact - limits[0])
        else:
            self.describe(symbol)
        return symbol.sum

    def describe(self, symbol: Symbol) -> None:
        result = symbol.sum
        match symbol.op, symbol.operands:
            case ops.FLOOR_DIVIDE, (a, b) if not b.terms and b.constant > 0:
                define(symbol, a - result * b.constant)
                define(symbol, result * b.constant + (b.constant - 1) - a)
            case ops.SHIFT_RIGHT, (a, b) if not b.terms and b.constant in range(64):
                define(symbol, a - result * 2**b.constant, premise=a)
                define(symbol, (result + 1) * 2**b.constant - 1 - a)
            case ops.FLOOR_DIVIDE | ops.SHIFT_RIGHT, (a, _):
                define(symbol, a - result, premise=a)
            case ops.MODULO, (a, b):
                define(symbol, a - result, premise=a)
                define(symbol, b - 1 - result, premise=b)  # a divisor of 0 would have panicked
            case ops.AND, (a, b):
                define(symbol, a - result, premise=a)
                define(symbol, b - result, premise=b)
            case ops.MINIMUM | ops.MAXIMUM, (a, b):
                sign = 1 if symbol.op is ops.MINIMUM else -1
                define(symbol, (a - result) * sign)
                define(symbol, (b - result) * sign)
                ways = [self.facts.learn((b - a) * sign), self.facts.learn((a - b) * sign)]
                symbol.join, symbol.incoming = Join(ways), (a, b)
            case ops.SELECT, (condition, a, b):
                ways = [self.assuming(condition, is_true) or 0 for is_true in (True, False)]
                symbol.join, symbol.incoming = Join(ways), (a, b)
            case ops.RANGE_LENGTH, (first, last):
                define(symbol, last - first + 1 - result, premise=result - 1)

    def answer(self, op: Op, a: Sum, b: Sum, context: int | None = None) -> bool | None:
        """What a comparison gives, if that is sure. With no context it only looks at bounds."""

        def holds(goal: Sum) -> bool:
            return self.facts.proves(goal, context, QUICK) if context else goal.bounds[0] >= 0

        goals = must_hold(ops.EQUAL if op is ops.NOT_EQUAL else op, a, b)
        if op is ops.IN_BOUNDS and not holds(b):
            return None
        if all(map(holds, goals)):
            return op is not ops.NOT_EQUAL
        return op is ops.NOT_EQUAL if any(holds(-goal - 1) for goal in goals) else None

    def assuming(self, condition: Sum, is_true: bool, depth: int = DEEPEST_CONDITION) -> int | None:
        """The facts that hold if a branch on `condition` goes that way, or None if it cannot."""
        if not condition.terms:
            return ALWAYS if bool(condition.constant & 1) == is_true else None
        symbol = condition.symbol
        if not symbol or not depth:
            return ALWAYS
        match symbol.op, symbol.operands:
            case op, (a, b) if op in COMPARISONS:
                assert op
                return ALWAYS | self.comparing(op, a, b, is_true)
            case ops.NOT, (a,) if a.bounds[1] <= 1:  # `both` is true, and so is its negation
                return self.assuming(a, not is_true, depth - 1)
            case ops.AND, (a, b) if b.equals(number(1)):
                return self.assuming(a, is_true, depth - 1)
            case op, (a, b) if op is (ops.AND if is_true else ops.OR):
                first, second = (self.assuming(each, is_true, depth - 1) for each in (a, b))
                return first and second and first | second
        if not symbol.join or isinstance(symbol.join, LoopHead):
            return ALWAYS
        # `a and b` is false on one path and `b` on another, so if it is true it took that other.
        common = None
        for context, value in zip(symbol.join.contexts, symbol.incoming, strict=True):
            if more := self.assuming(value, is_true, depth - 1):
                common = (context | more) & (common or -1)
        return common

    def comparing(self, op: Op, a: Sum, b: Sum, is_true: bool) -> int:
        learn = self.facts.learn
        if op is ops.NOT_EQUAL:
            op, is_true = ops.EQUAL, not is_true
        if op is ops.EQUAL and not is_true:
            return learn(a - b - 1, premise=a - b) | learn(b - a - 1, premise=b - a)
        if op is ops.IN_BOUNDS and not (is_true and b.bounds[0] >= 0):
            return 0 if is_true else learn(a - b, premise=a)
        bits = 0
        for goal in must_hold(op, a, b):
            bits |= learn(goal if is_true else -goal - 1)
        return bits
