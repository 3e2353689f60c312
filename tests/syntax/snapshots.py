"""Data files of programs, each followed by what is expected of it.

    === title
    the program
    ---
    the expected text

`python -m tests.syntax.snapshots` writes today's results into the files; review the difference.
"""

import re
from pathlib import Path

import pytest

from doxac.diagnostics.render import render_all
from doxac.source import Source, Span
from doxac.syntax import parse, tree
from doxac.tools.fmt import format_source

HERE = Path(__file__).parent
_CASE = re.compile(r"^=== ([^\n]*)\n(.*?)^---\n(.*?)(?=\n?^=== |\Z)", re.MULTILINE | re.DOTALL)


def errors(program):
    return render_all(parse(Source("main.doxa", program))[1])


def outline(program):
    """A line for each statement's tree, and then the errors."""
    file, diagnostics = parse(Source("main.doxa", program))
    lines = [sketch(statement) for statement in file.statements]
    lines += [f"{each.code.id} at {each.span.line}:{each.span.column}" for each in diagnostics]
    return "".join(f"{line}\n" for line in lines)


def sketch(node):
    """A tree on one line, without its spans."""
    match node:
        case tree.Name(text=text) | tree.Variable(name=tree.Name(text=text)):
            return text
        case tree.NamedType(path=path, arguments=arguments):
            return ".".join(map(sketch, path)) + (sketch(arguments) if arguments else "")
        case tree.IntLiteral() | tree.FloatLiteral() | tree.StringLiteral():
            return repr(node.value)
        case tree.Binary():
            return f"({sketch(node.left)} {node.operator} {sketch(node.right)})"
        case list() | tuple():
            return f"[{' '.join(map(sketch, node))}]"
        case tree.Node():
            fields = [
                name if value is True else sketch(value)
                for name, value in vars(node).items()
                if value is not False and not isinstance(value, Span)
                if value or name != "type_parameters"
            ]
            return f"{type(node).__name__}({' '.join(fields)})"
    return "_" if node is None else str(node)


def formatted(program):
    return format_source(Source("main.doxa", program))


RESULTS = {
    "slips.txt": errors,
    "mistakes.txt": errors,
    "trees.txt": outline,
    "recovery.txt": outline,
    "formatting.txt": formatted,
}


def read(name):
    """Each case's title, program and expected text."""
    return _CASE.findall((HERE / name).read_text(encoding="utf-8"))


def parameters(*names):
    cases = [case for name in names for case in read(name)]
    return [pytest.param(program, expected, id=title) for title, program, expected in cases]


def update(name):
    path = HERE / name
    text = _CASE.sub(
        lambda case: f"=== {case[1]}\n{case[2]}---\n{RESULTS[name](case[2])}",
        path.read_text(encoding="utf-8"),
    )
    path.write_text(text, encoding="utf-8")


if __name__ == "__main__":
    for name in RESULTS:
        update(name)
