"""The grammar's actions that only reshape their children into a node.

A rule whose children are already a node's fields needs no action; one that can find a mistake is
in validate.py.
"""

from __future__ import annotations

from doxac.source import Span
from doxac.syntax import tree
from doxac.syntax.tokens import KEYWORDS, Token
from doxac.syntax.tree import Block, Expression, Name, Parameter, Statement, Type
from doxac.syntax.type_arguments import as_type

# Statements and declarations


def block_of(span: Span, lines: list[Statement], last: Statement | None) -> Block:
    return Block(span, [*lines, last] if last else lines)


def public(span: Span, declaration: tree.Function | tree.Field | tree.Broken) -> tree.Node:
    """Any declaration, of which these stand for the rest."""
    declaration.span = span
    if not isinstance(declaration, tree.Broken):
        declaration.public = True
    return declaration


def entry(span: Span, function: tree.Function | tree.Broken) -> Statement:
    function.span = span
    if isinstance(function, tree.Function):
        function.entry = True
    return function


def struct(
    span: Span,
    name: Name,
    parameters: list[Name] | None,
    members: list[tree.Node],
    last: tree.Node | None,
) -> Statement:
    members = [*members, last] if last else members
    if any(isinstance(member, tree.Broken) for member in members):
        return tree.Broken(span, [name])
    fields = [member for member in members if isinstance(member, tree.Field)]
    functions = [member for member in members if isinstance(member, tree.Function)]
    return tree.Struct(span, name, fields, functions, type_parameters=parameters or [])


def alias(span: Span, name: Name, parameters: list[Name] | None, type: Type) -> Statement:
    return tree.Alias(span, name, type, type_parameters=parameters or [])


def parameter(
    span: Span, caret: Token | None, name: Name, type: Type | None, default: Expression | None
) -> Parameter:
    return Parameter(span, name, type, default, by_reference=caret is not None)


def path_origin(span: Span, path: tree.StringLiteral) -> tree.Origin:
    return tree.Origin(span, path.value)


def counter(
    span: Span, name: Name, type: Type | None, value: Expression | None
) -> tree.VariableDeclaration:
    if value is None and type is None:
        value = tree.IntLiteral(name.span, 0)
    return tree.VariableDeclaration(span, name, False, type, value)


def loop_without_step(
    span: Span, variable: tree.VariableDeclaration | None, condition: Expression | None, body: Block
) -> tree.Loop:
    return tree.Loop(span, variable, condition, None, body)


def endless_for(span: Span, variable: tree.VariableDeclaration, body: Block) -> tree.Loop:
    return tree.Loop(span, variable, None, None, body)


# Types


def union(span: Span, members: list[Type]) -> Type:
    return members[0] if len(members) == 1 else tree.UnionType(span, members)


def dimension(span: Span, size: Expression | None) -> tree.ArrayType:
    """An array type that `array_type` gives its element."""
    return tree.ArrayType(span, Type(span), size)


def array_type(span: Span, element: Type, dimensions: list[tree.ArrayType]) -> Type:
    is_name = isinstance(element, tree.NamedType) and not element.arguments
    for array in reversed(dimensions):
        follow_name = is_name and array is dimensions[0] and as_type(array.size) is not None
        element = tree.ArrayType(span, element, array.size, follow_name)
    return element


def primitive_type(span: Span, word: Token) -> Type:
    return tree.NamedType(span, [Name(span, word.value)])


_LITERAL_TYPES: dict[type, str] = {
    tree.IntLiteral: "int",
    tree.FloatLiteral: "float",
    tree.ByteLiteral: "byte",
    tree.TetraLiteral: "tetra",
    tree.StringLiteral: "string",
    tree.Interpolation: "string",
}


def type_of_literals(nodes: list[Expression]) -> Type | None:
    """The type of these, if they are all literals of one."""
    unsigned = (
        node.operand if isinstance(node, tree.Unary) and node.operator == "-" else node
        for node in nodes
    )
    names = {_LITERAL_TYPES.get(type(node)) for node in unsigned}
    name = "float" if names == {"int", "float"} else names.pop() if len(names) == 1 else None
    return tree.NamedType(nodes[0].span, [Name(nodes[0].span, name)]) if name else None


