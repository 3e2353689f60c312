"""The least and greatest value that each integer can have, anywhere in the program.

This is all that is known of a value that comes from a caller, a field or an array's element.
Within a function `relations` knows much more, and starts from these.
"""

from __future__ import annotations

from collections import Counter, defaultdict, deque
from operator import and_, or_, xor

from doxac.analysis.flows import Flow, Holder, Range
from doxac.ir import ops
from doxac.types import MAX_INT, MIN_INT

CHANGES_BEFORE_WIDENING = 4
CEILINGS = (1, 2**8 - 1, 2**16, 2**31 - 1, 2**32 - 1, 2**48, MAX_INT)
FLOORS = (0, -1, -(2**16), -(2**31), MIN_INT)
BITWISE = {ops.AND: and_, ops.OR: or_, ops.XOR: xor}
WRAPPING = {wrapping: op for op, wrapping in ops.WRAPPED.items()}


def fits(inner: Range, outer: Range) -> bool:
    return outer[0] <= inner[0] and inner[1] <= outer[1]


def exact(op: ops.Op, a: Range, b: Range) -> Range:
    if op is ops.ADD:
        return a[0] + b[0], a[1] + b[1]
    if op is ops.SUBTRACT:
        return a[0] - b[1], a[1] - b[0]
    corners = [x * y for x in a for y in b]
    return min(corners), max(corners)


def result_range(op: ops.Op, given: list[Range], limits: Range) -> Range:
    match op, given:
        case ops.COPY, [a]:
            return a
        case ops.CAST, [a] if fits(a, limits):
            return a
        case ops.ADD | ops.SUBTRACT | ops.MULTIPLY, [a, b]:
            low, high = (min(max(end, limits[0]), limits[1]) for end in exact(op, a, b))
            return low, high
        case _, [a, b] if op in WRAPPING and fits(exact(WRAPPING[op], a, b), limits):
            return exact(WRAPPING[op], a, b)
        case ops.MODULO | ops.REMAINDER, [_, b] if b[0] >= 0:
            return 0, max(b[1] - 1, 0)
        case ops.FLOOR_DIVIDE | ops.QUOTIENT, [a, b] if b[0] >= 0:
            corners = [x // max(y, 1) for x in a for y in b]
            return min(corners), max(corners)
        case ops.MINIMUM, [a, b]:
            return min(a[0], b[0]), min(a[1], b[1])
        case ops.MAXIMUM, [a, b]:
            return max(a[0], b[0]), max(a[1], b[1])
        case _, [(a, same_a), (b, same_b)] if op in BITWISE and (a, b) == (same_a, same_b):
            return BITWISE[op](a, b), BITWISE[op](a, b)
        case ops.NOT, [a] if a[1] <= 1:
            return 1 - a[1], 1 - a[0]
        case ops.SELECT, [_, a, b]:
            return min(a[0], b[0]), max(a[1], b[1])
        case ops.AND, [a, b] if a[0] >= 0 or b[0] >= 0:
            return 0, min(each[1] for each in (a, b) if each[0] >= 0)
        case ops.OR | ops.XOR, [a, b] if a[0] >= 0 and b[0] >= 0:
            return 0, 2 ** max(a[1], b[1]).bit_length() - 1
        case ops.SHIFT_RIGHT, [a, b] if a[0] >= 0 or b[0] > 0:
            return 0, (a[1] if a[0] >= 0 else 2**64 - 1) >> min(max(b[0], 0), 63)
        case ops.SHIFT_LEFT, [a, b] if a[0] >= 0 and a[1] << max(min(b[1], 63), 0) <= limits[1]:
            return a[0], a[1] << max(min(b[1], 63), 0)
        case ops.ROTATE_32, _:
            return 0, 2**32 - 1
        case ops.RANGE_ITEM, [first, _, last]:
            return first[0], max(first[0], last[1])
        case ops.RANGE_LENGTH, [first, last]:
            return 0, min(max(last[1] - first[0] + 1, 0), MAX_INT)
    return limits


def solve(flows: list[Flow]) -> dict[Holder, Range]:
    """Every range starts empty, and grows until nothing changes."""
    known: dict[Holder, Range] = {}
    changes: Counter[Holder] = Counter()
    readers: dict[Holder, list[Flow]] = defaultdict(list)
    for flow in flows:
        for source in flow.sources:
            readers[source].append(flow)
    pending = deque(flows)
    while pending:
        flow = pending.popleft()
        given = [each if isinstance(each, tuple) else known.get(each) for each in flow.sources]
        if None in given:
            continue
        low, high = result_range(flow.op, [each for each in given if each], flow.limits)
        if old := known.get(flow.target):
            if fits((low, high), old):
                continue
            changes[flow.target] += 1
            if changes[flow.target] > CHANGES_BEFORE_WIDENING:
                low, high = widened((low, high), old, flow.limits)
            low, high = min(low, old[0]), max(high, old[1])
        known[flow.target] = low, high
        pending.extend(readers.get(flow.target, ()))
    return known


def widened(new: Range, old: Range, limits: Range) -> Range:
    """A range that keeps growing moves in large steps, so that the search ends."""
    low = next(floor for floor in FLOORS if floor <= new[0]) if new[0] < old[0] else old[0]
    high = next(top for top in CEILINGS if top >= new[1]) if new[1] > old[1] else old[1]
    return max(low, limits[0]), min(high, limits[1])
