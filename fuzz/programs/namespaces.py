"""How each file spells names, types and variants, and the imports and aliases that this takes.

A name from another file is imported or qualified, perhaps through a third file that passes it on.
An alias or a group is declared when some file first chooses to spell a type that way.
"""

from __future__ import annotations

import posixpath
from collections.abc import Callable, Sequence
from typing import TypeVar

from fuzz.programs import layout, traversal, tree, types, values
from fuzz.programs.substitution import parameters_in
from fuzz.programs.types import Type

T = TypeVar("T")

MAIN_FILE = "main.doxa"
_OTHER_SPELLINGS = {
    "IndexOutOfRange": ("OutOfBounds", "IndexOutOfBounds"),
    "EmptyCollection": ("EmptyArray",),
    "InvalidRange": ("InvalidArgument",),
}
_HOLE = types.TypeParameter("E")


def _with_hole(of: Type) -> tuple[Type, dict[Type, Type]]:
    """A generic type that an alias can name, and the arguments that make it this one."""
    match of:
        case types.Array(element):
            return types.Array(_HOLE), {_HOLE: element}
        case types.Map(key, value):
            return types.Map(key, _HOLE), {_HOLE: value}
        case types.Tuple([first, *rest]):
            return types.Tuple((_HOLE, *rest)), {_HOLE: first}
        case types.Union([first, types.NOTHING]):
            return types.Union((_HOLE, types.NOTHING)), {_HOLE: first}
    return of, {}


class Directory:
    """What the files of a program share. `public` holds the names that have left their file."""

    def __init__(self, program: tree.Program) -> None:
        self.style = program.style
        self.homes = layout.homes(program) | {it.name: 0 for it in types.OWN_ENUMS}
        self.variables = {*self.homes} & {*traversal.declared_in(program)}
        self.owners = {it.name: it.owner for it in program.functions if it.owner}
        self.public: set[str] = set()
        self.enums: dict[types.Scalar, None] = {}
        self.aliases: dict[Type, str] = {}
        self.files = [Namespace(self, it) for it in range(len(program.modules) + 1)]
        folders = ("", "", "parts/", "modules/")
        self.paths = [f"{it.choose('folder', folders)}{it.title}.doxa" for it in self.files[:-1]]
        self.paths.append(MAIN_FILE)

    def alias(self, of: Type) -> str:
        """The name of the alias or group for a type, which stands in the first file that can."""
        if of not in self.aliases:
            members = types.members(of)
            may_group = len(members) > 1 and all(map(types.is_declared, members))
            # A program has groups throughout or not at all, since a group cannot list an alias.
            is_group = may_group and layout.choose(self.style, "groups", (*[True] * 5, False))
            name = self.aliases[of] = f"{'Group' if is_group else 'Alias'}{len(self.aliases) + 1}"
            self.homes[name] = max((self.homes[it.name] for it in types.structs_of(of)), default=0)
        return self.aliases[of]

    def order_the_top_levels(self) -> None:
        """Adds imports, so that every file is loaded and in its turn."""
        main = self.files[-1]
        is_chain = main.choose("chain", (False, True))
        for file in self.files[:-1]:
            importer = self.files[file.number + 1] if is_chain else main
            if all(source != file.number for source, _ in importer.imports):
                importer.imports[file.number, None] = False
        for file in self.files:
            # In a chain any order will do, since each file first loads the one before it.
            is_reversed = is_chain and file.choose("reversed", (False, True))
            ordered = sorted(file.imports, key=lambda it: it[0], reverse=is_reversed)
            file.imports = {it: file.imports[it] for it in ordered}


