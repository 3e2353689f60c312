"""Reads the types and expressions of a sketch into the generator's tree.

It takes a part of Doxa, trusts it to be well typed, and widens no numbers but literals. A name is
declared before its use, except a struct's. `input(7)` is an int that the program reads.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import pairwise

from fuzz.programs import library, tree, types, values
from fuzz.programs.leaves import from_input, number
from fuzz.programs.operators import COMPARISONS
from fuzz.programs.sketches.results import element_of, result_of
from fuzz.programs.sketches.tokens import Tokens
from fuzz.programs.tree import Expression
from fuzz.programs.types import BYTE, FLOAT, INT, NOTHING, STRING, TETRA, Type

_LEVELS = "or,and,xor,implies,not,== !=,< <= > >=,to,+ - +% -%,* / // % *%,**"
_BINDING = {sign: level for level, signs in enumerate(_LEVELS.split(",")) for sign in signs.split()}
_WORDS = {
    "MaxInt": number(values.MAX_INT),
    "MinInt": number(values.MIN_INT),
    **{it.printed: tree.Literal(it.type, it) for it in (values.TRUE, values.FALSE, values.NOTHING)},
}
EXITS = ("return", "break", "continue")


class ExpressionReader(Tokens):
    """Top-level names get the `suffix`, so that several sketches can share a program."""

    def __init__(self, text: str, suffix: str) -> None:
        super().__init__(text)
        self.suffix = suffix
        self.types: dict[str, Type] = {
            it.name: it for it in (INT, FLOAT, BYTE, TETRA, STRING, NOTHING)
        }
        for keyword, name in pairwise(self.tokens):
            if keyword == "struct":
                self.types[name] = types.Struct(name + suffix)
        self.functions: dict[str, tree.Function] = {}
        self.variables: dict[str, tree.Name] = {}
        self.map_defaults: dict[str, values.Value] = {}
        self.narrowings: dict[tuple[str, ...] | None, Type] = {}
        self.result: Type = NOTHING

    # Scopes

    @contextmanager
    def scope(self, **variables: Type) -> Iterator[None]:
        outer = self.variables, self.narrowings
        self.variables = outer[0] | {name: tree.Name(of, name) for name, of in variables.items()}
        self.narrowings = dict(outer[1])
        yield
        self.variables, self.narrowings = outer

    @contextmanager
    def tested(self, subject: Expression, member: Type, **fields: Type) -> Iterator[None]:
        with self.scope(it=member, **fields):
            self.narrowings[_chain(subject)] = member
            yield

    def narrowed(self, place: Expression) -> Expression:
        member = self.narrowings.get(chain) if (chain := _chain(place)) else None
        return tree.Narrowed(member, place) if member and member != place.type else place

    # Types

    def type(self) -> Type:
        members = [*types.members(self.member())]
        while self.takes("|"):
            members += types.members(self.member())
        return types.union(members)

    def member(self) -> Type:
        of: Type
        if self.takes("("):
            [of] = self.listed(self.type, ")")
        elif self.takes("map", "["):
            of = types.Map(*self.listed(self.type, "]"))
        elif self.takes("function", "("):
            parameters = self.listed(self.type, ")")
            self.expect("returns")
            of = types.Callback(parameters, self.type())
        else:
            of = self.types[self.take()]
        while self.takes("[", "]"):
            of = types.Array(of)
        return of

    def typed_name(self) -> tuple[str, Type]:
        name = self.take()
        self.expect("::")
        return name, self.type()

    # Expressions. The `wanted` type serves literals that do not show their own.

    def value(self, wanted: Type | None = None) -> Expression:
        """An expression, with its `else` if it has one."""
        tried = self.expression(wanted)
        if not self.takes("else"):
            return tried
        if isinstance(tried.type, types.Union) and not isinstance(tried, tree.Entry):
            return self.test(tried, types.success(tried.type), None)
        if isinstance(tried, tree.Builtin | tree.Change):
            tried = replace(tried, asked=True)
        return tree.Fallback(tried.type, tried, self.value(tried.type))

    def test(self, subject: Expression, member: Type, chosen: Expression | None) -> tree.Test:
        of = chosen.type if chosen else member
        with self.tested(subject, without(subject.type, [member])):
            otherwise = self.value(of)
        return tree.Test(_either(of, otherwise.type), subject, member, chosen, otherwise)

    def expression(self, wanted: Type | None = None, level: int = 0) -> Expression:
        left: Expression
        if self.takes("not"):
            left = tree.Builtin(TETRA, "not", (self.expression(None, _BINDING["not"]),))
        else:
            left = self.operand(wanted)
        while _BINDING.get(self.next, -1) >= level:
            sign = self.take()
            left = _binary(left, sign, self.expression(left.type, _BINDING[sign] + 1))
        return left

    def operand(self, wanted: Type | None) -> Expression:
        if self.takes("-"):
            inner = self.operand(wanted)
            if isinstance(inner, tree.Literal):
                return tree.Literal(inner.type, -inner.value)
            return tree.Builtin(inner.type, "-", (inner,))
        found = self.primary(wanted)
        while self.next in (".", "[", "(", "as", "++", "--"):
            found = self.narrowed(self.postfix(found, self.take()))
        return found

    def postfix(self, base: Expression, mark: str) -> Expression:
        match mark, base.type:
            case "[", types.Map(_, of):
                [key] = self.listed(self.value, "]")
                default = self.map_defaults.get(base.name) if isinstance(base, tree.Name) else None
                return tree.Entry(of, base, key, default)
            case "[", of:
                return tree.Index(element_of(of), base, *self.listed(self.value, "]"))
            case "(", types.Callback(parameters, result):
                return tree.Apply(result, base, self.arguments(list(parameters)))
            case ".", types.Struct(_, fields):
                name = self.take()
                if name in fields:
                    return tree.Field(fields[name], base, name)
                self.expect("(")
                return self.call(name, base)
            case ".", _:
                return self.builtin(f".{self.take()}", base)
            case "++" | "--", of:
                return tree.Bump(of, base, mark[0], is_prefix=False)
        member = self.type()
        with self.tested(base, member):
            chosen = self.expression() if self.takes("then") else None
        self.expect("else")
        return replace(self.test(asked(base), member, chosen), names_member=True)

    def primary(self, wanted: Type | None) -> Expression:
        match word := self.take():
            case "(":
                return self.parenthesised(wanted)
            case "[" | "{":
                return self.array(wanted) if word == "[" else self.map(wanted)
            case "$":
                return self.record()
            case '"':
                return self.text()
            case "^":
                lent = self.variables[self.take()]
                return tree.Lend(lent.type, lent)
            case "if":
                return self.choice(wanted)
            case "function":
                return self.closure()
            case "input":
                known = self.operand(INT)
                assert isinstance(known, tree.Literal)
                return from_input(known.value)
        if word in EXITS:
            return tree.Leave(wanted or NOTHING, self.exit(word))
        if word.startswith("@"):
            self.expect("(")
            return self.builtin(word, self.value())
        if word[0].isdigit():
            return tree.Literal(FLOAT, float(word)) if "." in word else number(int(word, 0))
        return _WORDS.get(word) or self.named(word)

    def named(self, word: str) -> Expression:
        if word in self.variables:
            return self.narrowed(self.variables[word])
        if word not in self.functions:
            raise self.error(f"{word} is not declared")
        if self.takes("("):
            return self.call(word, None)
        function = self.functions[word]
        of = types.Callback(tuple(it.type for it in function.parameters), function.result)
        return tree.Name(of, function.name)

    def exit(self, keyword: str) -> tree.Exit:
        has_value = keyword == "return" and self.result != NOTHING
        return tree.Exit(keyword, self.value(self.result) if has_value else None)

    def parenthesised(self, wanted: Type | None) -> Expression:
        inner = self.value(wanted)
        if assignment := self.assignment(inner):
            inner = tree.Stored(inner.type, assignment)
        self.expect(")")
        return inner

    def assignment(self, target: Expression) -> tree.Assign | None:
        if self.next != "is" and not self.next.endswith("="):
            return None
        operator = self.take().removeprefix("is").removesuffix("=")
        return tree.Assign(target, operator, _beside(target.type, self.value(target.type)))

    def choice(self, wanted: Type | None) -> Expression:
        condition = self.expression()
        self.expect("then")
        chosen = self.expression(wanted)
        self.expect("else")
        otherwise = self.expression(wanted or chosen.type)
        return tree.Choice(_either(chosen.type, otherwise.type), condition, chosen, otherwise)

    def closure(self) -> Expression:
        self.expect("(")
        parameters = dict(self.listed(self.typed_name, ")"))
        self.expect("=>")
        with self.scope(**parameters):
            result = self.value()
        of = types.Callback(tuple(parameters.values()), result.type)
        return tree.Lambda(of, tuple(parameters), result, short=True)

    def arguments(self, wanted: list[Type]) -> tree.Expressions:
        return self.listed(lambda: self.value(wanted.pop(0)), ")")

    def call(self, name: str, receiver: Expression | None) -> Expression:
        function = self.functions[name]
        given = self.arguments([it.type for it in function.parameters])
        return tree.Call(function.result, function.name, receiver, given)

    def builtin(self, name: str, subject: Expression) -> Expression:
        has_more = name.startswith("@") or self.takes("(")
        rest = self.listed(lambda: self.value(element_of(subject.type)), ")") if has_more else ()
        of = result_of(name, [it.type for it in (subject, *rest)])
        if name in library.CHANGERS:
            return tree.Change(of, name, subject, rest)
        return tree.Builtin(of, name, (subject, *rest))

    # Literals

    def array(self, wanted: Type | None) -> Expression:
        element = wanted.element if isinstance(wanted, types.Array) else None
        items = self.listed(lambda: self.value(element), "]")
        is_shown = items and not isinstance(element, types.Union)
        return tree.Collection(types.Array(items[0].type if is_shown else element or INT), items)

    def map(self, wanted: Type | None) -> Expression:
        items: list[Expression] = []
        for _ in self.until("}"):
            items.append(self.expression())
            self.expect(":")
            items.append(self.value(wanted and element_of(wanted)))
        of = wanted if isinstance(wanted, types.Map) else types.Map(items[0].type, items[1].type)
        return tree.Collection(of, tuple(items))

    def record(self) -> Expression:
        struct = self.types[self.take()]
        assert isinstance(struct, types.Struct)
        fields: dict[str, Expression] = {key: tree.Omitted(of) for key, of in struct.fields.items()}
        self.expect("{")
        for _ in self.until("}"):
            name = self.take()
            self.expect("is")
            fields[name] = self.value(struct.fields[name])
        return tree.Collection(struct, tuple(fields.values()))

    def text(self) -> Expression:
        pieces: list[Expression] = []
        while True:
            written = self.take().encode().decode("unicode_escape").encode("latin-1")
            pieces.append(tree.Literal(STRING, written))
            if self.take() == '"':
                return tree.Text(STRING, tuple(pieces)) if len(pieces) > 1 else pieces[0]
            pieces.append(asked(self.value()))
            self.expect("}")


def asked(found: Expression) -> Expression:
    """A lookup that is printed or tested may give `nothing`."""
    if isinstance(found, tree.Entry) and found.default is None:
        return tree.Asked(_either(found.type, NOTHING), found)
    return found


def without(of: Type, taken: list[Type]) -> Type:
    gone = [member for it in taken for member in types.members(it)]
    return types.union([it for it in types.members(of) if it not in gone] or [of])


def _either(one: Type, other: Type) -> Type:
    members = list(dict.fromkeys(types.members(one) + types.members(other)))
    return one if one == other else types.union(members)


def _chain(place: Expression) -> tuple[str, ...] | None:
    """The variable and the fields that make up a place, if nothing else does."""
    match place:
        case tree.Name(_, name):
            return (name,)
        case tree.Narrowed(_, base):
            return _chain(base)
        case tree.Field(_, base, name) if before := _chain(base):
            return (*before, name)
    return None


def _beside(other: Type, operand: Expression) -> Expression:
    """Beside a byte, a literal that fits is a byte."""
    match operand:
        case tree.Literal(_, int(value)) if other == BYTE and 0 <= value <= 255:
            return tree.Literal(BYTE, values.Byte(value))
    return operand


def _binary(left: Expression, sign: str, right: Expression) -> Expression:
    left, right = _beside(right.type, left), _beside(left.type, right)
    of = left.type
    if sign in COMPARISONS:
        of = TETRA
    elif sign in ("to", "/"):
        of = types.INTS if sign == "to" else FLOAT
    elif of in types.NUMBERS:
        of = max(of, right.type, key=types.NUMBERS.index)
    return tree.Binary(of, sign, left, right)
