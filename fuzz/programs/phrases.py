"""Writes the expressions of a generated program, and the statements that take one line.

Every operand that has operands of its own is put in parentheses.
"""

from __future__ import annotations

from collections.abc import Iterable

from fuzz.programs import traversal, tree, types, values
from fuzz.programs.namespaces import Namespace
from fuzz.programs.substitution import parameters_in, substituted

_TIGHT = (
    tree.Name | tree.Field | tree.Index | tree.Entry | tree.Narrowed | tree.Text | tree.Collection
) | (tree.Call | tree.Apply | tree.Change | tree.Lend | tree.Leave | tree.Stored | tree.Input)
_REACHING_RIGHT = (
    tree.Choice | tree.Test | tree.Fallback | tree.Lambda | tree.Selection | tree.Quantifier
)
_PROPERTIES = (".len", ".length", ".name")


class Phrases:
    """The spelling of one file."""

    def __init__(self, names: Namespace) -> None:
        self.names = names

    def simple(self, statement: tree.Statement) -> str:
        names = self.names
        match statement:
            case tree.Declare(keyword, name, of, value, lengths):
                written = f" :: {self.fixed(of, lengths, name)}" if of else ""
                return f"{keyword} {names.name(name)}{written} is {self.header(value)}"
            case tree.DeclareDefault(name, element, sizes):
                return f"var {names.name(name)} :: {self.sized(element, map(self.header, sizes))}"
            case tree.DeclareMap(name, of, default):
                return self.map_declaration(names.name(name), of, default)
            case tree.Unpack(keyword, binder, value):
                return f"{keyword} {self.binder(binder)} is {self.header(value)}"
            case tree.Assign(target, operator, value):
                sign = f"{operator}=" if operator else "is"
                return f"{self.source(target)} {sign} {self.header(value)}"
            case tree.Do(expression):
                return self.operand(expression)
            case tree.Print(label, items):
                shown = "".join(f" {{{self.header(item)}}}" for item in items)
                return f'@println("{label}{shown}")'
            case tree.Assert(condition):
                return f"@assert({self.source(condition)})"
            case tree.Exit(keyword, value):
                return f"{keyword} {self.header(value) if value else ''}".strip()
        raise ValueError(f"{statement} is not a statement of one line")

    def map_declaration(self, name: str, of: types.Type, default: values.Value) -> str:
        assert isinstance(of, types.Map)
        key, value = (self.names.type(it, "map") for it in (of.key, of.value))
        braces = "" if default is None else f" {{ else {self.literal(default)} }}"
        return f"var map {name} :: {key} returns {value}{braces}"

    def binder(self, binder: tree.Binder) -> str:
        if isinstance(binder, str):
            return self.names.name(binder)
        return f"({', '.join(map(self.binder, binder))})"

    def sized(self, element: types.Type, sizes: Iterable[object]) -> str:
        brackets = "".join(f"[{size}]" for size in sizes)
        return self.names.element_type(element) + brackets if brackets else self.names.type(element)

    def fixed(self, of: types.Type, lengths: tuple[int, ...], place: str) -> str:
        if not lengths:
            return self.names.type(of, place)
        return self.sized(types.innermost(of, len(lengths)), lengths)

    def pattern(self, pattern: tree.Pattern, bound_fields: tuple[str, ...] = ()) -> str:
        """What comes before the body of an arm."""
        names = self.names
        match pattern:
            case None:
                return "else"
            case tree.Among(options):
                written = (" to ".join(self.literal(it, True) for it in ends) for ends in options)
                return f"{', '.join(written)} then"
            case tree.Parts(patterns):
                parts = (self.pattern(it).removesuffix(" then") if it else "_" for it in patterns)
                return f"({', '.join(parts)}) then"
            case types.Struct():
                is_bare = bool(pattern.arguments) and names.choose((pattern, "bare"), (False, True))
                struct = names.name(pattern.name) if is_bare else names.type(pattern, "arm")
                fields = ", ".join(names.member(pattern, it) for it in bound_fields)
                return f"{struct} {{ {fields} }} then" if fields else f"{struct} then"
            case types.Union():
                return f"{names.named_type(pattern)} then"
        star = names.choose("star", ("", "", ".*")) if pattern in types.VARIANTS else ""
        return f"{names.type(pattern, 'arm')}{star} then"

    def header(self, expression: tree.Expression) -> str:
        """An expression that a keyword or a brace may follow."""
        is_open = isinstance(expression, _REACHING_RIGHT)
        return self.operand(expression) if is_open else self.source(expression)

    def operand(self, expression: tree.Expression) -> str:
        if isinstance(expression, tree.Asked):
            return self.operand(expression.attempt)
        text = self.source(expression)
        is_word = isinstance(expression, tree.Literal | tree.Builtin)
        tight = isinstance(expression, _TIGHT) or (is_word and not text.startswith(("-", "not ")))
        return text if tight else f"({text})"

    def listed(self, expressions: Iterable[tree.Expression]) -> str:
        return ", ".join(
            self.source(it) if isinstance(it, tree.Lambda) else self.header(it)
            for it in expressions
        )

    def source(self, expression: tree.Expression) -> str:
        names, header, operand = self.names, self.header, self.operand
        match expression:
            case tree.Literal(_, value):
                return self.literal(value)
            case tree.Input():
                return "@input()"
            case tree.Name(_, name):
                return names.name(name)
            case tree.Lend(_, place):
                return f"^{self.source(place)}"
            case tree.Narrowed(_, inner) | tree.Asked(_, inner):
                return self.source(inner)
            case tree.Field(_, tree.Expression(types.Struct() as struct) as base, name):
                return f"{operand(base)}.{names.member(struct, name)}"
            case tree.Field(_, base, name):
                return f"{operand(base)}[{name}]"
            case tree.Index(_, base, position) | tree.Entry(_, base, position):
                return f"{operand(base)}[{header(position)}]"
            case tree.Collection(of, items):
                return self.collection(of, items)
            case tree.Text(_, pieces):
                return '"' + "".join(map(self.piece, pieces)) + '"'
            case tree.Binary(_, operator, left, right):
                return f"{operand(left)} {operator} {operand(right)}"
            case tree.Builtin(_, name, [subject, *rest]) | tree.Change(_, name, subject, [*rest]):
                return self.builtin(name, subject, rest)
            case tree.Call():
                return self.call(expression)
            case tree.Peek(_, subject):
                return f"{operand(subject)}?"
            case tree.Omitted():
                return "~"
            case tree.Widened(_, narrow):
                return header(narrow)
            case tree.Bump(_, target, sign, is_prefix):
                return (
                    sign * 2 + self.source(target) if is_prefix else self.source(target) + sign * 2
                )
            case tree.Apply(_, callee, arguments):
                return f"{operand(callee)}({self.listed(arguments)})"
            case tree.Lambda(types.Callback() as of, parameters, result, short, bare):
                given = map("{} :: {}".format, parameters, map(names.type, of.parameters))
                start = f"function({', '.join(parameters if bare else given)})"
                if short:
                    return f"{start} => {header(result)}"
                return f"{start} returns {names.type(of.result)} {{ return {header(result)} }}"
            case tree.Ordering(_, key, descending):
                keys = [key, traversal.renamed(key, "a", "b")]
                return (
                    f"function(a, b) => @compare({self.listed(keys[::-1] if descending else keys)})"
                )
            case tree.Choice(_, condition, chosen, otherwise):
                return f"if {header(condition)} then {header(chosen)} else {header(otherwise)}"
            case tree.Test(_, subject, member, chosen, otherwise, names_member):
                test = f" as {names.type(member, 'as')}" if chosen or names_member else ""
                test += f" then {header(chosen)}" if chosen else ""
                return f"{operand(subject)}{test} else {header(otherwise)}"
            case tree.Selection(_, subject, patterns, results):
                arms = map(
                    "{} {}".format, map(self.pattern, (*patterns, None)), map(header, results)
                )
                return f"match {header(subject)} {{ {', '.join(arms)} }}"
            case tree.Quantifier(_, keyword, item, source, condition):
                return f"{keyword} {item} in {operand(source)} where {header(condition)}"
            case tree.Fallback(_, attempt, otherwise):
                return f"{operand(attempt)} else {header(otherwise)}"
            case tree.Leave(_, statement):
                return self.simple(statement)
            case tree.Stored(_, assignment):
                return f"({self.simple(assignment)})"
        raise ValueError(f"{expression} has no spelling")

    def call(self, call: tree.Call) -> str:
        given = call.arguments
        while given and isinstance(last := given[-1], tree.Omitted) and not last.has_tilde:
            given = given[:-1]
        if call.receiver and isinstance(owner := call.receiver.type, types.Struct):
            callee = f"{self.operand(call.receiver)}.{self.names.member(owner, call.name)}"
        elif struct := self.names.directory.owners.get(call.name):
            callee = f"{self.names.name(struct.name)}.{self.names.member(struct, call.name)}"
        else:
            callee = self.names.name(call.name)
        return f"{callee}({self.listed(given)})"

    def builtin(self, name: str, subject: tree.Expression, rest: list[tree.Expression]) -> str:
        if name in ("-", "not"):
            return f"{'not ' if name == 'not' else name}{self.operand(subject)}"
        if name.startswith("."):
            arguments = "" if name in _PROPERTIES else f"({self.listed(rest)})"
            return f"{self.operand(subject)}{name}{arguments}"
        return f"{name}({self.listed([subject, *rest])})"

    def collection(self, of: types.Type, items: tree.Expressions) -> str:
        texts = [self.header(item) for item in items]
        if isinstance(of, types.Struct):
            given = zip(of.fields, texts, strict=True)
            fields = (f"{self.names.member(of, key)} is {it}" for key, it in given if it != "~")
            is_bare = _shows_arguments(of, items)
            struct = self.names.name(of.name) if is_bare else self.names.type(of, "literal")
            return f"${struct} {{ {', '.join(fields)} }}"
        if isinstance(of, types.Tuple):
            return f"({', '.join(texts)})"
        if isinstance(of, types.Map):
            return f"({{{', '.join(map('{}: {}'.format, texts[::2], texts[1::2]))}}})"
        return f"[{', '.join(texts)}]"

    def piece(self, piece: tree.Expression) -> str:
        if isinstance(piece, tree.Literal) and isinstance(piece.value, bytes):
            return self.literal(piece.value)[1:-1]
        return f"{{{self.header(piece)}}}"

    def literal(self, value: values.Value, is_pattern: bool = False) -> str:
        if isinstance(value, int) and value in (values.MIN_INT, values.MAX_INT):
            return "MinInt" if value < 0 else "MaxInt"
        if isinstance(value, bytes) and self.names.choose(value, (*[False] * 5, True)):
            return '"' + "".join(f"\\x{it:02x}" for it in value) + '"'
        if isinstance(value, float):
            return repr(value)
        if isinstance(value, values.Word) and value.type in types.VARIANTS:
            return self.names.variant(value, is_pattern)
        # Inside an array, the printed form of the other scalars is their literal.
        return values.printed_inside(value).decode()


def _shows_arguments(struct: types.Struct, items: tree.Expressions) -> bool:
    """Whether the first field of a literal that mentions each type parameter fixes it rightly."""
    generic = struct.declaration
    bindings = dict(zip(generic.arguments, struct.arguments, strict=True))
    unfixed = set(bindings)
    for of, item in zip(generic.fields.values(), items, strict=True):
        if unfixed.intersection(mentioned := parameters_in(of)):
            if not traversal.has_own_type(item) or item.type != substituted(of, bindings):
                return False
            unfixed.difference_update(mentioned)
    return bool(bindings) and not unfixed
