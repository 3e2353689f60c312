"""Colours an entry by the tokens that the compiler's own lexer finds in it."""

from __future__ import annotations

from collections.abc import Callable
from itertools import groupby

from prompt_toolkit.document import Document
from prompt_toolkit.formatted_text import StyleAndTextTuples
from prompt_toolkit.lexers import Lexer

from doxac.source import Source
from doxac.syntax.parser import Reading
from doxac.syntax.tokens import KEYWORDS, Token
from doxac.tools.repl.commands import split
from doxac.tools.repl.reading import PATH

COLOURS = {
    "keyword": "ansimagenta",
    "type": "ansiblue",
    "builtin": "ansicyan",
    "literal": "ansiyellow",
    "string": "ansigreen",
    "comment": "ansibrightblack",
    "command": "bold",
}
_CLASSES = {
    "PRIMITIVE": "type",
    "BUILTIN": "builtin",
    "NUMBER": "literal",
    "TETRA": "literal",
    "nothing": "literal",
    "alias": "keyword",
}


class EntryLexer(Lexer):
    def lex_document(self, document: Document) -> Callable[[int], StyleAndTextTuples]:
        classes = classes_of(document.text)

        def line(number: int) -> StyleAndTextTuples:
            start = document.translate_row_col_to_index(number, 0)
            pairs = zip(classes[start:], document.lines[number], strict=False)
            runs = groupby(pairs, key=lambda pair: pair[0])
            return [(name and f"class:{name}", "".join(it for _, it in run)) for name, run in runs]

        return line


def classes_of(text: str) -> list[str]:
    """One of `COLOURS` for each character, or else an empty string."""
    classes = [""] * len(text)
    command, code = split(text)
    lexer = Reading(Source(PATH, code), divides=True).lexer
    marked = [(each.start, each.end, _class_of(each)) for each in lexer.tokens]
    marked += [(each.start, each.end, "comment") for each in lexer.comments]
    if command == ":load":
        marked = []
    marked.append((text.find(command), text.find(command) + len(command), "command"))
    for start, end, name in marked:
        classes[start:end] = [name] * (end - start)
    return classes


def _class_of(token: Token) -> str:
    if "STRING" in token.kind:
        return "string"
    is_keyword = token.kind != "NAME" and token.text in KEYWORDS
    return _CLASSES.get(token.kind, "keyword" if is_keyword else "")
