"""DWARF line tables and function names, for gdb and perf."""

from __future__ import annotations

import os

from doxac import __version__
from doxac.codegen.module import Module, quoted
from doxac.ir.nodes import Function
from doxac.source import Span


class DebugInfo:
    def __init__(self, module: Module, main: Span) -> None:
        self.module = module
        self.unit = module.metadata(
            f"distinct !DICompileUnit(language: DW_LANG_C99, file: {self.file(main)}, "
            f'producer: "doxac {__version__}", emissionKind: FullDebug)'
        )
        flags = ('!{i32 2, !"Debug Info Version", i32 3}', '!{i32 7, !"Dwarf Version", i32 4}')
        module.parts.append(f"!llvm.dbg.cu = !{{{self.unit}}}")
        module.parts.append(f"!llvm.module.flags = !{{{', '.join(map(module.metadata, flags))}}}")

    def file(self, span: Span) -> str:
        name, folder = quoted(span.source.path), quoted(os.getcwd())
        return self.module.metadata(f"!DIFile(filename: {name}, directory: {folder})")

    def subprogram(self, function: Function) -> str:
        file, line = self.file(function.site), function.site.line
        # A copy of a function is a subprogram of its own, so each gets a text that is unique.
        return self.module.metadata(
            f"distinct !DISubprogram(name: {quoted(function.name)}, scope: {file}, file: {file}, "
            f"line: {line}, scopeLine: {line}, type: !DISubroutineType(types: !{{null}}), "
            f"spFlags: DISPFlagDefinition, unit: {self.unit}) ; {len(self.module.nodes)}"
        )

    def location(self, subprogram: str, span: Span) -> str:
        """The top level runs through several files, so each location names its own."""
        scope = self.module.metadata(
            f"!DILexicalBlockFile(scope: {subprogram}, file: {self.file(span)}, discriminator: 0)"
        )
        text = f"!DILocation(line: {span.line}, column: {min(span.column, 65535)}, scope: {scope})"
        return ", !dbg " + self.module.metadata(text)
