"""Writes a generated program as Doxa source.

A statement's expressions all stand on its first line, so the line of a panic follows from the
statement at fault. Every operand that has operands of its own is put in parentheses.
"""

from __future__ import annotations

from collections.abc import Iterable

from fuzz.programs import tree, types, values

_TIGHT = (
    tree.Name | tree.Field | tree.Index | tree.Entry | tree.Narrowed | tree.Text | tree.Collection
) | (tree.Call | tree.Apply | tree.Change | tree.Lend | tree.Leave | tree.Stored)
_REACHING_RIGHT = (
    tree.Choice | tree.Test | tree.Fallback | tree.Lambda | tree.Selection | tree.Quantifier
)
_PROPERTIES = (".len", ".name")


class Listing:
    """A program's source text, and the line of each statement."""

    def __init__(self, program: tree.Program) -> None:
        self.lines: list[str] = []
        self.line_of: dict[tree.Statement, int] = {}
        self.depth = 0
        for struct in (it for it in tree.types_in(program) if isinstance(it, types.Struct)):
            self.struct(struct, [it for it in program.functions if it.owner is struct])
        for function in program.functions:
            if not function.owner:
                self.function(function)
        for statement in program.top:
            self.statement(statement)
        if program.main:
            self.blocks(("entry function main()", program.main))
        if any(str(types.HUE) in line for line in self.lines):
            self.write(f"enum {types.HUE} {{ {', '.join(types.HUES)} }}")

    @property
    def text(self) -> str:
        return "".join(line + "\n" for line in self.lines)

    def write(self, line: str) -> None:
        self.lines.append("    " * self.depth + line)

    def blocks(self, *parts: tuple[str, tree.Block]) -> None:
        """Writes `header { … } header { … }`."""
        for number, (header, block) in enumerate(parts):
            self.write(f"{'} ' if number else ''}{header} {{".lstrip())
            self.depth += 1
            for statement in block:
                self.statement(statement)
            self.depth -= 1
        self.write("}")

    def struct(self, struct: types.Struct, methods: list[tree.Function]) -> None:
        fields = ", ".join(_field(struct, name) for name in struct.fields)
        if not methods:
            self.write(f"struct {struct} {{ {fields} }}")
            return
        self.write(f"struct {struct} {{")
        self.depth += 1
        self.write(fields)
        for method in methods:
            self.function(method)
        self.depth -= 1
        self.write("}")

    def function(self, function: tree.Function) -> None:
        keyword = "method" if function.owner else "function"
        parameters = ", ".join(map(_parameter, function.parameters))
        result = "" if function.result == types.NOTHING else f" returns {function.result}"
        self.blocks((f"{keyword} {function.name}({parameters}){result}", function.body))

    def statement(self, statement: tree.Statement) -> None:
        self.line_of[statement] = len(self.lines) + 1
        match statement:
            case tree.If(condition, chosen, otherwise):
                rest = [("else", otherwise)] if otherwise else []
                self.blocks((f"if {_header(condition)}", chosen), *rest)
            case tree.DeclareLifted(name, of, condition, chosen, otherwise):
                header = f"var {name} :: {of} is if {_header(condition)}"
                self.blocks((header, chosen), ("else", otherwise))
            case tree.Match(subject, [first, second], spelled_as=True):
                header = f"{_operand(subject)} as {first.pattern} then"
                self.blocks((header, first.body), ("else", second.body))
            case tree.Match(subject, arms):
                self.write(f"match {_header(subject)} {{")
                self.depth += 1
                for arm in arms:
                    self.blocks((_pattern(arm), arm.body))
                self.depth -= 1
                self.write("}")
            case tree.Loop(body=body):
                self.blocks((_loop_header(statement), body))
            case tree.Each(item, position, source, lent, body):
                at = f" at {position}" if position else ""
                self.blocks((f"each {item}{at} in {'^' * lent}{_header(source)}", body))
            case tree.Defer([tree.Assign() | tree.Do() | tree.Print() as only]):
                self.line_of[only] = len(self.lines) + 1
                self.write(f"defer {_simple(only)}")
            case tree.Nested(body):
                self.blocks(("", body))
            case tree.Defer(body):
                self.blocks(("defer", body))
            case _:
                self.write(_simple(statement))


