"""The typed tree: what the checker proves about a program, and all that lowering needs.

Names are resolved, every conversion is a `Convert`, and omitted arguments and default values are
written out. `as`, `else`, `match` and the quantifiers are spelled with `If`, `Holds` and `Narrow`:

    x as int then it + 1 else 0
    Block([Declare(subject, x)], If([(Holds(subject, int), Block([Declare(it, Narrow(…))], …))], 0))

Statements are expressions of type NOTHING. Where a node expects a type, a child has exactly that
type or NEVER. A *place* is a `Read`, or a `Field`, `Element`, `Entry` or `Narrow` of a place; what
is to be changed but is not a place is a temporary. A subtree may stand in the tree twice.
"""

from __future__ import annotations

from doxac.builtins.lowering import Lowering
from doxac.builtins.record import Form
from doxac.nodes import field, node
from doxac.source import Span
from doxac.types import Type, Variant


@node
class Variable:
    """A local, a parameter, or a variable of a file's top level itself (a global)."""

    name: str
    type: Type
    span: Span
    is_global: bool = False
    by_reference: bool = False  # a `^` parameter or `this`


@node
class Foreign:
    """Where a function without a body is found. `abi` is "c" or "zig"."""

    symbol: str
    abi: str


@node
class Function:
    """A named or anonymous function. A method's first parameter is `this`.

    The body's value is dropped, and reaching its end returns `nothing`. An anonymous function
    reads the locals that it copied through `captures`, which are variables of its own.
    """

    name: str
    parameters: list[Variable]
    result: Type
    span: Span
    body: Expression | None = None
    captures: list[Variable] = field(default_factory=list)
    foreign: Foreign | None = None


@node
class Program:
    """`files` are the top levels of all files, in the order in which they run."""

    files: list[Block]
    entry: Function | None
    span: Span


@node
class Label:
    """What `Leave`, `Break` and `Continue` aim at."""


@node
class Expression:
    """A panic is reported at the start of `span`.

    Warnings need two more facts. `written` is all of the expression's text, where the program
    wrote it as a value or a statement, and `is_dropped` says that nothing uses its value there.
    """

    type: Type
    span: Span
    written: Span | None = field(default=None, init=False)
    is_dropped: bool = field(default=False, init=False)


# Values


@node
class Constant(Expression):
    """A number, a truth value (0 to 3), a string's bytes, a variant, or None for `nothing`.

    A variant's type may be the variant, its enum or any union that holds it.
    """

    value: int | float | bytes | Variant | None
    is_literal: bool = False  # a number as it was written, which the checker may still retype


@node
class ArrayLiteral(Expression):
    """`[a, b]`"""

    items: list[Expression]


@node
class Filled(Expression):
    """A fixed array's first value: `item`, evaluated `count` times. A negative count is
    InvalidRange. Where `item` is itself `Filled`, its count is evaluated only once."""

    count: Expression
    item: Expression


@node
class Range(Expression):
    """`first to last`"""

    first: Expression
    last: Expression


@node
class MapLiteral(Expression):
    """`{key: value}`"""

    entries: list[tuple[Expression, Expression]]


@node
class StructLiteral(Expression):
    """Every field by name, in the order of evaluation."""

    values: dict[str, Expression]


@node
class Interpolation(Expression):
    """The printed forms of `parts`, which have any types, joined."""

    parts: list[Expression]


@node
class FunctionValue(Expression):
    """`captured` gives the values of `function.captures`."""

    function: Function
    captured: list[Expression]


# Variables and their parts


@node
class Read(Expression):
    """A variable, with its declared type."""

    variable: Variable


@node
class Field(Expression):
    """`struct.name`"""

    struct: Expression
    name: str


@node
class Element(Expression):
    """`array[index]`"""

    array: Expression
    index: Expression


@node
class Character(Expression):
    """`text[index]`"""

    text: Expression
    index: Expression


@node
class Lookup(Expression):
    """`map[key]` as a value: the entry, or else `missing`, as this node's type."""

    map: Expression
    key: Expression
    missing: Expression
    has_default: bool = False  # `missing` is the map's default, so the lookup cannot fail


@node
class Entry(Expression):
    """`map[key]` as a place. `Assign` to it inserts; any other use of a missing key inserts
    `default`, and without one panics with KeyNotFound."""

    map: Expression
    key: Expression
    default: Expression | None


@node
class Narrow(Expression):
    """A union as one or some of its members. Panics with WrongType if it holds another."""

    value: Expression


# Operators


@node
class Convert(Expression):
    """One step: byte to int, byte or int to float, or any type to one that `holds` it."""

    value: Expression


@node
class Arithmetic(Expression):
    """`+ - * / // % ** +% -% *%` on two numbers of this node's type."""

    operator: str
    left: Expression
    right: Expression


