"""A program of several files that depend on each other in every way that a unit can, and edits."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from random import Random

FILES = 3
SLOTS = 8  # of the array that callers index with what `pick` gives

# What `touch` may do to the globals that its callers are in the middle of using.
EFFECTS = (
    "calls += 1",
    "each k in ^log { k += 1 }",
    "log.push(n)",
    "log.pop()",
    "log is [n, n, n]",
    'label is "a label that is replaced {n}"',
    "state.count += n",
    "state.items is []",
    "@print(calls)",
)
FIELDS = (
    "weight :: float is 1.5",
    "flag :: byte is 7",
    "cells :: int[3] is [1, 2, 3]",
    "cells2 :: int[] is [4]",
    'note :: string is "a note of some length"',
    "next :: nothing | Item is nothing",
    'pair :: (int, string) is (1, "p")',
)
# `M` is the file that is used. Each is run in a loop, so that the passes take an interest.
USES = (
    "total += slots[M.pick(i)]",
    f"total += MaxInt - {SLOTS - 1} + M.pick(i) - MaxInt",
    "total += M.LIMIT * i + M.table[i % 4]",
    "total += M.calls; M.touch(i); total += M.calls",
    "each k in 0 to M.log.len - 1 { total += M.log[k]; if k == 0 then M.touch(i) }",
    "const label is M.label; M.touch(i); @print(label.len + M.label.len)",
    "const old is M.log; M.touch(i); @print(old)",
    "M.bump(^M.calls); total += M.calls",
    "M.state.items is M.added(M.state.items, i); total += M.state.items.len",
    "const item is M.make(i); if i == 2 then @print(item); total += item.count",
    "var item is M.make(i); const old is item; item.grow(); total += item.count - old.count",
    'match M.classify(i) { M.Kind then @print(it.name), int then total += it, else @print("?") }',
    "if M.kind(i) == .Last then total += 100",
    "total += M.apply(function(x) => x + M.calls + i, i)",
    'const f is M.labeller(i); @print(f("a text that is passed"))',
    "@print(M.scale(i))",
)


@dataclass(frozen=True)
class File:
    uses: tuple[tuple[int, str], ...]  # the number of a file, and what is done with it
    limit: int = 3
    table: tuple[int, ...] = (1, 2, 3, 4)
    range: int = SLOTS
    effect: str = ""
    fields: tuple[str, ...] = ()
    variants: tuple[str, ...] = ("First", "Last")
    scale: str = "(n :: int) returns int"
    gaps: dict[int, int] = field(default_factory=dict)  # blank lines before a declaration
    first_declaration: int = 0


Project = tuple[File, ...]


def new_project(chance: Random) -> Project:
    def uses(number: int) -> tuple[tuple[int, str], ...]:
        chosen = chance.sample(USES, 3 if number else 1)
        return tuple((chance.randrange(number or 1), each) for each in chosen)

    project = tuple(File(uses(number)) for number in range(FILES))
    for edit in (_field, _variant, _effects, _effects):
        project = edited(project, edit, chance)
    return project


def texts(project: Project) -> dict[str, str]:
    numbers = range(len(project))
    imports = [f'module m{n} from "./m{n}.doxa"\n' for n in numbers]
    files = {f"m{n}.doxa": "".join(imports[:n]) + _text(project[n], n) for n in numbers}
    calls = "".join(f"@println(m{n}.work())\n" for n in numbers)
    ending = f"m{numbers[-1]}.fail(@length(@input()) + 9)\n"  # so that each run has a backtrace
    return {**files, "main.doxa": "".join(imports) + calls + ending}


def _text(file: File, number: int) -> str:
    loops = "".join(
        f"    each i in 0 to 11 {{ {use.replace('M.', '' if used == number else f'm{used}.')} }}\n"
        for used, use in file.uses
    )
    fields = "".join(f", public {each}" for each in file.fields)
    kinds = ", ".join(f"Kind.{each}" for each in file.variants)
    failure = f"m{number - 1}.fail(n)" if number else "@print(table[n])"
    declarations = [
        f"enum Kind {{ {', '.join(file.variants)} }}",
        f"struct Item {{ public count :: int{fields}\n"
        "    public method grow() { this.count += 2 }\n}",
        "struct State { public count :: int, public items :: int[] }",
        f"function pick(n :: int) returns int {{ return n % {file.range} }}",
        f"function touch(n :: int) {{ {file.effect} }}",
        "function bump(^n :: int) { n += 1; touch(n); n += 1 }",
        "function added(xs :: int[], n :: int) returns int[] { touch(n); xs.push(n); return xs }",
        "function make(n :: int) returns Item { return $Item { count is n * LIMIT } }",
        f"function kind(n :: int) returns Kind {{ return [{kinds}][n % {len(file.variants)}] }}",
        "function classify(n :: int) returns Kind | int | Item {\n"
        "    return match n % 4 { 0 then n, 1 then make(n), else kind(n) }\n}",
        "function apply(f :: function(int) returns int, n :: int) { touch(n); return f(n) }",
        'function labeller(n :: int) { return function(text :: string) => "{text}{n}".len }',
        f"function scale{file.scale} {{ return n * {'by' if 'by' in file.scale else 2} }}",
        f"function fail(n :: int) {{ {failure} }}",
        f"function work() returns int {{\n    var total is 0\n    var slots :: int[{SLOTS}]\n"
        f"{loops}    return total\n}}",
    ]
    declarations = declarations[file.first_declaration :] + declarations[: file.first_declaration]
    variables = [
        f"const LIMIT is {file.limit}",
        f"const table is {list(file.table)}",
        "var calls is 0",
        "var log is [5, 6, 7]",
        'var label is "the first label of all"',
        "var state :: State",
    ]
    lines = enumerate([*variables, *declarations])
    return "".join("\n" * file.gaps.get(at, 0) + f"public {line}\n" for at, line in lines)


Edit = Callable[[File, Random], File]


def _constant(file: File, chance: Random) -> File:
    if chance.random() < 0.5:
        return replace(file, limit=file.limit + 1)
    return replace(file, table=tuple(chance.sample(range(9), chance.choice([3, 4, 4, 5]))))


def _signature(file: File, chance: Random) -> File:
    signatures = (
        "(n :: int) returns int | string",
        "(n :: int, by :: int is 5) returns int",
        "(n :: int, by :: float is 0.5) returns float",
        "(n :: int, by :: int is LIMIT) returns nothing | int",
    )
    return replace(file, scale=chance.choice(signatures))


def _field(file: File, chance: Random) -> File:
    return replace(file, fields=tuple(chance.sample(FIELDS, chance.randint(0, 3))))


def _variant(file: File, chance: Random) -> File:
    variants = [*file.variants, f"Added{len(file.variants)}"]
    return replace(file, variants=tuple(chance.sample(variants, len(variants))))


def _effects(file: File, chance: Random) -> File:
    return replace(file, effect="; ".join(chance.sample(EFFECTS, chance.randint(0, 4))))


def _range(file: File, chance: Random) -> File:
    return replace(file, range=chance.choice([2, SLOTS - 1, SLOTS + 1, SLOTS + 1]))


def _moved_line(file: File, chance: Random) -> File:
    if chance.random() < 0.3:
        return replace(file, first_declaration=chance.randrange(15))
    return replace(file, gaps=file.gaps | {chance.randrange(21): chance.choice([1, 2, 120])})


EDITS: dict[str, Edit] = {
    "constant": _constant,
    "signature": _signature,
    "field": _field,
    "variant": _variant,
    "effects": _effects,
    "range": _range,
    "moved line": _moved_line,
}


def edited(project: Project, edit: Edit, chance: Random) -> Project:
    """The last file is left alone more often, since only the main one uses it."""
    at = min(chance.randrange(len(project)), chance.randrange(len(project)))
    return (*project[:at], edit(project[at], chance), *project[at + 1 :])