class Namespace:
    """One file's view of the program. Later files must be written first, to know what is public.

    `imports` says for a source file and a name in it, or None for the whole, if it is passed on.
    """

    def __init__(self, directory: Directory, number: int) -> None:
        self.directory = directory
        self.number = number
        self.title = f"lib{number + 1}"
        self.imports: dict[tuple[int, str | None], bool] = {}
        self.private_names: dict[str, str] = {}

    def choose(self, subject: object, options: Sequence[T]) -> T:
        return layout.choose(self.directory.style, (self.number, subject), options)

    # Names

    def name(self, name: str) -> str:
        home = self.directory.homes.get(name)
        if home is None:
            return name
        if home == self.number:
            return self.own_name(name)
        self.directory.public.add(name)
        holder = self.choose(("holder", name), (home, home, *range(home + 1, self.number + 1)))
        self.directory.files[holder].bind(name, is_passed_on=holder != self.number)
        return name if holder == self.number else f"{self.module(holder)}.{name}"

    def own_name(self, name: str) -> str:
        """Each file gives the same names to its private globals and functions."""
        directory = self.directory
        if len(directory.files) == 1 or name not in directory.variables or self.is_public(name):
            return name
        return self.private_names.setdefault(name, f"own{len(self.private_names) + 1}")

    def member(self, struct: types.Struct, name: str) -> str:
        if self.directory.homes[struct.name] != self.number:
            self.directory.public.add(f"{struct}.{name}")
        # The tree tells the `next` of each iterator apart, as `Walk1.next`.
        return name.rpartition(".")[2]

    def is_public(self, name: str) -> bool:
        return name in self.directory.public

    def visibility(self, name: str) -> str:
        return "public " * self.is_public(name)

    def bind(self, name: str, is_passed_on: bool) -> None:
        home = self.directory.homes[name]
        if home != self.number:
            source = self.choose(("source", name), range(home, self.number))
            self.directory.files[source].bind(name, is_passed_on=True)
            self.add_import(source, name, is_passed_on)

    def module(self, file: int) -> str:
        """The qualifier for the names of an earlier file."""
        files = self.directory.files
        holder = files[self.choose(("module", file), range(self.number, file, -1))]
        holder.add_import(file, None, is_passed_on=holder is not self)
        title = files[file].title
        return title if holder is self else f"{self.module(holder.number)}.{title}"

    def add_import(self, source: int, name: str | None, is_passed_on: bool) -> None:
        self.imports[source, name] = is_passed_on or self.imports.get((source, name), False)

    def import_lines(self) -> list[str]:
        groups: dict[tuple[int, bool, bool], list[str]] = {}
        for (source, name), is_passed_on in self.imports.items():
            group = groups.setdefault((source, is_passed_on, name is None), [])
            group.append(name or self.directory.files[source].title)
        return [
            f"{'public ' * is_passed_on}{'module' if is_whole else 'import'} {', '.join(names)} "
            f'from "{self.path_to(source)}"'
            for (source, is_passed_on, is_whole), names in groups.items()
        ]

    def path_to(self, file: int) -> str:
        paths = self.directory.paths
        path = posixpath.relpath(f"/{paths[file]}", posixpath.dirname(f"/{paths[self.number]}"))
        path = self.choose(("suffix", file), (path, path, path.removesuffix(".doxa")))
        return self.choose(("path", file), (path, f"./{path}", path.removeprefix("modules/")))

    # Types and variants

    def type(self, of: Type, place: str = "") -> str:
        """Some types are spelled by an alias, at some of the places where they are written."""
        is_long = isinstance(of, types.Union)
        has_alias = self.choose(of, (False, *[True] * 3) if is_long else (*[False] * 7, True))
        is_bare = of == types.NOTHING or isinstance(of, types.TypeParameter)
        if has_alias and not is_bare and self.choose((of, place), (False, True, True)):
            return self.named_type(of)
        return self.definition(of)

    def named_type(self, of: Type) -> str:
        if of == types.PARSE_ERRORS:
            return "NumberParseError"
        shape, bindings = (
            _with_hole(of) if self.choose((of, "generic"), (False, True)) else (of, {})
        )
        arguments = [bindings.get(it, it) for it in parameters_in(shape)]
        return self.name(self.directory.alias(shape)) + self.brackets(arguments)

    def brackets(self, arguments: Sequence[Type]) -> str:
        return f"[{', '.join(map(self.type, arguments))}]" if arguments else ""

    def element_type(self, of: Type, place: str = "") -> str:
        """A type that brackets may follow."""
        text = self.type(of, place)
        return f"({text})" if isinstance(of, types.Union | types.Callback) and " " in text else text

    def definition(self, of: Type) -> str:
        match of:
            case types.Array(element):
                return f"{self.element_type(element)}[]"
            case types.Map(key, value):
                return f"map[{self.type(key)}, {self.type(value)}]"
            case types.Callback(parameters, result):
                given = ", ".join(map(self.type, parameters))
                return f"function({given}) returns {self.type(result)}"
            case types.Tuple(parts):
                return f"({', '.join(map(self.type, parts))})"
            case types.TypeParameter(name):
                return name
            case types.Struct(name, arguments=arguments):
                return self.name(name) + self.brackets(arguments)
            case types.Union():
                return " | ".join(self.members(of, self.type))
        if isinstance(of, types.Scalar) and of in types.OWN_ENUMS:
            self.directory.enums[of] = None
        return self.name(of.name)

    def members(self, of: types.Union, spell: Callable[[Type], str]) -> list[str]:
        """What a union's declaration lists. Its leading members go under one name."""
        first = self.named_type(types.success(of)) if of.lead > 1 else spell(of.members[0])
        return [first, *map(spell, of.members[of.lead :])]

    def alias_declaration(self, of: Type) -> str:
        name = self.directory.aliases[of]
        if isinstance(of, types.Union) and name.startswith("Group"):
            return f"group {name} {{ {', '.join(self.members(of, self.definition))} }}"
        bar = self.choose(name, ("", "| ")) if isinstance(of, types.Union) else ""
        return f"alias {name}{self.brackets(parameters_in(of))} is {bar}{self.definition(of)}"

    def variant(self, word: values.Word, is_pattern: bool = False) -> str:
        name = word.printed[1:]
        name = self.choose(name, (name, *_OTHER_SPELLINGS.get(name, ())))
        ways = ("enum",) * 4 + ("group",) + ("dot", "bare") * 2 * is_pattern
        match self.choose((word, is_pattern), ways):
            case "dot":
                return f".{name}"
            case "bare":
                return name
            case "group":
                others = (it for it in types.OWN_ENUMS if it != word.type)
                group = self.directory.alias(types.Union((*others, word.type)))
                if group.startswith("Group"):
                    return f"{self.name(group)}{self.choose(word, ('', f'.{word.type}'))}.{name}"
        return f"{self.type(word.type, name)}.{name}"
