"""The uses of a name, in all the files of the workspace that can see it."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterable

from doxac.check.ide_index import Member
from doxac.check.symbols import Binding, Routine, Symbol, TypeName
from doxac.source import Span
from doxac.tools.lsp.documents import Documents
from doxac.tools.lsp.occurrences import Occurrence, Occurrences, Place, Target, spelling
from doxac.types import Variant


def programs_about(
    documents: Documents, here: Occurrences, name: Occurrence, *more_words: str
) -> list[Occurrences]:
    """`here`, and each file that may use `name` or one of the other words, as a program."""
    symbols = name.targets.values()
    if all(isinstance(each, Binding) for each in symbols):
        return [here]
    words = (spelling(name.span.text), *more_words)
    texts = documents.workspace_texts(here.analysis.source.path)
    texts.pop(here.path(here.analysis.source), None)
    programs = [here]

    def add_those_with(*wanted: str) -> None:
        for path, text in list(texts.items()):
            if any(word in spelling(text) for word in wanted):
                programs.append(Occurrences(documents.analysis_of_file(path)))
                del texts[path]

    add_those_with(*words)
    # An importer can pick the member that generic code uses, and never write its name.
    if any(map(is_member, symbols)) and any(_is_generic_about(each, words) for each in programs):
        add_those_with("from")
    return programs


def is_member(symbol: Symbol) -> bool:
    if isinstance(symbol, TypeName):
        return isinstance(symbol.type, Variant)
    return isinstance(symbol, Member) or (isinstance(symbol, Routine) and symbol.owner is not None)


def _is_generic_about(program: Occurrences, words: Iterable[str]) -> bool:
    modules = program.analysis.index.modules.values()
    code = [template.node.span.text for module in modules for template in module.templates]
    return any(word in spelling(text) for word in words for text in code)


def references(
    programs: Iterable[Occurrences], targets: Collection[Target], with_declarations: bool = True
) -> dict[Place, Span]:
    """In the order of the files' paths, and of their text."""
    found: dict[Place, Span] = {}
    for program in programs:
        for place, occurrence in program.at.items():
            if any(each in targets for each in occurrence.targets):
                found.setdefault(place, occurrence.span)
        for place, span in program.declarations.items():
            if place in targets and span.text:  # That of a Zig function is no occurrence.
                found.setdefault(place, span)
    return {
        place: found[place] for place in sorted(found) if with_declarations or place not in targets
    }


def shown(place: Place, span: Span) -> str:
    return f"{os.path.basename(place.path)}:{span.line}"
