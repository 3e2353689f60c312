"""The IR: functions made of instructions, under `if`, `block` and `loop`.

    function total(xs: int[]) -> int
        sum = copy 0
        i = copy 0
        block done
            loop
                %1 = load xs.length
                %2 = less i, %1
                unless %2
                    jump done
                %3 = load xs[i]
                sum = add! sum, %3
                i = add i, 1
        return sum

Invariants, which `validate` checks:
- An operand is a constant, a local variable or a place. Globals and lent variables are reached
  only through places.
- A local is assigned before it is read on every path, so one with a single assignment is in
  static single assignment form as it stands.
- A `jump` goes to the end of a block that holds it, and nothing follows what cannot complete.
- `!` marks what is checked, and may panic. Anything else has been proved safe.
"""

from __future__ import annotations

from enum import Enum, auto
from typing import Any, ClassVar, NamedTuple, TypeVar

from doxac.ir.ops import Op
from doxac.nodes import field, node
from doxac.source import Span
from doxac.types import BYTE, INT, NOTHING, TETRA, Type


class Storage(Enum):
    CONSTANT = auto()
    LOCAL = auto()
    GLOBAL = auto()
    LENT = auto()  # a parameter that points at its caller's place, which nothing else can reach
    ALIASED = auto()  # a parameter whose place others can reach, so each use finds it anew


@node
class Variable:
    """A temporary has an empty name. An int never leaves its `interval`, if it has one."""

    name: str
    type: Type
    storage: Storage = Storage.LOCAL
    interval: Interval | None = None


@node
class Constant:
    """A value known at compile time.

    `value` is a number, bytes or a variant; a tuple of constants for an array or a struct; a
    constant for a union that holds it; or None for the type's blank, a value that owns nothing.
    """

    type: Type
    value: Any
    storage: ClassVar[Storage] = Storage.CONSTANT


Value = Variable | Constant

NO_VALUE = Constant(NOTHING, None)


def integer(value: int) -> Constant:
    return Constant(INT, value)


def truth(value: bool) -> Constant:
    return Constant(TETRA, int(value))


def known_integer(value: object) -> int | None:
    if isinstance(value, Constant) and value.type in (INT, BYTE):
        return int(value.value or 0)
    return None


class Into(Enum):
    """The ways to step from a value to a part of it."""

    FIELD = auto()
    ELEMENT = auto()  # operands: index
    LENGTH = auto()  # read only
    MEMBER = auto()  # of a union
    ENTRY = auto()  # operands: key, and perhaps a default
    FOUND = auto()  # operands: what `find` gave for a key. An ENTRY that needs no search
    KEY_AT = auto()  # operands: a position in a map; read only
    VALUE_AT = auto()  # the same
    CONTENTS = auto()  # of an array or map that `@copy` may have shared


@node
class Step:
    """`type` is that of the part. A write through the step copies the whole first if something
    else holds it, unless it is known to be `unique`. `length` is that of the whole, if it
    is an array that always has the same."""

    into: Into
    type: Type
    site: Span
    operands: tuple[Value, ...] = ()
    name: str = ""
    checked: bool = False
    unique: bool = False
    length: int | None = None


@node
class Place:
    """Where a value lies: a variable, and the steps to a part of it. Never changed once made."""

    root: Value
    steps: tuple[Step, ...] = ()

    @property
    def type(self) -> Type:
        return self.steps[-1].type if self.steps else self.root.type

    @property
    def is_local_value(self) -> bool:
        """Whether the root alone could stand as an operand instead."""
        return not self.steps and self.root.storage in (Storage.LOCAL, Storage.CONSTANT)

    def then(self, step: Step) -> Place:
        return Place(self.root, (*self.steps, step))


Operand = Variable | Constant | Place


