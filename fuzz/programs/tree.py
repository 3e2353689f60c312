"""The tree of a generated program: the part of Doxa that the generator writes.

Nodes never change and compare by identity. Every expression carries its type.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TypeVar, dataclass_transform

from fuzz.programs.types import Struct, Type
from fuzz.programs.values import Value

T = TypeVar("T")


@dataclass_transform(frozen_default=True)
def node(cls: type[T]) -> type[T]:
    return dataclass(frozen=True, eq=False)(cls)


@node
class Node:
    """Anything in a program."""


@node
class Expression(Node):
    """Something that gives a value."""

    type: Type


@node
class Statement(Node):
    """Something that starts a line."""


Block = tuple[Statement, ...]
Expressions = tuple[Expression, ...]
# A name, or a tuple that is taken apart.
Binder = str | tuple["Binder", ...]


@node
class Literal(Expression):
    """A scalar."""

    value: Value


@node
class Input(Expression):
    """`@input()`. Each time that it is evaluated, the program's input gains this line."""

    line: bytes


@node
class Collection(Expression):
    """An array, a tuple, a struct's fields in order, or a map as key, value, key, value."""

    items: Expressions


@node
class Text(Expression):
    """A string with interpolations."""

    pieces: Expressions


@node
class Name(Expression):
    """A variable, `this`, `it`, or a named function as a value."""

    name: str


@node
class Instance(Name):
    """A generic function as a value."""

    type_arguments: tuple[Type, ...]


@node
class Field(Expression):
    """`base.name`, or the part `base[0]` of a tuple."""

    base: Expression
    name: str


@node
class Index(Expression):
    """`base[position]`, on an array or a string."""

    base: Expression
    position: Expression


@node
class Entry(Expression):
    """`base[key]`, on a map. `default` is the one that the map was declared with."""

    base: Expression
    key: Expression
    default: Value | None


@node
class Narrowed(Expression):
    """A variable or a chain of fields inside a branch that tested it."""

    base: Expression


@node
class Present(Narrowed):
    """A use that would be refused for a `nothing`, where `base != nothing` is known."""


@node
class Binary(Expression):
    """`left operator right`."""

    operator: str
    left: Expression
    right: Expression


@node
class Builtin(Expression):
    """`@name(a, b)`, `a.name(b)`, `name(a)`, or the prefix operator `-` or `not`.

    If its error is `asked` for, it stands in a `Fallback` or in `Asked`.
    """

    name: str
    arguments: Expressions
    asked: bool = False


@node
class Asked(Expression):
    """A lookup or a built-in whose failure is a value, to be tested or to go into a union."""

    attempt: Expression


@node
class Peek(Expression):
    """`subject?`. Only its value is checked, and not what it writes."""

    subject: Expression


@node
class Widened(Expression):
    """A number that is converted without a word, since a wider one is expected."""

    narrow: Expression


@node
class Change(Expression):
    """A built-in that changes `target`. Its error may be `asked` for, as that of a `Builtin`."""

    name: str
    target: Expression
    arguments: Expressions
    asked: bool = False


@node
class Call(Expression):
    """A call of a declared function, or with a receiver of a method.

    The `type_arguments` are never written: the compiler has to infer the same ones.
    """

    name: str
    receiver: Expression | None
    arguments: Expressions
    type_arguments: tuple[Type, ...] = ()


@node
class Omitted(Expression):
    """An argument or a field that takes its default. Last arguments need no `~`."""

    has_tilde: bool = False


@node
class Lend(Expression):
    """The argument `^place`."""

    place: Expression


@node
class Apply(Expression):
    """A call of a function value."""

    callee: Expression
    arguments: Expressions


@node
class Lambda(Expression):
    """An anonymous function: `=> result` if it is `short`, otherwise `{ return result }`.

    Its parameters have no types if it is `bare`.
    """

    parameters: tuple[str, ...]
    result: Expression
    short: bool
    bare: bool = False


@node
class Ordering(Expression):
    """A consistent argument for `.sort`, which compares `key` of two elements named `a`."""

    key: Expression
    descending: bool


@node
class Choice(Expression):
    """`if condition then chosen else otherwise`."""

    condition: Expression
    chosen: Expression
    otherwise: Expression


@node
class Test(Expression):
    """`subject as member then chosen else otherwise`, or `subject else otherwise`.

    With nothing `chosen`, it keeps `as member` if it `names_member`.
    """

    subject: Expression
    member: Type
    chosen: Expression | None
    otherwise: Expression
    names_member: bool = False


@node
class Among(Node):
    """Patterns that are joined by commas. Each is one value, or the two ends of a range."""

    options: tuple[tuple[Value, ...], ...]


@node
class Parts(Node):
    """A pattern for each part of a tuple, with None for `_`."""

    patterns: tuple[Among | Parts | None, ...]


# Some members, some values, or with None the rest.
Pattern = Type | Among | Parts | None


@node
class Selection(Expression):
    """A `match` that gives a value. It has one more result than patterns, for `else`."""

    subject: Expression
    patterns: tuple[Pattern, ...]
    results: Expressions


