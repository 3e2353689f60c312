"""Arrays, structs and strings as values that never change, so that a load can be recognised again.

A write makes a new `Whole` that remembers the old one and the paths that were written. Any other
part is still the old one's, which is how a length outlives the stores to elements:

    n = load xs.length       a new symbol
    store xs[i], 0           xs is a new whole, with ("*",) written
    m = load xs.length       not written, so it is the same symbol as n

Parts are made only when something asks for them. Paths are those of `effects`.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable

from doxac.analysis.effects import PATH_MARKS, Path
from doxac.analysis.facts import MOST_PATHS, Join
from doxac.analysis.flows import LENGTHS, LIMITS, Range
from doxac.analysis.linear import Sum, Symbol, clock, number
from doxac.ir.nodes import Into, Step, Value
from doxac.nodes import node
from doxac.source import Span
from doxac.types import INT, TETRA, Type

NUMBERS: dict[Type, Range] = LIMITS | {TETRA: (0, 3)}
LENGTH = PATH_MARKS[Into.LENGTH]
FOLLOWED = (Into.FIELD, *PATH_MARKS)  # a map's entries and a shared array's contents are not


@node
class Part:
    """A step into a whole, with its index if it has one."""

    whole: Whole
    step: Step
    index: Sum | None


Origin = Part | Value  # a variable stands for its value when the analysis began


class Whole:
    """A value that is not an integer."""

    origin: Origin | None = None

    def __init__(self, born: int | None = None) -> None:
        self.born = next(clock) if born is None else born
        self.parts: dict[Hashable, Known] = {}

    def part(self, step: Step, index: Sum | None = None, bounds: Range | None = None) -> Known:
        key = key_of(step, index)
        if key not in self.parts:
            self.parts[key] = self.new_part(step, index, bounds)
        return self.parts[key]

    def length(self, site: Span) -> Sum:
        length = self.part(Step(Into.LENGTH, INT, site))
        assert isinstance(length, Sum)
        return length

    def new_part(self, step: Step, index: Sum | None, bounds: Range | None) -> Known:
        born = max(self.born, index.born) if index else self.born
        bounds = LENGTHS if step.into is Into.LENGTH else bounds
        return unknown(step.type, bounds, born, Part(self, step, index))


Known = Sum | Whole


class Filled(Whole):
    """An array whose elements are all alike."""

    def __init__(self, element: Known) -> None:
        super().__init__()
        self.element = element

    def new_part(self, step: Step, index: Sum | None, bounds: Range | None) -> Known:
        return self.element if index else super().new_part(step, index, bounds)


class Written(Whole):
    """What `before` became, when at most `paths` were written."""

    def __init__(self, before: Whole, paths: Iterable[Path], born: int | None = None) -> None:
        super().__init__(born)
        self.before = before
        self.paths = paths

    def new_part(self, step: Step, index: Sum | None, bounds: Range | None) -> Known:
        mark = PATH_MARKS.get(step.into, step.name)
        inside = [path[1:] for path in self.paths if path[0] == mark]
        if () in inside:
            return super().new_part(step, index, bounds)
        part = self.before.part(step, index, bounds)
        if inside and isinstance(part, Whole):
            return Written(part, inside, max(self.born, part.born))
        return part


class Merged(Whole):
    """Whichever of `incoming` belongs to the path that came to `join`."""

    def __init__(self, join: Join, incoming: list[Whole]) -> None:
        super().__init__()
        self.join = join
        self.incoming = incoming

    def new_part(self, step: Step, index: Sum | None, bounds: Range | None) -> Known:
        parts = [each.part(step, index, bounds) for each in self.incoming]
        return merged(self.join, parts, bounds or NUMBERS.get(step.type))


def key_of(step: Step, index: Sum | None) -> Hashable:
    if index:
        return index.key
    return step.type if step.into is Into.MEMBER else PATH_MARKS.get(step.into, step.name)


def unknown(
    kind: Type, bounds: Range | None = None, born: int | None = None, origin: Origin | None = None
) -> Known:
    if bounds and bounds[0] == bounds[1]:
        return number(bounds[0])
    made = Symbol(bounds or NUMBERS[kind], born) if kind in NUMBERS else Whole(born)
    made.origin = origin
    return made.sum if isinstance(made, Symbol) else made


def written(before: Known, kind: Type, paths: set[Path], bounds: Range | None) -> Known:
    if isinstance(before, Whole) and () not in paths:
        return Written(before, paths)
    return unknown(kind, bounds)


def merged(join: Join, incoming: list[Known], limits: Range | None) -> Known:
    first = incoming[0]
    if all(each is first for each in incoming):
        return first
    sums = tuple(each for each in incoming if isinstance(each, Sum))
    if not sums or not limits:
        return Merged(join, [each for each in incoming if isinstance(each, Whole)])
    if all(each.equals(sums[0]) for each in sums):
        return first
    lows, highs = zip(*(each.bounds for each in sums), strict=True)
    born = max(join.born, *(each.born for each in sums))
    symbol = Symbol((max(min(lows), limits[0]), min(max(highs), limits[1])), born)
    if len(sums) <= MOST_PATHS:
        symbol.join, symbol.incoming = join, sums
    return symbol.sum