@node
class Instruction:
    """`target = op operands`. `ops` says what each op takes, and what its `detail` is."""

    op: Op
    target: Variable | None
    operands: list[Operand]
    site: Span
    checked: bool = False
    detail: Detail = None

    def detail_as(self, kind: type[Payload]) -> Payload:
        assert isinstance(self.detail, kind)
        return self.detail

    @property
    def callee(self) -> Function:
        return self.detail_as(Function)


class Interval(NamedTuple):
    """The least and the greatest value of an integer."""

    low: int
    high: int


class Given(NamedTuple):
    """Which of its arguments a function value takes."""

    positions: tuple[int, ...]

    def __str__(self) -> str:
        return f"giving {', '.join(map(str, self.positions))}"


class CharacterClass(NamedTuple):
    """Some strings of one byte, and perhaps the empty one."""

    members: bytes
    has_empty: bool

    def __str__(self) -> str:
        return repr(self.members)[1:] + " or empty" * self.has_empty


class ForeignSymbol(NamedTuple):
    name: str
    abi: str


@node
class Declaration:
    """What a debugger calls a place. Parameters count from 1."""

    name: str
    parameter: int = 0

    def __str__(self) -> str:
        return self.name


@node
class If:
    """Takes `then` when the condition is `true` or `both`."""

    condition: Value
    then: list[Statement]
    otherwise: list[Statement]


@node
class Label:
    """The end of a block."""

    is_rare: bool = False  # whether jumps to it are expected to be


@node
class Block:
    """Statements that `Jump` can leave."""

    label: Label
    body: list[Statement]


@node
class Loop:
    """Repeats for ever, unless a jump or a return leaves it."""

    body: list[Statement]
    is_fallback: bool = False  # a faster copy of it usually runs instead
    is_strided: bool = False  # it steps through an array by a distance that is not a constant


@node
class Jump:
    """Goes on after the block with that label."""

    label: Label


Statement = Instruction | If | Block | Loop | Jump


@node
class Function:
    """Parameters are borrowed from the caller, but for those that the ownership pass puts in
    `owned`. It leaves them all borrowed where `borrows_all` is set. The same pass notes which lent
    parameters are `written`: the others can be found without copying anything."""

    name: str
    parameters: list[Variable]
    result: Type
    site: Span
    body: list[Statement] = field(default_factory=list)
    owned: set[Variable] = field(default_factory=set)
    written: set[Variable] = field(default_factory=set)
    views: set[Variable] = field(default_factory=set)  # parameters that may have no count
    by_address: set[Variable] = field(default_factory=set)  # they stand for memory elsewhere
    borrows_all: bool = False
    has_large_frame: bool = False  # it must not be inlined into the recursion that calls it
    is_cold: bool = False  # it runs only a few times, though its loops may turn often
    is_recursive: bool = False  # known to be, though the cycle may pass through other units
    symbol: str = ""  # under which one unit offers it to others
    is_model: bool = False  # its body only says what other units can do, and is never compiled

    @property
    def has_aliases(self) -> bool:
        """Whether a place in it may go by two names."""
        return any(each.storage is Storage.ALIASED for each in self.parameters)


Note = Declaration | Interval | Given | CharacterClass | ForeignSymbol
Detail = Function | Op | Type | Note | str | int | None
Payload = TypeVar("Payload")


@node
class Linkage:
    """What a unit and the others agree on. The unit of the top level has no `name`, lists the
    `others`, and holds all the `globals` that have symbols."""

    name: str = ""
    others: list[str] = field(default_factory=list)
    globals: dict[Value, str] = field(default_factory=dict)
    tags: dict[Type, int] = field(default_factory=dict)


@node
class Program:
    """A whole program, or one of its units.

    `main` gives the exit status. `shared` are the types whose values `@copy` may share. A
    guest's globals outlive a panic or an interrupt, so they must be whole wherever it can stop.
    """

    main: Function
    functions: list[Function]
    shared: frozenset[Type]
    linkage: Linkage = field(default_factory=Linkage)
    is_guest: bool = False