@node
class Quantifier(Expression):
    """`exists item in source where condition`, or the same with `forall`."""

    keyword: str
    item: str
    source: Expression
    condition: Expression


@node
class Fallback(Expression):
    """`attempt else otherwise`, where the attempt may give nothing or an error."""

    attempt: Expression
    otherwise: Expression


@node
class Leave(Expression):
    """A `return`, `break` or `continue` in the place of a value."""

    exit: Exit


@node
class Stored(Expression):
    """An assignment in parentheses, which gives the stored value."""

    assignment: Assign


@node
class Bump(Expression):
    """`target++` or `target--` by its `sign`, or with the operator in front."""

    target: Expression
    sign: str
    is_prefix: bool


@node
class Declare(Statement):
    """`keyword name :: type is value`, with the type left out if it is None.

    It is fixed if it has `lengths`.
    """

    keyword: str
    name: str
    type: Type | None
    value: Expression
    lengths: tuple[int, ...] = ()


@node
class Unpack(Statement):
    """`keyword (a, (_, b)) is value`."""

    keyword: str
    binder: Binder
    value: Expression


@node
class DeclareDefault(Statement):
    """`var name :: element[rows][columns]`, which is fixed if it has any sizes."""

    name: str
    element: Type
    sizes: Expressions


@node
class DeclareMap(Statement):
    """`var map name :: K returns V { else default }`."""

    name: str
    type: Type
    default: Value


@node
class DeclareLifted(Statement):
    """`var name :: type is if condition { … } else { … }`; both blocks end in a `lift`."""

    name: str
    type: Type
    condition: Expression
    chosen: Block
    otherwise: Block


@node
class Assign(Statement):
    """`target is value` if `operator` is empty, otherwise `target += value` or one of its kin.

    The target may be a tuple of places.
    """

    target: Expression
    operator: str
    value: Expression


@node
class Reassign(Assign):
    """An assignment of another member to a narrowed variable, which ends the narrowing."""


@node
class Do(Statement):
    """An expression whose value is dropped."""

    expression: Expression


@node
class Print(Statement):
    """A line of output that starts with a label."""

    label: str
    items: Expressions


@node
class Assert(Statement):
    """`@assert(condition)`."""

    condition: Expression


@node
class If(Statement):
    """`if condition { … } else { … }`."""

    condition: Expression
    chosen: Block
    otherwise: Block = ()


@node
class Nested(Statement):
    """A block that stands alone."""

    body: Block


@node
class Arm(Node):
    """An arm of a `Match`."""

    pattern: Pattern
    bound_fields: tuple[str, ...]
    body: Block


@node
class Match(Statement):
    """A `match`, or if it is `spelled_as` a test with `as` that has two arms."""

    subject: Expression
    arms: tuple[Arm, ...]
    spelled_as: bool


@node
class Loop(Statement):
    """`for counter is start while condition do step { … }`; any clause may be missing."""

    counter: str
    start: Expression | None
    condition: Expression | None
    step: Assign | None
    body: Block


@node
class Each(Statement):
    """`each item at position in source { … }`, with `^source` if it is `lent`.

    Over an iterator, `advance` is the call of its `next` on `this`.
    """

    item: Binder
    position: str | None
    source: Expression
    lent: bool
    body: Block
    advance: Call | None = None


@node
class Defer(Statement):
    """`defer { … }`."""

    body: Block


@node
class Exit(Statement):
    """`return`, `break`, `continue` or `lift`; with no keyword, a block's last expression."""

    keyword: str
    value: Expression | None = None


@node
class Parameter(Node):
    """`name :: type is default`, with a `^` if it is `lent`. It is fixed if it has `lengths`."""

    name: str
    type: Type
    lent: bool = False
    default: Expression | None = None
    lengths: tuple[int, ...] = ()


@node
class Function(Node):
    """A function, or a method of `owner`. If it is `recursive`, it counts a depth down.

    It does not declare its result if that `is_inferred`. Its result has the `lengths`, if any.
    The `type_parameters` include those of its owner. It takes no `this` if it `is_static`.
    """

    name: str
    owner: Struct | None
    parameters: tuple[Parameter, ...]
    result: Type
    recursive: bool
    body: Block
    is_inferred: bool = False
    lengths: tuple[int, ...] = ()
    type_parameters: tuple[Type, ...] = ()
    is_static: bool = False


@node
class Module(Node):
    """The top level of an imported file."""

    top: Block


@node
class Program(Node):
    """Runs the `modules` in their order, then `top`, then `main` as the entry function.

    It is built to wrap if it `wraps`, and with all inlining left to LLVM unless it `inlines`.
    `style` seeds what changes no result: imports, aliases, groups and the homes of functions.
    """

    functions: tuple[Function, ...]
    top: Block
    main: Block = ()
    wraps: bool = False
    inlines: bool = True
    modules: tuple[Module, ...] = ()
    style: int = 0


Declaration = Declare | DeclareDefault | DeclareMap | DeclareLifted
