"""Debug metadata that says where code comes from. LLVM keeps it true as it inlines and moves code.

Every program gives its calls a location, from which `call_table` makes the table for backtraces.
Under `-g` every instruction has one, for gdb and perf.
"""

from __future__ import annotations

import os
from functools import cached_property
from typing import TYPE_CHECKING

from doxac import __version__
from doxac.codegen.module import Module, quoted
from doxac.ir.nodes import Function, Variable
from doxac.ir.sites import Hidden, Inlined
from doxac.source import Source, Span

if TYPE_CHECKING:
    from doxac.codegen.debug_types import DebugTypes

LAST_COLUMN = 65535


class Scope:
    """A function, or a part of one, as a node of metadata."""

    def __init__(self, debug: DebugInfo, node: str, source: Source) -> None:
        self.debug = debug
        self.node = node
        self.source = source
        self.locations: dict[Span, str] = {}

    def location(self, site: Span) -> str:
        if site not in self.locations:
            if isinstance(site, Inlined):
                inner = self.debug.scope_of(site.function).position(site.origin)
                fields = f"{inner}, inlinedAt: {self.location(site.call)}"
            else:
                fields = self.position(site)
            self.locations[site] = self.debug.module.metadata(f"!DILocation({fields})")
        return self.locations[site]

    def position(self, site: Span) -> str:
        """A hidden site has no column."""
        line, column = site.source.position(site.start)
        column = 0 if isinstance(site, Hidden) else min(column, LAST_COLUMN)
        scope = self.node
        if site.source is not self.source:  # as in the top level, which runs through every file
            file = self.debug.file(site.source)
            scope = f"!DILexicalBlockFile(scope: {scope}, file: {file}, discriminator: 0)"
        return f"line: {line}, column: {column}, scope: {scope}"

    def nested(self, site: Span) -> Scope:
        file = self.debug.file(site.source)
        text = f"distinct !DILexicalBlock(scope: {self.node}, file: {file}, line: {site.line})"
        return Scope(self.debug, self.debug.module.new_metadata(text), site.source)


class DebugInfo:
    def __init__(
        self, module: Module, main: Source, is_for_debugger: bool, has_variables: bool
    ) -> None:
        self.module = module
        self.main = main
        self.is_for_debugger = is_for_debugger
        self.has_variables = has_variables
        self.folder = quoted(os.getcwd() if is_for_debugger else "")
        self.unit = module.new_metadata()
        self.files: dict[Source, str] = {}
        self.scopes: dict[Function, Scope] = {}
        self.globals: list[str] = []

    @cached_property
    def types(self) -> DebugTypes:
        from doxac.codegen.debug_types import DebugTypes

        return DebugTypes(self.module)

    def describe_global(self, variable: Variable) -> str:
        """Gives the attachment for its definition."""
        fields = f"name: {quoted(variable.name)}, scope: {self.unit}, isDefinition: true"
        described = self.module.new_metadata(
            f"distinct !DIGlobalVariable({fields}, type: {self.types.node(variable.type)})"
        )
        text = f"!DIGlobalVariableExpression(var: {described}, expr: !DIExpression())"
        self.globals.append(self.module.new_metadata(text))
        return f", !dbg {self.globals[-1]}"

    def file(self, source: Source) -> str:
        if source not in self.files:
            text = f"!DIFile(filename: {quoted(source.path)}, directory: {self.folder})"
            self.files[source] = self.module.metadata(text)
        return self.files[source]

    def scope_of(self, function: Function) -> Scope:
        if function not in self.scopes:
            self.scopes[function] = self.new_scope(function.name, function.site)
        return self.scopes[function]

    def new_scope(self, name: str, site: Span) -> Scope:
        file, line = self.file(site.source), site.line
        node = self.module.new_metadata(
            f"distinct !DISubprogram(name: {quoted(name)}, scope: {file}, file: {file}, "
            f"line: {line}, scopeLine: {line}, type: !DISubroutineType(types: !{{null}}), "
            f"spFlags: DISPFlagDefinition, unit: {self.unit})"
        )
        return Scope(self, node, site.source)

    def finish(self) -> None:
        module = self.module
        module.define_metadata(
            self.unit,
            f"distinct !DICompileUnit(language: DW_LANG_C99, file: {self.file(self.main)}, "
            f'producer: "doxac {__version__}", emissionKind: FullDebug, nameTableKind: None, '
            f"globals: !{{{', '.join(self.globals)}}})",
        )
        flags = ('!{i32 2, !"Debug Info Version", i32 3}', '!{i32 7, !"Dwarf Version", i32 4}')
        module.parts.append(f"!llvm.dbg.cu = !{{{self.unit}}}")
        module.parts.append(f"!llvm.module.flags = !{{{', '.join(map(module.metadata, flags))}}}")