@node
class Negate(Expression):
    """`-value`"""

    value: Expression


@node
class Concatenate(Expression):
    """`a + b + c` on strings or arrays of this node's type."""

    parts: list[Expression]


@node
class Compare(Expression):
    """`== != < <= > >=` on two values of one type."""

    operator: str
    left: Expression
    right: Expression


@node
class CompareMember(Compare):
    """`==` or `!=` between a union and a value that can equal only its `member`. That is `nothing`,
    a variant, or its one number, which may be of another type than the value's."""

    member: Type
    is_union_first: bool


@node
class Not(Expression):
    """`not value`"""

    value: Expression


@node
class Logic(Expression):
    """`and or xor nand nor iff implies`"""

    operator: str
    left: Expression
    right: Expression


@node
class Holds(Expression):
    """Whether `value` now holds one of the atoms of `tested`."""

    value: Expression
    tested: Type


@node
class Peek(Expression):
    """`value?`, where `span` is the `?` and `name` may be empty."""

    value: Expression
    name: str


@node
class Echo(Expression):
    """Prints `value` as the REPL does: as inside an array, unless it is `nothing`."""

    value: Expression


@node
class OfLength(Expression):
    """`array`, bound for a fixed field: panics with InvalidRange unless it has `length`."""

    array: Expression
    length: Expression


# Changes


@node
class Declare(Expression):
    """`var variable is value`"""

    variable: Variable
    value: Expression


@node
class Assign(Expression):
    """`target is value`. Its type is NOTHING, or the target's if it gives the stored value.

    If `fixed`, an array of another length panics with InvalidRange.
    """

    target: Expression
    value: Expression
    fixed: bool = False


@node
class Update(Expression):
    """`target operator= value`, typed as `Assign` is. The value has the target's type, and the
    operator is one of `Arithmetic`, or `+` on strings and arrays."""

    target: Expression
    operator: str
    value: Expression


# Calls


@node
class Lend(Expression):
    """An argument for a `^` parameter or for `this`.

    If `fixed`, the call panics with InvalidRange when the length differs afterwards.
    """

    place: Expression
    fixed: bool = False


@node
class Call(Expression):
    """A call of a named function or a method, with an argument for every parameter."""

    function: Function
    arguments: list[Expression]


@node
class CallValue(Expression):
    """A call of a function value."""

    callee: Expression
    arguments: list[Expression]


@node
class BuiltinCall(Expression):
    """A built-in, property or plain function. An argument that it changes is a place or temporary.

    It computes a `success`, which this node's type holds, or fails with one of `errors`. An error
    in `handled` gives that expression, of this node's type: the error itself where the program
    asked for it, or a stand-in such as `nothing`. Any other error panics.
    """

    lowering: Lowering
    arguments: list[Expression]
    success: Type
    errors: tuple[Variant, ...] = ()
    handled: dict[Variant, Expression] = field(default_factory=dict)
    form: Form | None = None  # the overload that the checker chose


# Control flow


@node
class Block(Expression):
    """Runs `statements`, gives `result` (or `nothing`), and then runs its `Defer`s.

    `Leave` can end it early if it has a label.
    """

    statements: list[Expression]
    result: Expression | None = None
    label: Label | None = None
    is_specialised: bool = False  # a choice in generic code, which other instances make otherwise


@node
class Defer(Expression):
    """Stands directly among a block's statements."""

    body: Expression


@node
class If(Expression):
    """The body of the first branch whose condition holds, or `otherwise`.

    When the type is NOTHING the bodies may have any types, and their values are dropped.
    """

    branches: list[tuple[Expression, Expression]]
    otherwise: Expression | None


@node
class Loop(Expression):
    """`while condition do step { body }`. A `for` declares its variable in a block around it."""

    label: Label
    condition: Expression | None
    step: Expression | None
    body: Expression


@node
class Each(Expression):
    """`each item at position in source`, over a `Range`, `Iterator`, array, string or map.

    With `in ^source`, `source` is a `Lend` and `item` names the element or the entry itself.
    """

    label: Label
    item: Variable
    position: Variable | None
    source: Expression
    body: Expression


@node
class Iterator(Expression):
    """A struct as the source of an `Each`. `start` declares a copy of it, and `next` is evaluated
    for each item, until it gives `nothing`."""

    start: Expression
    next: Expression


@node
class Leave(Expression):
    """`lift value`: ends the block with that label, whose type the value has."""

    label: Label
    value: Expression


@node
class Break(Expression):
    """`break`"""

    label: Label


@node
class Continue(Expression):
    """`continue`"""

    label: Label


@node
class Return(Expression):
    """`return value`; a bare `return` has `nothing` written out."""

    value: Expression


@node
class Unreachable(Expression):
    """`unreachable`, and the end of a match that covers every case."""
