"""`doxac repl`"""

from __future__ import annotations

from doxac.cli.command import Arguments, Command, UsageError
from doxac.cli.options import BUILD_OPTIONS, read_settings

COMMAND = Command(
    usage="repl [OPTION...]",
    example="echo '6 * 7' | doxac repl",
    options=tuple(each for each in BUILD_OPTIONS if each.name != "--no-cache"),
)


def main(arguments: Arguments) -> int:
    if arguments.operands:
        path = arguments.operands[0]
        raise UsageError("`repl` takes no file", f"start it, and enter `:load {path}`")
    settings = read_settings(arguments)

    from doxac.driver import memory

    memory.require_room_for_llvm()
    memory.share_one_heap()

    from doxac.tools.repl.loop import converse

    return converse(settings)