def _sized(element: types.Type, sizes: Iterable[object]) -> str:
    brackets = "".join(f"[{size}]" for size in sizes)
    return str(types.Array(element)).removesuffix("[]") + brackets if brackets else str(element)


def _field(struct: types.Struct, name: str) -> str:
    of = struct.fields[name]
    if name in struct.lengths:
        return f"{name} :: {_sized(types.parts(of)[0], [struct.lengths[name]])}"
    default = f" is {_literal(struct.defaults[name])}" if name in struct.defaults else ""
    return f"{name} :: {of}{default}"


def _parameter(parameter: tree.Parameter) -> str:
    default = f" is {_header(parameter.default)}" if parameter.default else ""
    return f"{'^' * parameter.lent}{parameter.name} :: {parameter.type}{default}"


def _loop_header(loop: tree.Loop) -> str:
    clauses = [f"for {loop.counter} is {_header(loop.start)}"] if loop.start else []
    if loop.condition:
        clauses.append(f"while {_header(loop.condition)}")
    if loop.step:
        clauses.append(f"do {_simple(loop.step)}" if clauses else f"do {{ {_simple(loop.step)} }}")
    return " ".join(clauses) or "do"


def _simple(statement: tree.Statement) -> str:
    match statement:
        case tree.Declare(keyword, name, of, value):
            return f"{keyword} {name}{f' :: {of}' if of else ''} is {_header(value)}"
        case tree.DeclareDefault(name, element, sizes):
            return f"var {name} :: {_sized(element, map(_header, sizes))}"
        case tree.DeclareMap(name, types.Map(key, value), default):
            return f"var map {name} :: {key} returns {value} {{ else {_literal(default)} }}"
        case tree.Assign(target, operator, value):
            return f"{_source(target)} {operator + '=' if operator else 'is'} {_header(value)}"
        case tree.Do(expression):
            return _operand(expression)
        case tree.Print(label, items):
            shown = "".join(f" {{{_header(item)}}}" for item in items)
            return f'@println("{label}{shown}")'
        case tree.Exit(keyword, value):
            return f"{keyword} {_header(value) if value else ''}".strip()
    raise ValueError(f"{statement} is not a statement of one line")


def _pattern(arm: tree.Arm) -> str:
    if arm.pattern is None:
        return "else"
    if isinstance(arm.pattern, tree.Among):
        return _among(arm.pattern)
    fields = f" {{ {', '.join(arm.bound_fields)} }}" if arm.bound_fields else ""
    return f"{arm.pattern}{fields} then"


def _among(pattern: tree.Among) -> str:
    return ", ".join(" to ".join(map(_literal, ends)) for ends in pattern.options) + " then"


def _header(expression: tree.Expression) -> str:
    """An expression that a keyword or a brace may follow."""
    return _operand(expression) if isinstance(expression, _REACHING_RIGHT) else _source(expression)


def _operand(expression: tree.Expression) -> str:
    text = _source(expression)
    tight = isinstance(expression, _TIGHT) or (
        isinstance(expression, tree.Literal | tree.Builtin) and not text.startswith(("-", "not "))
    )
    return text if tight else f"({text})"


def _listed(expressions: Iterable[tree.Expression]) -> str:
    return ", ".join(
        _source(it) if isinstance(it, tree.Lambda) else _header(it) for it in expressions
    )


def _arguments(arguments: tree.Expressions) -> str:
    while arguments and isinstance(last := arguments[-1], tree.Omitted) and not last.has_tilde:
        arguments = arguments[:-1]
    return _listed(arguments)


