"""What the generator knows at one point of a program: its variables, and what may stand there."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from random import Random
from typing import TypeVar

from fuzz.programs import tree, types
from fuzz.programs.types import Type
from fuzz.programs.values import Value

T = TypeVar("T")

ATTEMPTS = 6
ROUTE_DEPTH = 3
FOCUS_WEIGHT = 12


class DeadEnd(Exception):
    """What was asked for cannot be made from what is in scope."""


StatementMaker = Callable[["Scope"], list[tree.Statement]]


@dataclass
class Plan:
    """What holds for a whole program. Each has its own mix of types and of statements.

    `edge_rate` is the share of int literals that are huge, `slip_rate` that of bounds off by one.
    """

    random: Random
    types: list[Type]
    statement_makers: Sequence[tuple[float, StatementMaker]]
    expression_makers: Callable[[Type], Sequence[tuple[float, Callable[..., tree.Expression]]]]
    edge_rate: float
    slip_rate: float = 0.15
    functions: list[tree.Function] = field(default_factory=list)
    names_made: int = 0

    def fresh(self, prefix: str) -> str:
        self.names_made += 1
        return f"{prefix}{self.names_made}"


@dataclass(frozen=True)
class Route:
    """The way to a part of a variable, with its indexes and keys yet to be chosen."""

    variable: Variable
    type: Type
    before: Route | None = None
    field: str | None = None
    narrowed: bool = False

    def steps(self) -> Iterator[Route]:
        yield self
        if self.before:
            yield from self.before.steps()

    @cached_property
    def chain(self) -> tuple[str, ...] | None:
        """The fields that lead here, or None if an index or a key does."""
        if self.before is None:
            return ()
        if self.field is None or self.before.chain is None:
            return None
        return (*self.before.chain, self.field)

    @cached_property
    def readable(self) -> bool:
        """Reading an entry may give nothing, unless the map has a default."""
        if self.before is None:
            return True
        if isinstance(self.before.type, types.Map):
            return self.before.default is not None and self.before.readable
        return self.before.readable

    @cached_property
    def writable(self) -> bool:
        return self.variable.writable and not self.is_fixed

    @cached_property
    def is_fixed(self) -> bool:
        if self.before is None:
            return self.variable.fixed
        return isinstance(self.before.type, types.Struct) and self.field in self.before.type.lengths

    @cached_property
    def lendable(self) -> bool:
        """Whether `each … in ^` can take it."""
        in_map = any(it.before and isinstance(it.before.type, types.Map) for it in self.steps())
        return self.variable.writable and not in_map and not any(it.narrowed for it in self.steps())

    @cached_property
    def is_argument(self) -> bool:
        """Whether it can be a `^` argument, and end no narrowing by that."""
        chain, narrowings = self.chain, self.variable.narrowings
        if chain is not None and any(it[: len(chain)] == chain for it in narrowings):
            return False
        # The length is checked after the call, when an element or a member may be gone.
        is_doubtful = self.is_fixed and (chain is None or bool(narrowings))
        return self.variable.writable and self.default is None and not is_doubtful

    def overlaps(self, other: Route) -> bool:
        """Whether one call may not lend both. Any two indexes count as the same."""
        mine, theirs = ([it.field for it in route.steps()][::-1] for route in (self, other))
        is_prefix = all(left == right for left, right in zip(mine, theirs, strict=False))
        return self.variable.name == other.variable.name and is_prefix

    @property
    def default(self) -> Value | None:
        if self.before is None:
            return self.variable.default
        holder = self.before.type
        return (
            holder.map_defaults.get(self.field or "") if isinstance(holder, types.Struct) else None
        )


@dataclass(frozen=True, eq=False)
class Variable:
    """A name in scope. `narrowings` has the type of each chain of its fields that was tested."""

    name: str
    type: Type
    writable: bool = True
    is_global: bool = False
    is_counter: bool = False
    fixed: bool = False
    default: Value | None = None
    narrowings: dict[tuple[str, ...], Type] = field(default_factory=dict)

    @property
    def lendable(self) -> bool:
        """Whether it can be a `^` argument."""
        return self.writable and self.default is None and not self.narrowings

    @cached_property
    def routes(self) -> list[Route]:
        return list(self._routes_from(Route(self, self.type), ROUTE_DEPTH))

    def _routes_from(self, route: Route, depth: int) -> Iterator[Route]:
        if route.chain is not None and route.chain in self.narrowings:
            route = replace(route, type=self.narrowings[route.chain], narrowed=True)
        if route.type != types.NOTHING:
            yield route
        match route.type:
            case types.Struct(fields=fields) | types.Tuple(fields=fields) if depth:
                for name, of in fields.items():
                    yield from self._routes_from(Route(self, of, route, name), depth - 1)
            case types.Array(element) | types.Map(_, element) if depth:
                yield from self._routes_from(Route(self, element, route), depth - 1)


@dataclass
class Scope:
    """A block being written. Routes into the variables named in `focus` are chosen more often."""

    plan: Plan
    variables: list[Variable] = field(default_factory=list)
    focus: frozenset[str] = frozenset()
    nesting: int = 0
    is_top: bool = False
    in_loop: bool = False
    returns: Type | None = None
    infers: bool = False  # the function's result type is that of what it returns
    lifts: Type | None = None
    recursion: tree.Function | None = None
    oddity: float = 1
    generic_types: tuple[Type, ...] = ()  # in a generic body, those made of its parameters

    @property
    def random(self) -> Random:
        return self.plan.random

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def strays(self, probability: float) -> bool:
        """Whether to depart from the plainest form of something.

        Any one departure can keep an optimiser from its work, so with a low `oddity` all are rare.
        """
        return self.chance(probability * self.oddity)

    def pick(self, options: Sequence[T]) -> T:
        if not options:
            raise DeadEnd
        return self.random.choice(options)

    def weighted(self, options: Sequence[tuple[float, T]]) -> T:
        if not options:
            raise DeadEnd
        return self.random.choices(options, [weight for weight, _ in options])[0][1]

    def attempt(self, makers: Sequence[tuple[float, Callable[..., T]]], *arguments: object) -> T:
        """What one of the makers gives. One that meets a dead end gives way to another."""
        for _ in range(ATTEMPTS):
            try:
                return self.weighted(makers)(self, *arguments)
            except DeadEnd:
                continue
        raise DeadEnd

    def route(self, suits: Callable[[Route], bool]) -> Route:
        options = [
            (FOCUS_WEIGHT if variable.name in self.focus else 1, found)
            for variable in self.variables
            if (found := [route for route in variable.routes if suits(route)])
        ]
        return self.pick(self.weighted(options))

    def some_type(self) -> Type:
        is_generic = self.generic_types and self.chance(0.7)
        return self.pick(self.generic_types if is_generic else self.plan.types)

    def draft(self) -> Scope:
        """The same block, for declarations that a dead end must not leave behind."""
        return replace(self, variables=list(self.variables))

    def declare(self, variable: Variable) -> None:
        self.variables.append(replace(variable, is_global=self.is_top))

    def inner(self, *new: Variable) -> Scope:
        """A block inside this one, in which `new` variables hide those of the same names."""
        hidden = {variable.name for variable in new}
        kept = [variable for variable in self.variables if variable.name not in hidden]
        return replace(self, variables=[*kept, *new], nesting=self.nesting + 1, is_top=False)

    def without_it(self) -> Scope:
        return replace(self, variables=[found for found in self.variables if found.name != "it"])

    def without_exits(self) -> Scope:
        return replace(self, in_loop=False, returns=None, lifts=None)

    def focused(self, *names: str) -> Scope:
        return replace(self, focus=self.focus | set(names))

    def tested(self, subject: Route | None, member: Type) -> Scope:
        """The branch in which `it`, and the subject if it is a chain of fields, is a `member`."""
        it = Variable("it", member, writable=False)
        if subject is None or subject.chain is None:
            return self.inner(it).focused("it")
        old = subject.variable
        narrowed = replace(old, narrowings=old.narrowings | {subject.chain: member})
        return self.inner(it, narrowed).focused("it", old.name)

    def function_body(self, *parameters: Variable) -> Scope:
        visible = [replace(it, narrowings={}) for it in self.variables if it.is_global]
        focus = frozenset(parameter.name for parameter in parameters)
        return Scope(self.plan, [*visible, *parameters], focus, nesting=self.nesting + 1)

    def lambda_body(self, *parameters: Variable) -> Scope:
        """Locals become copies that cannot be changed. Those of doubtful type are left out."""
        visible = [
            it if it.is_global else replace(it, writable=False)
            for it in self.variables
            if not it.narrowings and it.name != "this" and (it.is_global or it.default is None)
        ]
        focus = self.focus | {parameter.name for parameter in parameters}
        body = Scope(self.plan, [*visible, *parameters], focus, nesting=self.nesting + 1)
        return replace(body, generic_types=self.generic_types)
