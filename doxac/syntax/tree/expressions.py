"""Expressions, and the patterns of a `match`."""

from __future__ import annotations

from doxac.nodes import node
from doxac.source import Span
from doxac.syntax.tree.base import Expression, Name, NamedType, Node, Pattern, Statement, Type

# Literals


@node
class IntLiteral(Expression):
    """`42`. It fits an `int`, and is negative only for `-9223372036854775808`."""

    value: int


@node
class ByteLiteral(Expression):
    """`0x0A`"""

    value: int


@node
class FloatLiteral(Expression):
    """`1.5`"""

    value: float


@node
class TetraLiteral(Expression):
    """`true`, `false`, `both` or `neither`, as that word."""

    value: str


class NothingLiteral(Expression):
    """`nothing`"""


@node
class StringLiteral(Expression):
    """A string with its escapes resolved. A byte that is not UTF-8 is a surrogate escape."""

    value: str


@node
class Interpolation(Expression):
    """`"sum {a + b}"`: its texts, as `StringLiteral`s, and its expressions, in order."""

    parts: list[Expression]


@node
class ArrayLiteral(Expression):
    """`[a, b]`"""

    items: list[Expression]


@node
class TupleLiteral(Expression):
    """`(a, b)`, with two or more parts. As an assignment's target it is a tuple of places."""

    parts: list[Expression]


@node
class MapEntry(Node):
    """`key: value`, or in a map declaration `key then value`."""

    key: Expression
    value: Expression


@node
class MapLiteral(Expression):
    """`{key: value}`"""

    entries: list[MapEntry]


@node
class FieldValue(Node):
    """`x is 1` in a struct literal."""

    name: Name
    value: Expression


@node
class StructLiteral(Expression):
    """`$Point { x is 1 }`"""

    type: NamedType
    fields: list[FieldValue]


@node
class ShortVariant(Expression):
    """`.Red`"""

    name: Name


@node
class Parameter(Node):
    """`^name :: type is default`. Only an anonymous function's may have no type."""

    name: Name
    type: Type | None
    default: Expression | None
    by_reference: bool


@node
class AnonymousFunction(Expression):
    """`function(x) { … }`. The body of `function(x) => e` is `{ return e }`, and `arrow` is set."""

    parameters: list[Parameter]
    result: Type | None
    body: Block
    arrow: bool


# Names, parts and calls


@node
class Variable(Expression):
    """A bare name: of a variable, `it`, a function, a type or a module."""

    name: Name


class This(Expression):
    """`this`"""


@node
class Member(Expression):
    """`value.name`: a field, a property, a method, a variant or a module's member."""

    value: Expression
    name: Name


@node
class Index(Expression):
    """`value[index]`"""

    value: Expression
    index: Expression


@node
class Call(Expression):
    """`callee(arguments)`; a method's or a property's callee is a `Member`."""

    callee: Expression
    arguments: list[Expression]


@node
class BuiltinCall(Expression):
    """`@name(arguments)`. In `x.@f(y)` the first argument is `x`.

    The name's text has no `@`, but its span starts there.
    """

    name: Name
    arguments: list[Expression]


@node
class Lend(Expression):
    """`^value`, only as an argument or as what `each` walks."""

    value: Expression


class DefaultArgument(Expression):
    """`~`, only as an argument."""


# Operators


@node
class Unary(Expression):
    """`-`, `+` or `not`"""

    operator: str
    operand: Expression


@node
class Increment(Expression):
    """`++` or `--`, before or after: both give the new value."""

    operator: str
    operand: Expression


@node
class Binary(Expression):
    """`+ - * / // % ** +% -% *%`, `== != < <= > >=`, `and or xor nand nor iff implies`"""

    operator: str
    left: Expression
    right: Expression
    operator_span: Span


@node
class Range(Expression):
    """`first to last`"""

    first: Expression
    last: Expression


@node
class Assign(Expression):
    """`target is value`, or with an `operator` such as "+", `target += value`.

    The target is any expression. It gives the stored value only if it is `parenthesized`.
    """

    target: Expression
    operator: str | None
    value: Expression
    parenthesized: bool = False


@node
class Peek(Expression):
    """`value?`, where `mark` is the `?`."""

    value: Expression
    mark: Span


@node
class Quantifier(Expression):
    """`exists variable in source where condition`; `kind` is "exists" or "forall"."""

    kind: str
    variable: Name
    source: Expression
    condition: Expression


# Control flow


@node
class Block(Expression):
    """`{ statements }`"""

    statements: list[Statement]


@node
class Branch(Node):
    """`if condition then body`"""

    condition: Expression
    body: Statement


@node
class If(Expression):
    """An `if` with all of its `else if`s."""

    branches: list[Branch]
    otherwise: Statement | None


@node
class As(Expression):
    """`value as type then a else b`; at least one of the two bodies is there."""

    value: Expression
    type: Type
    then: Statement | None
    otherwise: Statement | None


@node
class Fallback(Expression):
    """`value else otherwise`, where `keyword` is the `else`."""

    value: Expression
    keyword: Span
    otherwise: Statement


@node
class Arm(Node):
    """`patterns then body`. The `else` arm has no patterns."""

    patterns: list[Pattern]
    body: Statement


@node
class Match(Expression):
    """`match subject { arms }` or `subject match { arms }`, where `keyword` is the `match`."""

    subject: Expression
    arms: list[Arm]
    keyword: Span


@node
class Return(Expression):
    """`return value`"""

    value: Expression | None


@node
class Lift(Expression):
    """`lift value`"""

    value: Expression


class Break(Expression):
    """`break`"""


class Continue(Expression):
    """`continue`"""


class Unreachable(Expression):
    """`unreachable`"""


class Invalid(Expression):
    """A wrong literal or the like. It fits any type, so that checking can go on."""


# Patterns


@node
class ValuePattern(Pattern):
    """A literal, a `Unary` minus of a number, or a `ShortVariant`."""

    value: Expression


@node
class RangePattern(Pattern):
    """`first to last`; each end is a literal, a negated number, a `Variable` or a `Member`."""

    first: Expression
    last: Expression


@node
class NamePattern(Pattern):
    """`LIMIT`, `Red`, `Color.Red`, `Point`: a constant, a variant or a type."""

    path: list[Name]


@node
class TypePattern(Pattern):
    """What can only be a type: `int`, `nothing`, `Point[]`, `A | B`, and `Color` in `Color.*`."""

    type: Type


@node
class StructPattern(Pattern):
    """`Point { x, y }`"""

    type: Type
    fields: list[Name]


@node
class TuplePattern(Pattern):
    """`(0, _)`, or `(A, B)`, which is a type if its parts are. `_` is a `NamePattern`."""

    parts: list[Pattern]
