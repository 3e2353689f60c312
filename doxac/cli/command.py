"""How a command declares its options, and how its words are read.

A cached `run` has no time to import argparse, and it must leave every word after the file to the
program. This parser does both, and serves all the commands so that they behave alike.
"""

from __future__ import annotations

from doxac.driver.errors import UsageError

__all__ = ["Arguments", "Command", "Option", "UsageError", "columns", "suggest"]


class Option:
    """`value` is what the help calls its value. With neither that nor `choices` it is a switch."""

    def __init__(
        self, name: str, help: str, value: str = "", choices: tuple[str, ...] = ()
    ) -> None:
        self.name = name
        self.help = help
        self.value = value or "|".join(choices)
        self.choices = choices


class Command:
    """With `passes_on`, the first operand ends the options, and so does the option `-e`.

    `misplaced` gives the command that has an option which people also try on this one.
    """

    def __init__(
        self,
        usage: str,
        example: str,
        options: tuple[Option, ...] = (),
        passes_on: bool = False,
        misplaced: dict[str, str] | None = None,
    ) -> None:
        self.usage = usage
        self.example = example
        self.options = options
        self.passes_on = passes_on
        self.misplaced = misplaced or {}

    def help(self, summary: str) -> str:
        lines = [f"usage: doxac {self.usage}", "", f"{summary[0].upper()}{summary[1:]}.", ""]
        if self.options:
            rows = [(f"{option.name} {option.value}", option.help) for option in self.options]
            lines += ["options:", *columns(rows), ""]
        return "\n".join([*lines, "example:", f"  {self.example}"])

    def parse(self, words: list[str]) -> Arguments:
        arguments = Arguments()
        remaining = words[::-1]
        while remaining:
            word = remaining.pop()
            if word == "--":
                break
            if word in ("-h", "--help"):
                arguments.wants_help = True
                break
            if word == "-" or not word.startswith("-"):
                arguments.operands.append(word)
            else:
                name, value = self._read_option(word, remaining)
                arguments.given.setdefault(name, []).append(value)
            if self.passes_on and (arguments.operands or arguments.has("-e")):
                break
        arguments.operands += remaining[::-1]
        return arguments

    def _read_option(self, word: str, remaining: list[str]) -> tuple[str, str]:
        if word.startswith("--"):
            name, equals, value = word.partition("=")
            attached = bool(equals)
        else:
            name, value, attached = word[:2], word[2:].removeprefix("="), len(word) > 2
        option = self._find(name, word)
        if not option.value:
            if attached:
                raise UsageError(f"`{name}` takes no value, but is written `{word}`")
            return name, ""
        if not attached:
            if not remaining:
                raise UsageError(f"`{name}` needs a value: {name} {option.value}")
            value = remaining.pop()
        if option.choices and value not in option.choices:
            choices = f"it is one of {', '.join(option.choices)}"
            raise UsageError(
                f"`{name}` cannot be `{value}`", suggest(value, option.choices) or choices
            )
        return name, value

    def _find(self, name: str, word: str) -> Option:
        names = tuple(option.name for option in self.options)
        if name in names:
            return self.options[names.index(name)]
        typed = word.partition("=")[0]
        if owner := self.misplaced.get(name):
            raise UsageError(f"unknown option `{typed}`", f"`{name}` is an option of `{owner}`")
        raise UsageError(f"unknown option `{typed}`", suggest(typed, (*names, "--help")))


class Arguments:
    """The operands of a command, and the values of each option in the order given."""

    def __init__(self) -> None:
        self.operands: list[str] = []
        self.given: dict[str, list[str]] = {}
        self.wants_help = False

    def has(self, name: str) -> bool:
        return name in self.given

    def value(self, name: str, default: str = "") -> str:
        return self.given.get(name, [default])[-1]

    def values(self, name: str) -> list[str]:
        return self.given.get(name, [])

    def count(self, name: str, default: int, least: int = 1) -> int:
        text = self.value(name, str(default))
        if not (text.isascii() and text.isdigit() and len(text) < 10 and int(text) >= least):
            raise UsageError(f"`{name}` needs a whole number from {least} up, not `{text}`")
        return int(text)


def suggest(typed: str, known: tuple[str, ...]) -> str:
    """A help line that names the closest known word, or "" if none is close."""
    from difflib import get_close_matches

    bare = {word.lstrip("-"): word for word in known}
    close = get_close_matches(typed.lstrip("-"), bare, 1, 0.7)
    return f"did you mean `{bare[close[0]]}`?" if close else ""


def columns(rows: list[tuple[str, str]]) -> list[str]:
    width = max(len(left) for left, _ in rows)
    return [f"  {left:{width}}  {right}" for left, right in rows]
