"""Statements that are not expressions, declarations, and a whole file."""

from __future__ import annotations

from collections.abc import Iterator

from doxac.nodes import field, node
from doxac.source import Source, Span
from doxac.syntax.tree.base import Expression, Name, NamedType, Node, Statement, Type
from doxac.syntax.tree.expressions import Block, MapEntry, Parameter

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
class NameTuple(Node):
    """`(a, (_, b))`: the names that take a tuple apart."""

    parts: list[Name | NameTuple]

    def declared(self) -> Iterator[Name]:
        """The names at any depth, without the `_`s that skip a part."""
        for part in self.parts:
            if isinstance(part, NameTuple):
                yield from part.declared()
            elif part.text != "_":
                yield part


@node
class TupleDeclaration(Statement):
    """`var (a, b) :: type is value`, otherwise like a `VariableDeclaration`."""

    names: NameTuple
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

    item: Name | NameTuple
    position: Name | NameTuple | None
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
    type_parameters: list[Name] = field(default_factory=list)


@node
class Field(Node):
    """`public name :: type is default`"""

    name: Name
    type: Type
    default: Expression | None
    public: bool = False


@node
class MapField(Field):
    """A map declaration in a struct. Its entries are its `default`, and its `else` is `missing`."""

    missing: Expression | None = None
    constant: bool = False


@node
class Struct(Statement):
    """`struct Name { fields and functions }`"""

    name: Name
    fields: list[Field]
    functions: list[Function]
    public: bool = False
    type_parameters: list[Name] = field(default_factory=list)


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
    type_parameters: list[Name] = field(default_factory=list)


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

    If `//` divides, `doubtful_divisions` holds, under its line, each one that may have been meant
    as a comment. If it starts comments instead, `divisor_comments` are those whose whole text is
    a whole number or a name: that text, under the offset at which the code before the comment
    ends (the `span.end` of a value).
    """

    source: Source
    statements: list[Statement]
    doubtful_divisions: dict[int, Span]
    divisor_comments: dict[int, Name]
