"""The grammar's actions that can find a mistake.

The grammar lets a little too much through, such as a function inside a block, because a finished
node gives a better message than an unexpected token does.
"""

from __future__ import annotations

from doxac.diagnostics import Code, Diagnostic
from doxac.diagnostics import syntax_codes as codes
from doxac.source import Span
from doxac.syntax import actions, literals, precedence, tree
from doxac.syntax.errors.type_tests import error_around
from doxac.syntax.lalr import Action
from doxac.syntax.tokens import Token
from doxac.syntax.tree import Block, Expression, Name, Parameter, Statement, Type

_VARIABLES = (tree.VariableDeclaration, tree.TupleDeclaration, tree.MapDeclaration)
_ENDING_IN_A_VALUE = (
    tree.Assign,
    tree.Return,
    tree.Lift,
    tree.VariableDeclaration,
    tree.TupleDeclaration,
)
_TOP_LEVEL_ONLY: dict[type, str] = {
    tree.Function: "function",
    tree.Struct: "struct",
    tree.Enum: "enum",
    tree.Group: "group",
    tree.Alias: "alias",
    tree.Module: "module",
    tree.Import: "import",
    tree.Zig: "`zig` block",
}


class Actions:
    """Finds the action for each rule, and gathers what the actions report."""

    def __init__(self, tokens: list[Token]) -> None:
        self._tokens = tokens
        self.diagnostics: list[Diagnostic] = []

    def find(self, name: str) -> Action:
        for home in (self, actions, precedence):
            if action := getattr(home, name, None):
                return action  # type: ignore[no-any-return]
        return getattr(tree, name.title().replace("_", ""))  # type: ignore[no-any-return]

    def leaves(self) -> dict[str, Action]:
        """The nodes that single tokens become."""

        def name(token: Token) -> Name:
            return Name(token, token.value)

        def text(token: Token) -> Expression:
            return tree.StringLiteral(token, token.value)

        return {
            "NAME": name,
            "BUILTIN": name,
            "NUMBER": lambda token: literals.number(token.value, token, self.diagnostics.append),
            "TETRA": lambda token: tree.TetraLiteral(token, token.value),
            "BROKEN": lambda token: token.statement,
        } | dict.fromkeys(("STRING", "STRING_HEAD", "STRING_MIDDLE", "STRING_TAIL"), text)

    def retract(self, failure: Token) -> None:
        """An LALR parser may finish `var x` before it finds that the `:` after it cannot fit."""
        span = self.diagnostics[-1].span if self.diagnostics else None
        if span and span.line == failure.line:
            self.diagnostics.pop()

    def _report(self, code: Code, span: Span, message: str, help: str) -> None:
        self.diagnostics.append(code.at(span, message, help))

    # Statements

    def inner_block(self, span: Span, lines: list[Statement], last: Statement | None) -> Block:
        block = actions.block_of(span, lines, last)
        block.statements = [self._local(statement) for statement in block.statements]
        return block

    def _local(self, statement: Statement) -> Statement:
        if isinstance(statement, _VARIABLES):
            if statement.public:
                statement.public = False
                name = next(tree.children(statement)).span
                message = f"`{name.text}` is in a block, so it cannot be `public`"
                help = "remove `public`, or move the declaration to the top level"
                self._report(codes.NOT_AT_TOP_LEVEL, name, message, help)
            return statement
        what = _TOP_LEVEL_ONLY.get(type(statement))
        if what is None:
            return statement
        names = [child for child in tree.children(statement) if isinstance(child, Name)]
        first = names[0]
        help = "move it to the top level of the file"
        if isinstance(statement, tree.Function):
            help += f", or write `const {first.text} is function(…) {{ … }}`"
        message = f"the {what} `{first.text}` cannot stand inside a block"
        self._report(codes.NOT_AT_TOP_LEVEL, first.span, message, help)
        return tree.Broken(statement.span, names if isinstance(statement, tree.Import) else [first])

    def variable_declaration(
        self, span: Span, binder: Token, name: Name, type: Type | None, value: Expression | None
    ) -> Statement:
        if type is None and value is None:
            start = f"{binder.value} {name.text}"
            message = f"`{name.text}` has neither a type nor a value"
            help = f"write `{start} is 0`, or `{start} :: int` to start from the type's default"
            self._report(codes.MISSING_TYPE, name.span, message, help)
            return tree.Broken(span, [name])
        return tree.VariableDeclaration(span, name, binder.value == "const", type, value)

    def tuple_declaration(
        self,
        span: Span,
        binder: Token,
        names: tree.NameTuple,
        type: Type | None,
        value: Expression | None,
    ) -> Statement:
        if type is None and value is None:
            message = "these names have neither a type nor a value"
            help = f"give them a tuple to take apart: `{binder.value} {names.span.text} is (…)`"
            self._report(codes.MISSING_TYPE, names.span, message, help)
            return tree.Broken(span, list(names.declared()))
        return tree.TupleDeclaration(span, names, binder.value == "const", type, value)

    def map_declaration(
        self,
        span: Span,
        binder: Token | None,
        name: Name,
        key: Type | None,
        value: Type | None,
        arms: list[tree.MapEntry | Expression],
    ) -> tree.MapDeclaration:
        entries = [arm for arm in arms if isinstance(arm, tree.MapEntry)]
        defaults = [arm for arm in arms if isinstance(arm, Expression)]
        if len(defaults) > 1:
            message = f"the map `{name.text}` already has a default"
            help = "keep one `else`; a value with a fallback needs parentheses: `(x else y)`"
            self._report(codes.MISPLACED_ELSE, defaults[1].span, message, help)
        default = defaults[0] if defaults else None
        constant = binder is not None and binder.value == "const"
        return tree.MapDeclaration(span, name, constant, key, value, entries, default)

    def map_field(
        self,
        span: Span,
        binder: Token | None,
        name: Name,
        key: Type | None,
        value: Type | None,
        arms: list[tree.MapEntry | Expression] | None,
    ) -> tree.Node:
        """Fields have their types before any code is checked, so only literals can show them."""
        declared = self.map_declaration(span, binder, name, key, value, arms or [])
        entries, missing = declared.entries, declared.default
        key = key or actions.type_of_literals([entry.key for entry in entries])
        values = [entry.value for entry in entries] + ([missing] if missing else [])
        value = value or actions.type_of_literals(values)
        if key is None or value is None:
            message = f"the field `{name.text}` has no plain literals to show its types"
            help = f"write them: `map {name.text} :: string returns int`"
            self._report(codes.MISSING_TYPE, name.span, message, help)
            return tree.Broken(span, [name])
        type, first = tree.MapType(span, key, value), tree.MapLiteral(span, entries)
        return tree.MapField(span, name, type, first, missing=missing, constant=declared.constant)

    def assign(self, span: Span, target: Expression, sign: Token, value: Expression) -> Expression:
        if isinstance(target, tree.Return | tree.Lift | tree.AnonymousFunction | tree.Quantifier):
            message = f"`{sign.text}` assigns, and an assignment gives no value here"
            help = "compare with `==`, or put the assignment in parentheses"
            type_test = sign.kind == "is" and error_around(sign, sign, self._tokens)
            self.diagnostics.append(type_test or codes.MISPLACED_ASSIGNMENT.at(sign, message, help))
            invalid = tree.Invalid(span)
            return tree.Return(span, invalid) if isinstance(target, tree.Return) else invalid
        return tree.Assign(span, target, None if sign.value == "is" else sign.value[:-1], value)

    def assign_chain(
        self, span: Span, target: Expression, sign: Token, value: Expression
    ) -> Expression:
        """`a is b is 0` means `a is (b is 0)`."""
        actions.parenthesized(value.span, value)
        return self.assign(span, target, sign, value)

    def if_chain(self, span: Span, branch: tree.Branch, otherwise: Statement | None) -> Expression:
        if isinstance(otherwise, tree.If):
            otherwise.span = span
            otherwise.branches.insert(0, branch)
            return otherwise
        if fallback := _bare_fallback(otherwise):
            message = "a fallback in a branch without braces needs parentheses"
            help = "write `(value else fallback)`, around the branch's value or the whole `if`"
            self._report(codes.MISPLACED_ELSE, fallback.span, message, help)
        return tree.If(span, [branch], otherwise)

    # Declarations

    def function(
        self,
        span: Span,
        name: Name,
        type_parameters: list[Name] | None,
        parameters: list[Parameter],
        result: Type | None,
        body: Block | None,
    ) -> tree.Function | tree.Broken:
        untyped = next((parameter.name for parameter in parameters if not parameter.type), None)
        if untyped is None:
            return tree.Function(
                span, name, parameters, result, body, type_parameters=type_parameters or []
            )
        help = f"give each parameter its type, as in `{untyped.text} :: int`"
        if untyped.text == "self":
            help = (
                f"write `method {name.text}(…)` without it: a method reaches its struct as `this`"
            )
        message = f"the parameter `{untyped.text}` of `{name.text}` has no type"
        self._report(codes.MISSING_TYPE, untyped.span, message, help)
        return tree.Broken(span, [name])

    def extern(
        self, span: Span, name: Name, parameters: list[Parameter], result: Type | None
    ) -> Statement:
        return self.function(span, name, None, parameters, result, None)

    def method(
        self,
        span: Span,
        name: Name,
        type_parameters: list[Name] | None,
        parameters: list[Parameter],
        result: Type | None,
        body: Block,
    ) -> Statement:
        function = self.function(span, name, type_parameters, parameters, result, body)
        if isinstance(function, tree.Function):
            function.method = True
        return function

    def builtin_origin(self, span: Span, name: Name) -> tree.Origin:
        if name.text != "std":
            message = f"nothing can be imported from `@{name.text}()`"
            help = 'write `@std()` for the standard library, or a path such as `"./geo.doxa"`'
            self._report(codes.UNEXPECTED, name.span, message, help)
        return tree.Origin(span, None)

    def zig(self, span: Span, name: Name, braced: Token) -> Statement:
        from doxac.syntax.zig import scan_zig

        code = Span(span.source, braced.start + 1, braced.end - 1)
        functions, diagnostics = scan_zig(code)
        self.diagnostics += diagnostics
        return tree.Broken(span, [name]) if diagnostics else tree.Zig(span, name, code, functions)


def _bare_fallback(body: Statement | None) -> tree.Fallback | None:
    """The `x else y` that `body` ends in, if no parenthesis closes after it."""
    last = body
    while isinstance(last, _ENDING_IN_A_VALUE):
        last = last.value
    if body and isinstance(last, tree.Fallback) and last.otherwise.span.end == body.span.end:
        return last
    return None
