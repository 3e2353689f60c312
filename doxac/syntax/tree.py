"""The syntax tree: a program as it was written, in either spelling, with a span on everything.

    const n is f(x) else 0
    VariableDeclaration(n, value=Fallback(Call(Variable(f), [Variable(x)]), IntLiteral(0)))

Parentheses leave no node: they only widen the span of what they hold. Operators have their 2026
spelling. A *body* (of a branch, an arm or `defer`) is a `Block` or any single statement. What did
not parse is a `Broken` statement or an `Invalid` expression, and has been reported.
"""

from __future__ import annotations

from collections.abc import Iterator

from doxac.nodes import node
from doxac.source import Source, Span


@node
class Node:
    """Anything that stands somewhere in a file."""

    span: Span


@node
class Name(Node):
    """A word: a name where it is declared or used."""

    text: str


class Statement(Node):
    """What a block or a file is made of."""


class Expression(Statement):
    """Any expression can stand as a statement."""


class Type(Node):
    """A type as it is written."""


class Pattern(Node):
    """What an arm of a `match` tests for."""


# Types


@node
class NamedType(Type):
    """`int`, `nothing`, `Point`, `geo.Point`, `ValueError.Overflow`"""

    path: list[Name]


@node
class ArrayType(Type):
    """`T[]`, or `T[size]`. The first brackets are the outer array: `int[2][8]` has the size 2."""

    element: Type
    size: Expression | None


@node
class MapType(Type):
    """`map[K, V]`"""

    key: Type
    value: Type


@node
class UnionType(Type):
    """`A | B`"""

    members: list[Type]


@node
class FunctionType(Type):
    """`function(A, B) returns R`"""

    parameters: list[Type]
    result: Type | None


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
    """A string with its escapes resolved. It can always be encoded as UTF-8."""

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
    """`value else otherwise`"""

    value: Expression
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

    type: NamedType
    fields: list[Name]


# Statements


@node
class VariableDeclaration(Statement):
    """`var name :: type is value`. It has a type, a value or both; `public` only at the top."""

    name: Name
    constant: bool
    type: Type | None
    value: Expression | None
    public: bool = False


@node
class MapDeclaration(Statement):
    """`var map name :: key_type returns value_type { entries, else default }`"""

    name: Name
    constant: bool
    key_type: Type | None
    value_type: Type | None
    entries: list[MapEntry]
    default: Expression | None
    public: bool = False


@node
class Loop(Statement):
    """`for variable while condition do step { body }`. A bare `for i` has the value `0`."""

    variable: VariableDeclaration | None
    condition: Expression | None
    step: Statement | None
    body: Block


@node
class Each(Statement):
    """`each item at position in source { body }`; in `in ^xs` the source is a `Lend`."""

    item: Name
    position: Name | None
    source: Expression
    body: Block


@node
class Defer(Statement):
    """`defer body`"""

    body: Statement


@node
class Broken(Statement):
    """Text that did not parse, in a block or at the top level.

    It may have done anything, such as return, so nothing that follows from its absence is a
    mistake. `names` are those that it seems to declare: they exist, and fit any use.
    """

    names: list[Name]


# Declarations, which stand only among a file's own statements


@node
class Function(Statement):
    """A function, a struct's function or a method. It has no body if it is `extern`."""

    name: Name
    parameters: list[Parameter]
    result: Type | None
    body: Block | None
    public: bool = False
    entry: bool = False
    method: bool = False


@node
class Field(Node):
    """`public name :: type is default`"""

    name: Name
    type: Type
    default: Expression | None
    public: bool = False


@node
class Struct(Statement):
    """`struct Name { fields and functions }`"""

    name: Name
    fields: list[Field]
    functions: list[Function]
    public: bool = False


@node
class Enum(Statement):
    """`enum Name { variants }`"""

    name: Name
    variants: list[Name]
    public: bool = False


@node
class Group(Statement):
    """`group Name { members }`"""

    name: Name
    members: list[NamedType]
    public: bool = False


@node
class Alias(Statement):
    """`alias Name is type`"""

    name: Name
    type: Type
    public: bool = False


@node
class Origin(Node):
    """What follows `from`: a path, or None for `@std()`."""

    path: str | None


@node
class Module(Statement):
    """`module name from origin`"""

    name: Name
    origin: Origin
    public: bool = False


@node
class Import(Statement):
    """`import names from origin`"""

    names: list[Name]
    origin: Origin
    public: bool = False


@node
class ZigFunction(Node):
    """The signature of a Zig function, with each type as Zig spells it: "i64", "[]const u8"."""

    name: Name
    parameters: list[tuple[Name, str]]
    result: str


@node
class Zig(Statement):
    """`zig Name { code }`, where `code` is all that stands between the braces."""

    name: Name
    code: Span
    functions: list[ZigFunction]
    public: bool = False


@node
class File:
    """A whole file.

    `division_lines` are the lines on which `//` divides. If it starts comments instead,
    `divisor_comments` are those whose whole text is a whole number or a name: that text, under
    the offset at which the code before the comment ends (the `span.end` of a value).
    """

    source: Source
    statements: list[Statement]
    division_lines: set[int]
    divisor_comments: dict[int, Name]


def children(parent: Node) -> Iterator[Node]:
    """The nodes that `parent` holds directly."""
    for value in vars(parent).values():
        if isinstance(value, Node):
            yield value
        elif isinstance(value, list):
            yield from (item for item in value if isinstance(item, Node))


def walk(root: Node) -> Iterator[Node]:
    """`root` and every node below it, parents first."""
    pending = [root]
    while pending:
        current = pending.pop()
        yield current
        pending.extend(reversed(list(children(current))))
