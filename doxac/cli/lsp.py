"""`doxac lsp`"""

from __future__ import annotations

from doxac.cli.command import Arguments, Command, Option, UsageError

COMMAND = Command(
    usage="lsp",
    example="doxac lsp",
    options=(Option("--stdio", "the only transport; accepted because editors pass it"),),
)


def main(arguments: Arguments) -> int:
    if arguments.operands:
        raise UsageError("`lsp` takes no file: the editor sends them")
    from doxac.tools.lsp.session import serve

    return serve()