def procedure_type(span: Span, parameters: list[Type]) -> Type:
    return tree.FunctionType(span, parameters, None)


# Expressions


def parenthesized(span: Span, inner: tree.Node) -> tree.Node:
    inner.span = span
    if isinstance(inner, tree.Assign):
        inner.parenthesized = True
    return inner


def as_without_then(span: Span, value: Expression, type: Type, otherwise: Statement) -> tree.As:
    return tree.As(span, value, type, None, otherwise)


def quantifier(
    span: Span, word: Token, variable: Name, source: Expression, condition: Expression
) -> tree.Quantifier:
    return tree.Quantifier(span, word.value, variable, source, condition)


def arrow_function(
    span: Span, parameters: list[Parameter], result: Type | None, value: Expression
) -> tree.AnonymousFunction:
    body = Block(value.span, [tree.Return(value.span, value)])
    return tree.AnonymousFunction(span, parameters, result, body, arrow=True)


def block_function(
    span: Span, parameters: list[Parameter], result: Type | None, body: Block
) -> tree.AnonymousFunction:
    return tree.AnonymousFunction(span, parameters, result, body, arrow=False)


def builtin_method(
    span: Span, receiver: Expression, name: Name, arguments: list[Expression]
) -> tree.BuiltinCall:
    return tree.BuiltinCall(span, name, [receiver, *arguments])


def suffixed(span: Span, operand: Expression, suffix: Token) -> Expression:
    if suffix.value == "?":
        return tree.Peek(span, operand, suffix)
    return tree.Increment(span, suffix.value, operand)


def interpolation(
    span: Span, parts: list[Expression], last: Expression, tail: Expression
) -> tree.Interpolation:
    parts += [last, tail]
    filled = [part for part in parts if not isinstance(part, tree.StringLiteral) or part.value]
    return tree.Interpolation(span, filled)


# Match


def match_before(span: Span, word: Token, subject: Expression, arms: list[tree.Arm]) -> tree.Match:
    return tree.Match(span, subject, arms, word)


def match_after(span: Span, subject: Expression, word: Token, arms: list[tree.Arm]) -> tree.Match:
    return tree.Match(span, subject, arms, word)


def else_arm(span: Span, body: Statement) -> tree.Arm:
    return tree.Arm(span, [], body)


def type_or_name_pattern(span: Span, type: Type) -> tree.Pattern:
    if (
        isinstance(type, tree.NamedType)
        and not type.arguments
        and type.path[0].text not in KEYWORDS
    ):
        return tree.NamePattern(span, type.path)
    if isinstance(type, tree.TupleType):
        return tuple_pattern(span, [*type.parts])
    return tree.TypePattern(span, type)


def tuple_pattern(span: Span, parts: list[tree.Pattern | Type]) -> tree.Pattern:
    patterns = [type_or_name_pattern(it.span, it) if isinstance(it, Type) else it for it in parts]
    return tree.TuplePattern(span, patterns)


def instance_pattern(
    span: Span, name: Type, dimensions: list[tree.ArrayType], fields: list[Name]
) -> tree.Pattern:
    """`Box[Point] { item }`"""
    type = array_type(name.span.to(dimensions[-1].span), name, dimensions)
    return tree.StructPattern(span, type, fields)


def wildcard_pattern(span: Span, path: list[Name]) -> tree.Pattern:
    return tree.TypePattern(span, tree.NamedType(span.to(path[-1].span), path))


def negative(span: Span, number: Expression) -> Expression:
    return tree.Unary(span, "-", number)


def named_constant(span: Span, path: list[Name]) -> Expression:
    value: Expression = tree.Variable(path[0].span, path[0])
    for name in path[1:]:
        value = tree.Member(span.to(name.span), value, name)
    return value
