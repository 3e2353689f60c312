"""Reads the statements and declarations of a sketch. `show a, b` prints a line."""

from __future__ import annotations

from dataclasses import replace

from fuzz.programs import tree, types
from fuzz.programs.evaluator import Machine
from fuzz.programs.sketches.expressions import EXITS, ExpressionReader, asked, without
from fuzz.programs.sketches.results import element_of
from fuzz.programs.sketches.tokens import END
from fuzz.programs.tree import Block, Expression, Statement
from fuzz.programs.types import INT, NOTHING, Type


def read(text: str, suffix: str) -> tree.Program:
    """Its `top` is what comes before the last function, which may use that, and `main` the rest."""
    reader = _Reader(text, suffix)
    top: list[Statement] = []
    rest: list[Statement] = []
    for _ in reader.until(END):
        if reader.takes("alias"):
            reader.alias()
        elif reader.next in ("struct", "function"):
            reader.struct() if reader.take() == "struct" else reader.function(None)
            top, rest = top + rest, []
        else:
            rest.append(reader.statement(suffix))
    return tree.Program(tuple(reader.functions.values()), tuple(top), tuple(rest))


class _Reader(ExpressionReader):
    """Declarations are kept in the reader, and statements are returned."""

    lines_shown = 0

    def alias(self) -> None:
        name = self.take()
        self.expect("is")
        self.types[name] = self.type()

    def struct(self) -> None:
        struct = self.types[self.take()]
        assert isinstance(struct, types.Struct)
        self.expect("{")
        for _ in self.until("}"):
            if self.takes("method"):
                with self.scope(this=struct):
                    self.function(struct)
                continue
            name, struct.fields[name], lengths = self.sized_name()
            if lengths:
                struct.lengths[name] = lengths
            if self.takes("is"):
                struct.defaults[name] = self.value(struct.fields[name])

    def sized_name(self) -> tuple[str, Type, tuple[int, ...]]:
        name = self.take()
        self.expect("::")
        return name, *self.sized_type()

    def sized_type(self) -> tuple[Type, tuple[int, ...]]:
        of, lengths = self.type(), []
        while self.takes("["):
            lengths.append(int(self.take()))
            of = types.Array(of)
            self.expect("]")
        return of, tuple(lengths)

    def parameter(self) -> tree.Parameter:
        lent = self.takes("^")
        name, of, lengths = self.sized_name()
        return tree.Parameter(name, of, lent, lengths=lengths)

    def function(self, owner: types.Struct | None) -> None:
        name = self.take()
        self.expect("(")
        parameters = self.listed(self.parameter, ")")
        self.result, lengths = self.sized_type() if self.takes("returns") else (NOTHING, ())
        header = tree.Function(name + self.suffix, owner, parameters, self.result, False, ())
        self.functions[name] = header
        with self.scope(**{it.name: it.type for it in parameters}):
            self.functions[name] = replace(header, body=self.block(), lengths=lengths)
        self.result = NOTHING

    def block(self) -> Block:
        """Statements in braces, or one alone."""
        self.takes("then")
        with self.scope():
            return self.listed(self.statement, "}") if self.takes("{") else (self.statement(),)

    def statement(self, suffix: str = "") -> Statement:
        if self.next in ("var", "const"):
            return self.declaration(self.take(), suffix)
        if self.next in ("for", "while"):
            return self.loop()
        if self.next in EXITS:
            return self.exit(self.take())
        if self.next == "{":
            return tree.Nested(self.block())
        if self.takes("if"):
            return tree.If(self.expression(), self.block(), self.otherwise())
        if self.takes("defer"):
            return tree.Defer(self.block())
        if self.takes("@assert", "("):
            return tree.Assert(*self.listed(self.value, ")"))
        for keyword, method in (("each", self.each), ("match", self.match), ("show", self.show)):
            if self.takes(keyword):
                return method()
        target = self.value()
        return self.assignment(target) or tree.Do(target)

    def otherwise(self) -> Block:
        return self.block() if self.takes("else") else ()

    def show(self) -> Statement:
        items = [self.value()]
        while self.takes(","):
            items.append(self.value())
        self.lines_shown += 1
        return tree.Print(f"{self.suffix}.{self.lines_shown}", tuple(map(asked, items)))

    def declaration(self, keyword: str, suffix: str) -> Statement:
        is_map = self.takes("map")
        word = self.take()
        name = word + suffix
        of = self.type() if self.takes("::") else None
        sizes: list[Expression] = []
        while self.takes("["):
            sizes += self.listed(self.value, "]")
        found: Statement
        if of and is_map:
            found = self.map_declaration(name, of)
            of = found.type
        elif of and self.next != "is":
            found = tree.DeclareDefault(name, of, tuple(sizes))
            of = types.nested(of, len(sizes))
        else:
            self.expect("is")
            of = of and types.nested(of, len(sizes))
            value = self.value(of)
            lengths = tuple(Machine((), False).operands(tuple(sizes), {}))
            found = tree.Declare(keyword, name, of, value, lengths)
            of = of or value.type
        self.variables[word] = tree.Name(of, name)
        return found

    def map_declaration(self, name: str, key: Type) -> tree.DeclareMap:
        self.expect("returns")
        of = types.Map(key, self.type())
        self.expect("{")
        self.expect("else")
        [default] = self.listed(lambda: self.value(of.value), "}")
        self.map_defaults[name] = Machine((), False).value(default, {})
        return tree.DeclareMap(name, of, self.map_defaults[name])

    def loop(self) -> Statement:
        counter, start = "", None
        if self.takes("for"):
            counter = self.take()
            self.expect("is")
            start = self.expression()
        with self.scope(**{counter: INT} if start else {}):
            condition = self.expression() if self.takes("while") else None
            step = self.assignment(self.expression()) if self.takes("do") else None
            return tree.Loop(counter, start, condition, step, self.block())

    def each(self) -> Statement:
        item = self.take()
        position = self.take() if self.takes("at") else None
        self.expect("in")
        lent = self.takes("^")
        source = self.expression()
        bound = {item: element_of(source.type)}
        if position:
            bound[position] = source.type.key if isinstance(source.type, types.Map) else INT
        with self.scope(**bound):
            return tree.Each(item, position, source, lent, self.block())

    def match(self) -> Statement:
        subject = asked(self.expression())
        self.expect("{")
        arms: list[tree.Arm] = []
        taken: list[Type] = []
        for _ in self.until("}"):
            pattern = None if self.takes("else") else self.type()
            fields: dict[str, Type] = {}
            if isinstance(pattern, types.Struct) and self.takes("{"):
                fields = {name: pattern.fields[name] for name in self.listed(self.take, "}")}
            taken.append(pattern or without(subject.type, taken))
            with self.tested(subject, taken[-1], **fields):
                arms.append(tree.Arm(pattern, tuple(fields), self.block()))
        return tree.Match(subject, tuple(arms), spelled_as=False)
