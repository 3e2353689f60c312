"""Writes a generated program as Doxa source files.

A statement's expressions all stand on its first line, so the line of a panic follows from the
statement at fault.
"""

from __future__ import annotations

from dataclasses import dataclass

from fuzz.programs import layout, traversal, tree, types
from fuzz.programs.namespaces import Directory, Namespace
from fuzz.programs.phrases import Phrases

_IGNORED_ENTRY = (tree.Print("the entry of an imported file", ()),)


@dataclass(frozen=True)
class Position:
    """Where a statement starts, and the text of that line."""

    path: str
    line: int
    text: str


class Listing:
    """The text of each of a program's files, the main one first, and where each statement is."""

    def __init__(self, program: tree.Program) -> None:
        self.files: dict[str, str] = {}
        self.positions: dict[tree.Node, Position] = {}
        directory = Directory(program)
        writers = [_Writer(program, names) for names in reversed(directory.files)]
        directory.order_the_top_levels()
        for writer in writers:
            path, imports = directory.paths[writer.names.number], writer.names.import_lines()
            above = imports if writer.names.choose("imports first", (True, True, False)) else []
            lines = [*above, *writer.lines, *imports[len(above) :]]
            self.files[path] = "".join(line + "\n" for line in lines)
            for statement, at in writer.starts.items():
                self.positions[statement] = Position(path, len(above) + at + 1, writer.lines[at])


class _Writer(Phrases):
    """The lines of one file, without its imports."""

    def __init__(self, program: tree.Program, names: Namespace) -> None:
        super().__init__(names)
        self.lines: list[str] = []
        self.starts: dict[tree.Node, int] = {}
        self.depth = 0
        for struct in layout.declared_structs(program):
            if self.is_home_of(struct.name):
                self.struct(struct, layout.functions_of(struct, program))
        for function in program.functions:
            if not function.owner and self.is_home_of(function.name):
                self.function(function, f"{names.visibility(function.name)}function")
        is_main = names.number == len(program.modules)
        for statement in program.top if is_main else program.modules[names.number].top:
            self.statement(statement)
        entry = program.main if is_main else names.choose("entry", ((), (), _IGNORED_ENTRY))
        if entry:
            self.blocks(("entry function main()", entry))
        self.aliases_and_enums()

    def is_home_of(self, name: str) -> bool:
        return self.names.directory.homes[name] == self.names.number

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

    # Declarations

    def aliases_and_enums(self) -> None:
        """These come last, when it is known which are used. One alias may call for another."""
        names, aliases = self.names, self.names.directory.aliases
        done: set[types.Type] = set()
        while waiting := [it for it in aliases if it not in done and self.is_home_of(aliases[it])]:
            for of in waiting:
                self.write(names.visibility(aliases[of]) + names.alias_declaration(of))
            done.update(waiting)
        for enum in names.directory.enums:
            if self.is_home_of(enum.name):
                variants = ", ".join(types.VARIANTS[enum])
                self.write(f"{names.visibility(enum.name)}enum {enum} {{ {variants} }}")

    def struct(self, struct: types.Struct, methods: list[tree.Function]) -> None:
        name = struct.name + self.names.brackets(struct.arguments)
        start = f"{self.names.visibility(struct.name)}struct {name} {{"
        fields = ", ".join(self.field(struct, name) for name in struct.fields)
        if not methods:
            self.write(f"{start} {fields} }}")
            return
        self.write(start)
        self.depth += 1
        self.write(fields)
        for method in methods:
            keyword = "function" if method.is_static else "method"
            self.function(method, self.names.visibility(f"{struct}.{method.name}") + keyword)
        self.depth -= 1
        self.write("}")

    def field(self, struct: types.Struct, name: str) -> str:
        of, public = struct.fields[name], self.names.visibility(f"{struct}.{name}")
        if name in struct.map_defaults:
            return public + self.map_declaration(name, of, struct.map_defaults[name])
        return self.typed(
            public + name, of, struct.defaults.get(name), struct.lengths.get(name, ())
        )

    def typed(
        self,
        name: str,
        of: types.Type,
        default: tree.Expression | None,
        lengths: tuple[int, ...] = (),
    ) -> str:
        written = f"{name} :: {self.fixed(of, lengths, name)}"
        return f"{written} is {self.header(default)}" if default else written

    def function(self, function: tree.Function, keywords: str) -> None:
        owner = function.owner
        name = self.names.member(owner, function.name) if owner else self.names.name(function.name)
        inherited = owner.arguments if owner else ()
        name += self.names.brackets([it for it in function.type_parameters if it not in inherited])
        given = (
            self.typed("^" * it.lent + it.name, it.type, it.default, it.lengths)
            for it in function.parameters
        )
        # A shrunk body may no longer give the type that the calls rely on.
        is_inferred = (
            function.is_inferred and traversal.inferred_result(function.body) == function.result
        )
        header = f"{keywords} {name}({', '.join(given)})"
        if not is_inferred and function.result != types.NOTHING:
            header += f" returns {self.fixed(function.result, function.lengths, function.name)}"
        self.starts[function] = len(self.lines)
        self.blocks((header, function.body))

    # Statements

    def statement(self, statement: tree.Statement) -> None:
        self.starts[statement] = len(self.lines)
        names, header = self.names, self.header
        public = "public " * any(map(names.is_public, traversal.declared_by(statement)))
        match statement:
            case tree.If(condition, chosen, otherwise):
                rest = [("else", otherwise)] if otherwise else []
                self.blocks((f"if {header(condition)}", chosen), *rest)
            case tree.DeclareLifted(name, of, condition, chosen, otherwise):
                start = f"{public}var {self.typed(names.name(name), of, None)}"
                self.blocks((f"{start} is if {header(condition)}", chosen), ("else", otherwise))
            case tree.Match(subject, [first, second], spelled_as=True):
                assert isinstance(first.pattern, types.Type)
                test = f"{self.operand(subject)} as {names.type(first.pattern, 'as')} then"
                self.blocks((test, first.body), ("else", second.body))
            case tree.Match(subject, arms):
                self.write(f"match {header(subject)} {{")
                self.depth += 1
                for arm in arms:
                    self.blocks((self.pattern(arm.pattern, arm.bound_fields), arm.body))
                self.depth -= 1
                self.write("}")
            case tree.Loop(body=body):
                self.blocks((self.loop_header(statement), body))
            case tree.Each(item, position, source, lent, body, advance):
                if advance and isinstance(source.type, types.Struct):
                    names.member(source.type, advance.name)  # it must be visible, though unwritten
                at = f" at {position}" if position else ""
                self.blocks((f"each {self.binder(item)}{at} in {'^' * lent}{header(source)}", body))
            case tree.Defer([tree.Assign() | tree.Do() | tree.Print() as only]):
                self.starts[only] = len(self.lines)
                self.write(f"defer {self.simple(only)}")
            case tree.Nested(body):
                self.blocks(("", body))
            case tree.Defer(body):
                self.blocks(("defer", body))
            case _:
                self.write(public + self.simple(statement))

    def loop_header(self, loop: tree.Loop) -> str:
        clauses = [f"for {loop.counter} is {self.header(loop.start)}"] if loop.start else []
        if loop.condition:
            clauses.append(f"while {self.header(loop.condition)}")
        if loop.step:
            step = self.simple(loop.step)
            clauses.append(f"do {step}" if clauses else f"do {{ {step} }}")
        return " ".join(clauses) or "do"