def _source(expression: tree.Expression) -> str:
    match expression:
        case tree.Literal(_, value):
            return _literal(value)
        case tree.Name(_, name):
            return name
        case tree.Input():
            return "@input()"
        case tree.Lend(_, name):
            return f"^{name}"
        case tree.Narrowed(_, base):
            return _source(base)
        case tree.Field(_, base, name):
            return f"{_operand(base)}.{name}"
        case tree.Index(_, base, position) | tree.Entry(_, base, position):
            return f"{_operand(base)}[{_header(position)}]"
        case tree.Collection(of, items):
            return _collection(of, items)
        case tree.Text(_, pieces):
            return '"' + "".join(map(_piece, pieces)) + '"'
        case tree.Binary(_, operator, left, right):
            return f"{_operand(left)} {operator} {_operand(right)}"
        case tree.Builtin(_, name, [subject, *rest]) | tree.Change(_, name, subject, [*rest]):
            return _builtin(name, subject, rest)
        case tree.Call(_, name, receiver, arguments):
            return f"{_operand(receiver) + '.' if receiver else ''}{name}({_arguments(arguments)})"
        case tree.Peek(_, subject):
            return f"{_operand(subject)}?"
        case tree.Omitted():
            return "~"
        case tree.Widened(_, narrow):
            return _header(narrow)
        case tree.Bump(_, target, sign, is_prefix):
            return sign * 2 + _source(target) if is_prefix else _source(target) + sign * 2
        case tree.Apply(_, callee, arguments):
            return f"{_operand(callee)}({_listed(arguments)})"
        case tree.Lambda(types.Callback() as of, names, result, short):
            header = f"function({', '.join(map('{} :: {}'.format, names, of.parameters))})"
            if short:
                return f"{header} => {_header(result)}"
            return f"{header} returns {of.result} {{ return {_header(result)} }}"
        case tree.Ordering(_, key, descending):
            keys = [key, tree.renamed(key, "a", "b")]
            return f"function(a, b) => @compare({_listed(keys[::-1] if descending else keys)})"
        case tree.Choice(_, condition, chosen, otherwise):
            return f"if {_header(condition)} then {_header(chosen)} else {_header(otherwise)}"
        case tree.Test(_, subject, member, chosen, otherwise):
            test = f" as {member} then {_header(chosen)}" if chosen else ""
            return f"{_operand(subject)}{test} else {_header(otherwise)}"
        case tree.Selection(_, subject, patterns, results):
            arms = map("{} {}".format, [*map(_among, patterns), "else"], map(_header, results))
            return f"match {_header(subject)} {{ {', '.join(arms)} }}"
        case tree.Quantifier(_, keyword, item, source, condition):
            return f"{keyword} {item} in {_operand(source)} where {_header(condition)}"
        case tree.Fallback(_, attempt, otherwise):
            return f"{_operand(attempt)} else {_header(otherwise)}"
        case tree.Leave(_, statement):
            return _simple(statement)
        case tree.Stored(_, assignment):
            return f"({_simple(assignment)})"
    raise ValueError(f"{expression} has no spelling")


def _builtin(name: str, subject: tree.Expression, rest: list[tree.Expression]) -> str:
    if name in ("-", "not"):
        return f"{'not ' if name == 'not' else name}{_operand(subject)}"
    if name.startswith("."):
        return f"{_operand(subject)}{name}" + ("" if name in _PROPERTIES else f"({_listed(rest)})")
    return f"{name}({_listed([subject, *rest])})"


def _collection(of: types.Type, items: tree.Expressions) -> str:
    texts = [_header(item) for item in items]
    if isinstance(of, types.Struct):
        given = zip(of.fields, texts, strict=True)
        return f"${of} {{ {', '.join(f'{key} is {it}' for key, it in given if it != '~')} }}"
    if isinstance(of, types.Map):
        return f"({{{', '.join(map('{}: {}'.format, texts[::2], texts[1::2]))}}})"
    return f"[{', '.join(texts)}]"


def _piece(piece: tree.Expression) -> str:
    if isinstance(piece, tree.Literal) and isinstance(piece.value, bytes):
        return _literal(piece.value)[1:-1]
    return f"{{{_header(piece)}}}"


def _literal(value: values.Value) -> str:
    if isinstance(value, int) and value in (values.MIN_INT, values.MAX_INT):
        return "MinInt" if value < 0 else "MaxInt"
    if isinstance(value, float):
        return repr(value)
    if value in values.HUES:
        return f"{types.HUE}{value.printed}"
    # Inside an array, the printed form of the other scalars is their literal.
    return values.printed((value,)).decode()[1:-1]
