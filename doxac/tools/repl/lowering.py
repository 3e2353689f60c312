"""An entry as IR. A function that an earlier entry compiled is imported, or else copied."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable

from doxac.check import typed
from doxac.ir import ops
from doxac.ir.nodes import Constant, Function, Place, Storage, Value, Variable, integer
from doxac.ir.walk import callees_first, has_loop, instructions, mentioned, places, size
from doxac.lower.context import Lowerer, Unit
from doxac.lower.program import lower_function
from doxac.lower.values import text
from doxac.nodes import field, node
from doxac.types import INT, Type

# In lowered instructions. An import costs no time to compile, but cannot be inlined.
LARGEST_COPY = 120
MOST_COPIED = 240
COST_OF_A_COPY = 30  # beyond its instructions

Milestone = typed.Variable | typed.Block  # a global has its value, or a top level has ended


@node
class Compiled:
    """What is known of a function that later entries can import, and of all that it calls."""

    symbol: str
    size: int
    reads_globals: bool
    writes_globals: bool
    writes_parameters: list[bool]
    has_collections: bool
    can_keep_functions: bool  # a function value that it is given may outlive the entry


@node
class Past:
    """What the earlier entries have left. `unset` are globals whose declaration did not finish."""

    functions: dict[typed.Function, Compiled] = field(default_factory=dict)
    constants: dict[typed.Variable, Constant] = field(default_factory=dict)
    unset: set[typed.Variable] = field(default_factory=set)
    shared: frozenset[Type] = frozenset()


class LoweredEntry(Unit):
    """The top level counts in `progress` how many of its `milestones` it has passed.

    `imports` have no bodies. `wanted` are lowered whether or not anything calls them.
    """

    def __init__(
        self,
        files: list[typed.Block],
        wanted: list[typed.Function],
        past: Past,
        wraps: bool,
        shared: frozenset[Type],
        must_copy: Callable[[typed.Function], bool],
    ) -> None:
        super().__init__(wraps, shared)
        self.is_guest = True
        self.past = past
        self.top_level = Function("top level", [], INT, files[-1].span, is_cold=True)
        self.progress = Variable("progress", INT, Storage.GLOBAL)
        self.milestones: list[Milestone] = []
        self.imports: dict[Function, Compiled] = {}
        self._must_copy = must_copy
        self._compiled_before: deque[typed.Function] = deque()
        lowerer = _EntryLowerer(self, self.top_level)
        with lowerer.inside(self.top_level.body):
            for file in files:
                lowerer.value(file)
                lowerer.reach(file)
            lowerer.do(ops.RETURN, integer(0))
        for function in wanted:
            self.function(function)
        self._lower_pending()
        self._copy_or_import()
        self._guard_own_variables()

    def _lower_pending(self) -> None:
        while self.pending:
            source = self.pending.pop()
            if source in self.past.functions and not self._must_copy(source):
                self._compiled_before.append(source)
            else:
                self._lower(source)

    def _lower(self, source: typed.Function) -> None:
        lower_function(_EntryLowerer(self, self.functions[source]), source)

    def _copy_or_import(self) -> None:
        """The nearest callees are copied first."""
        is_worthwhile = has_loop(self.top_level.body) or any(map(_is_hot, self.functions.values()))
        room = MOST_COPIED if is_worthwhile else 0
        while self._compiled_before:
            source = self._compiled_before.popleft()
            compiled = self.past.functions[source]
            if compiled.size <= min(LARGEST_COPY, room):
                room -= compiled.size + COST_OF_A_COPY
                self._lower(source)
                self._lower_pending()
            else:
                self.imports[self.functions[source]] = compiled

    def _guard_own_variables(self) -> None:
        """A declaration may store a function that uses the new variable, and then panic."""
        numbers = {
            self.globals[each].root: number
            for number, each in enumerate(self.milestones, start=1)
            if isinstance(each, typed.Variable)
        }
        reached: set[Function] = set()
        users: dict[Value, list[Function]] = {}
        for instruction in instructions(self.top_level.body):
            if isinstance(instruction.detail, Function) and instruction.detail not in reached:
                for function in set(callees_first(instruction.detail)) - reached:
                    reached.add(function)
                    named = {it for each in instructions(function.body) for it in mentioned(each)}
                    for variable in named & numbers.keys():
                        users.setdefault(variable, []).append(function)
            elif instruction.op is ops.STORE and instruction.detail == "first":
                declared = places(instruction)[0].root
                assert isinstance(declared, Variable)
                for function in users.get(declared, ()):
                    self._guard(function, declared.name, numbers[declared])

    def _guard(self, function: Function, name: str, milestone: int) -> None:
        rest, function.body = function.body, []
        lowerer = _EntryLowerer(self, function)
        is_early = lowerer.test(ops.LESS, lowerer.load(Place(self.progress)), integer(milestone))
        with lowerer.when(is_early):
            lowerer.panic_for(name)
        function.body += rest


def _is_hot(function: Function) -> bool:
    """Whether it may make its calls often, and will not itself be copied into a loop."""
    body = function.body
    recurs = any(each.detail is function for each in instructions(body))
    return recurs or has_loop(body) or size(body) > LARGEST_COPY


class _EntryLowerer(Lowerer):
    unit: LoweredEntry

    def place_of(self, variable: typed.Variable) -> Place:
        if variable in self.unit.past.unset:
            self.panic_for(variable.name)
        constant = self.unit.past.constants.get(variable)
        return Place(constant) if constant else super().place_of(variable)

    def value(self, expression: typed.Expression) -> Value:
        """Not `declare`, which also gives a blank to each global that follows a `defer`."""
        value = super().value(expression)
        if isinstance(expression, typed.Declare) and expression.variable.is_global:
            self.reach(expression.variable)
        return value

    def reach(self, milestone: Milestone) -> None:
        self.unit.milestones.append(milestone)
        self.store(Place(self.unit.progress), integer(len(self.unit.milestones)))

    def panic_for(self, name: str) -> None:
        message = f"`{name}` has no value, because its declaration did not finish"
        self.do(ops.PANIC, text(message), detail="dx_panic")
