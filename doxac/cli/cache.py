"""`doxac cache`"""

from doxac.cli.command import Arguments, Command, UsageError, suggest
from doxac.driver import cache

COMMAND = Command(usage="cache dir|clear", example="doxac cache clear")


def main(arguments: Arguments) -> int:
    match arguments.operands:
        case ["dir"]:
            print(cache.root())
        case ["clear"]:
            count, size = cache.clear()
            print(f"removed {count} {'entry' if count == 1 else 'entries'}, {size / 1e6:.1f} MB")
        case [other]:
            raise UsageError(f"`cache` cannot `{other}`", suggest(other, ("dir", "clear")))
        case _:
            raise UsageError("`cache` needs one word, `dir` or `clear`")
    return 0
