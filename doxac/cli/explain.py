"""`doxac explain`"""

from __future__ import annotations

import re
from pathlib import Path
from textwrap import fill, indent

from doxac.builtins.describe import all_signatures, failures
from doxac.builtins.errors import ALIASES, ENUMS, VARIANTS, variant_named
from doxac.builtins.record import Builtin
from doxac.builtins.table import SPELLINGS, TOPICS
from doxac.cli.command import Arguments, Command, UsageError, columns, suggest
from doxac.diagnostics import Code
from doxac.diagnostics.catalogue import all_codes
from doxac.driver.loader import STD
from doxac.tools import keywords
from doxac.types import Variant, atoms

COMMAND = Command(usage="explain [NAME]", example="doxac explain E0102")

_WIDTH = 88
_OTHER_NAMES = {
    "@std": "@std() names the standard library in an import. For example: "
    "`module std from @std()`, or `import io, time from @std()`.",
    "MaxInt": "MaxInt is the largest int, 9223372036854775807.",
    "MinInt": "MinInt is the smallest int, -9223372036854775808.",
    "StackOverflow": "StackOverflow is the panic of a program whose calls are nested too deeply, "
    "mostly because a recursion has no end.",
    "WrongType": "WrongType is the panic of a program that uses a union as one member while it "
    "holds another: after something changed a narrowed variable, or by indexing the union.",
}
_PUBLIC = r"(?m)^((?:# .*\n)*)public (?:(?:extern )?function|const) (\w+)(.*?)(?: \{)?$"


def main(arguments: Arguments) -> int:
    if len(arguments.operands) > 1:
        raise UsageError("`explain` takes one name")
    print("\n\n".join(_explanations(arguments.operands[0]) if arguments.operands else _index()))
    return 0


def _explanations(name: str) -> list[str]:
    codes = all_codes()
    code = codes.get(name.upper())
    if code is not None:
        return [_code(code)]
    if other := _OTHER_NAMES.get(name.removesuffix("()")):
        return [_wrapped(other)]
    found = [_keyword(keywords.KEYWORDS[name])] if name in keywords.KEYWORDS else []
    found += [_builtin(builtin) for builtin in _builtins_named(name)] + _errors_named(name)
    found += _standard_named(name)
    if not found:
        variants = (variant.name for variant in VARIANTS)
        known = (*codes, *keywords.KEYWORDS, *SPELLINGS, *ENUMS, *ALIASES, *_OTHER_NAMES, *variants)
        hint = suggest(name, known) or "`doxac explain` alone lists them"
        raise UsageError(f"`{name}` is not an error code, a keyword, a type or a built-in", hint)
    return found


def _builtins_named(name: str) -> list[Builtin]:
    """`@pop` and `.pop` each name one built-in, and `pop` both."""
    name = name.removesuffix("()")
    if name not in SPELLINGS and f"{name}()" not in SPELLINGS:
        name = name.lstrip("@.")
    spellings = (name, f"{name}()", f"@{name}", f".{name}", f".{name}()")
    return list(dict.fromkeys(SPELLINGS[each] for each in spellings if each in SPELLINGS))


def _errors_named(name: str) -> list[str]:
    whole = ENUMS.get(name) or ALIASES.get(name)
    if whole is not None:
        variants = [atom for atom in atoms(whole) if isinstance(atom, Variant)]
    else:
        owner, _, short = name.rpartition(".")
        enums = [enum for enum in ENUMS.values() if owner in ("", enum.name)]
        variants = [variant for enum in enums if (variant := variant_named(enum, short))]
    rows = [(str(variant), variant.info) for variant in variants]
    return ["\n".join(line.strip() for line in columns(rows))] if rows else []


def _standard_named(name: str) -> list[str]:
    """The heading and the comment of `std.io.print`, which `io.print` and `print` name too."""
    found = []
    for path in sorted(Path(STD).glob("*/*.doxa")):
        for comment, short, rest in re.findall(_PUBLIC, path.read_text(encoding="utf-8")):
            whole = f"std.{path.stem}.{short}"
            if f".{whole}".endswith("." + name.removesuffix("()")):
                found += [whole + rest, _wrapped(comment.replace("# ", "").strip())]
    return [text for text in found if text]


def _code(code: Code) -> str:
    heading = f"{code.severity}[{code.id}]: {code.title}"
    return "\n\n".join([heading, _wrapped(code.explanation), _block("For example", code.example)])


def _keyword(keyword: keywords.Keyword) -> str:
    return "\n\n".join(
        [
            ", ".join(keyword.words),
            _wrapped(keyword.summary),
            _block("For example", keyword.example),
            _block("prints", keyword.output),
        ]
    )


def _builtin(builtin: Builtin) -> str:
    return "\n\n".join(
        [
            "\n".join(all_signatures(builtin)),
            _wrapped(" ".join([builtin.summary, *failures(builtin)])),
            _block("For example", builtin.example),
            _block("prints", builtin.output),
        ]
    )


def _index() -> list[str]:
    sections = [
        f"{topic}:\n" + _wrapped(" ".join(word for each in records for word in each.words), "  ")
        for topic, records in keywords.TOPICS.items()
    ]
    sections += [
        f"{topic}:\n"
        + _wrapped(" ".join(name for each in builtins for name in each.spellings), "  ")
        for topic, builtins in TOPICS.items()
    ]
    sections.append("Predefined errors:\n" + _wrapped(" ".join([*ENUMS, *ALIASES]), "  "))
    rows = [(code.id, code.title) for code in all_codes().values()]
    return [*sections, "\n".join(["Error codes:", *columns(rows)])]


def _wrapped(text: str, margin: str = "") -> str:
    return fill(
        text, _WIDTH, initial_indent=margin, subsequent_indent=margin, break_on_hyphens=False
    )


def _block(title: str, text: str) -> str:
    return f"{title}:\n\n{indent(text.rstrip(), '    ')}"
