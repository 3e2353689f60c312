"""The options that the commands which build a program have in common."""

from __future__ import annotations

import os

from doxac.cli.command import Arguments, Option, UsageError, suggest
from doxac.driver.settings import Settings

BUILD_OPTIONS = (
    Option("-O", "how hard to optimise (default 2)", choices=("0", "1", "2", "3")),
    Option("--overflow", "what + - * do on overflow (default trap)", choices=("trap", "wrap")),
    Option("--link", "use the C library libNAME", "NAME"),
    Option("--libdir", "look for libraries in this folder first", "DIR"),
    Option("--deny-exec", "the program cannot start processes"),
    Option("--no-cache", "neither read nor write the program cache"),
    Option("--disable-pass", "leave out one of doxac's own optimisations", "NAME"),
)


def read_settings(arguments: Arguments) -> Settings:
    settings = Settings()
    settings.level = int(arguments.value("-O", "2"))
    settings.overflow = arguments.value("--overflow", "trap")
    settings.cpu = arguments.value("--cpu", "native")
    settings.libraries = tuple(arguments.values("--link"))
    settings.library_folders = tuple(arguments.values("--libdir"))
    settings.deny_exec = arguments.has("--deny-exec")
    settings.debug_info = arguments.has("-g")
    settings.static = arguments.has("--static")
    settings.validate = os.environ.get("DOXAC_VALIDATE", "") not in ("", "0")
    settings.uses_cache = not arguments.has("--no-cache")
    settings.unit_size = unit_size()
    settings.disabled_passes = tuple(map(known_pass, arguments.values("--disable-pass")))
    return settings


def unit_size() -> int:
    text = os.environ.get("DOXAC_UNIT_SIZE") or "0"
    if not (text.isascii() and text.isdigit() and len(text) < 10):
        raise UsageError(f"DOXAC_UNIT_SIZE is `{text}`, which is not a number of instructions")
    return int(text)


def known_pass(name: str) -> str:
    from doxac.backend import PASS_NAMES, PASS_SYNONYMS

    name = PASS_SYNONYMS.get(name, name)
    if name not in PASS_NAMES:
        hint = suggest(name, tuple(PASS_NAMES)) or f"the passes are {', '.join(PASS_NAMES)}"
        raise UsageError(f"no pass is named `{name}`", hint)
    return name
