"""Writes docs/builtins.md from the built-ins' records: `python -m scripts.builtins_page`."""

from pathlib import Path

from doxac.builtins.describe import as_markdown
from doxac.builtins.errors import ALIASES, ENUMS, SECOND_SPELLINGS
from doxac.builtins.record import Builtin
from doxac.builtins.table import TOPICS
from doxac.types import Variant, atoms

PAGE = Path(__file__).resolve().parents[1] / "docs" / "builtins.md"

INTRODUCTION = """\
# Built-ins

<!-- Written by `python -m scripts.builtins_page` from the records in doxac/builtins/. -->

There are three ways to reach one set of operations. `doxac explain NAME` shows any entry below.

| way | example | on strings | on a bad index |
|---|---|---|---|
| `@` built-ins, which need no import | `@pop(xs)`, `xs.@pop()` | count bytes | fail |
| properties | `xs.pop()`, `text.len` | count characters | clamp, or give `nothing` |
| plain functions, whose names you may reuse | `print(x)` | count bytes | fail |

A built-in that changes its first argument takes any variable, field or element, with no `^`. One
that fails changes nothing.

In a signature, `T`, `U`, `K` and `V` stand for any types. `number` is `byte`, `int` or `float`, and
`integer` is `byte` or `int`; several such arguments promote to one type. `ordered` is a number or
a string. `MaxInt` and `MinInt` are predefined too.

## Errors

A built-in that can fail gives its success type, and panics on failure, unless the program asks for
the error. Then it gives a union of that type and its errors. A program asks by:

1. following the call with `else`, `as`, or a `match` that has a type or error pattern;
2. putting the result where the expected type can hold its errors; those it cannot hold still panic;
3. declaring a variable from it, with no type, that is later the subject of 1. Testing which member
   an element holds, as with `match` on what `@pop` gave, does not ask.

```doxa
function parse(text :: string) returns int | NumberParseError { return @int(text) }

const fallback is @int("many") else 0
const size is @int("99999999999999999999") match {
    int then it
    Overflow then MaxInt
    else -1
}
@println("{fallback} {size} {parse("12")} {parse("")}")
```

```output
0 9223372036854775807 12 .ParseFailed
```

In a `match` on a built-in's result, an arm for an error that it cannot give is allowed. A name in
brackets is another spelling of the same variant. `CapacityExceeded` is for over 2^40 elements.
"""


def page() -> str:
    parts = [INTRODUCTION.rstrip(), _enum_table(), _alias_table(), "## Index", _index()]
    for topic, builtins in TOPICS.items():
        parts += [f"## {topic}", *map(_entry, builtins)]
    return "\n\n".join(parts) + "\n"


def _enum_table() -> str:
    rows = [
        f"| `{name}` | {', '.join(map(_spellings, enum.variants.values()))} |"
        for name, enum in ENUMS.items()
    ]
    return "\n".join(["| enum | variants |", "|---|---|", *rows])


def _spellings(variant: Variant) -> str:
    others = [f"`{name}`" for (_, name), same in SECOND_SPELLINGS.items() if same is variant]
    return f"`{variant.name}`" + (f" ({', '.join(others)})" if others else "")


def _alias_table() -> str:
    rows = ["| alias | members |", "|---|---|"]
    for name, alias in ALIASES.items():
        members = (f"`{atom.name}`" for atom in atoms(alias) if isinstance(atom, Variant))
        rows.append(f"| `{name}` | {', '.join(members)} |")
    return "\n".join(rows)


def _index() -> str:
    rows = ["| topic | built-ins |", "|---|---|"]
    for topic, builtins in TOPICS.items():
        anchor = topic.lower().replace(",", "").replace(" ", "-")
        rows.append(f"| [{topic}](#{anchor}) | {', '.join(map(_names, builtins))} |")
    return "\n".join(rows)


def _names(builtin: Builtin) -> str:
    return ", ".join(f"`{spelling}`" for spelling in builtin.spellings)


def _entry(builtin: Builtin) -> str:
    example = f"```doxa\n{builtin.example}\n```\n\n```output\n{builtin.output}\n```"
    return f"### {_names(builtin)}\n\n{as_markdown(builtin)}\n\n{example}"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
