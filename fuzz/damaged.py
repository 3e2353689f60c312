"""Damages the project's programs, and checks that the compiler explains or compiles each one.

    python -m fuzz.damaged --count 100000 --seed 1

A source must give diagnostics that can be shown, or valid IR. One that parses must also keep its
meaning when formatted, and be stable afterwards. Source number N of a seed is always the same, so
a failure names its number, is shrunk line by line, and is printed.
"""

from __future__ import annotations

import argparse
import itertools
import random
import re
import sys
import time
import traceback
from collections import Counter
from collections.abc import Callable
from pathlib import Path

from doxac import backend
from doxac.check import check_program
from doxac.check.interface import LoadError
from doxac.diagnostics import has_errors
from doxac.diagnostics.render import render_all, render_json
from doxac.driver.inputs import Inputs
from doxac.driver.loader import FileLoader
from doxac.source import Source
from doxac.stack import with_deep_stack
from doxac.syntax.tokens import FIXED
from doxac.tools.fmt import Unparsable, format_bytes

ROOT = Path(__file__).resolve().parents[1]
_TOKEN = re.compile(rb"[ \t]*(?:@?\w+|::|=>|[-+*/%=!<>]+|[\xc0-\xff][\x80-\xbf]*|.)", re.DOTALL)
_ODD_WORDS = ("it", "alias", "0", "-1", "0xFF", "1.5", "MaxInt", '""', "[]", "{}", "\n", "#", "/*")
_WORDS = [f" {word} ".encode() for word in (*sorted(FIXED), *_ODD_WORDS)]

Tokens = list[bytes]


def read_corpus() -> list[Tokens]:
    """The main program of every test case."""
    programs = []
    for path in sorted(ROOT.glob("tests/cases/*.cases")):
        programs += re.findall(rb"(?ms)^=== [^\n]*\n(.+?)^--- ", path.read_bytes())
    return [_TOKEN.findall(program) for program in programs if len(program) < 4000]


# Each kind of damage changes `tokens` around the position `at`.


def drop(tokens: Tokens, at: int, chance: random.Random) -> None:
    del tokens[at : at + chance.choice((1, 1, 1, 2, 5))]


def double(tokens: Tokens, at: int, chance: random.Random) -> None:
    tokens[at:at] = tokens[at : at + chance.choice((1, 1, 2, 5))]


def swap(tokens: Tokens, at: int, chance: random.Random) -> None:
    other = chance.choice((at - 1, chance.randrange(len(tokens))))
    tokens[at], tokens[other] = tokens[other], tokens[at]


def cut(tokens: Tokens, at: int, chance: random.Random) -> None:
    del tokens[at:]


def add_bytes(tokens: Tokens, at: int, chance: random.Random) -> None:
    noise = chance.randbytes(chance.randint(1, 4))
    tokens.insert(at, noise if chance.random() < 0.3 else noise.decode("latin-1").encode())


def add_word(tokens: Tokens, at: int, chance: random.Random) -> None:
    tokens[at : at + chance.randrange(2)] = [chance.choice(_WORDS)]


def confuse_words(tokens: Tokens, at: int, chance: random.Random) -> None:
    """One name or number for another, which usually still parses, and so reaches the checker."""
    texts = [token.strip().decode(errors="replace") for token in tokens]
    words = [index for index, text in enumerate(texts) if text.isalnum() and text not in FIXED]
    if words:
        tokens[chance.choice(words)] = b" " + tokens[chance.choice(words)].strip()


def move_line(tokens: Tokens, at: int, chance: random.Random) -> None:
    lines = b"".join(tokens).splitlines(keepends=True)
    line = lines.pop(chance.randrange(len(lines)))
    for _ in range(chance.randrange(3)):
        lines.insert(chance.randint(0, len(lines)), line)
    tokens[:] = _TOKEN.findall(b"".join(lines))


_DAMAGE = (drop, drop, double, swap, cut, add_bytes, add_word, *[confuse_words, move_line] * 2)


def damaged_source(corpus: list[Tokens], seed: int, number: int) -> bytes:
    chance = random.Random(f"{seed}:{number}")
    tokens = list(chance.choice(corpus))
    for _ in range(chance.choice((1, 1, 1, 2, 3, 8))):
        if tokens:
            chance.choice(_DAMAGE)(tokens, chance.randrange(len(tokens)), chance)
    return b"".join(tokens)


class _StandardLibraryOnly(FileLoader):
    """A damaged path must not lead to whatever files lie around."""

    def load(self, path: str, importer: Source) -> Source:
        if path.startswith("std/") or self.is_standard(importer):
            return super().load(path, importer)
        raise LoadError(f"cannot find the file `{path}`")


def compile_source(data: bytes) -> str:
    """How far the source got. Any exception is a fault in doxac."""
    source = Source.from_bytes("<damaged>", data)
    checked = check_program(source, _StandardLibraryOnly(source, Inputs()))
    render_all(checked.diagnostics)
    render_json(checked.diagnostics)
    assert has_errors(checked.diagnostics) == (checked.program is None), "no program, no error"
    if checked.program:
        backend.to_ir_text(checked.program, backend.Options(validate=True))
    try:
        tidy = format_bytes(source.path, data)
    except Unparsable:
        assert checked.program is None, "a syntax error was not reported"
        return "did not parse"
    assert format_bytes(source.path, tidy) == tidy, "formatting is not stable"
    return "compiled" if checked.program else "refused by the checker"


def outcome(data: bytes) -> tuple[str, bool]:
    """What happened, and whether that is a fault. A fault is named by its exception and place."""
    try:
        return compile_source(data), False
    except Exception as error:
        frame = traceback.extract_tb(error.__traceback__)[-1]
        return f"{type(error).__name__} at {Path(frame.filename).name}:{frame.lineno}", True


def shrink(data: bytes, still_fails: Callable[[bytes], bool]) -> bytes:
    lines = data.splitlines(keepends=True)
    for size in (16, 8, 4, 3, 2, 1):
        for start in reversed(range(len(lines))):
            fewer = lines[:start] + lines[start + size :]
            if len(fewer) < len(lines) and still_fails(b"".join(fewer)):
                lines = fewer
    return b"".join(lines)


def _show_fault(name: str, number: int, data: bytes) -> None:
    small = shrink(data, lambda candidate: outcome(candidate)[0] == name)
    print(f"\nsource {number}: {name}\n{small.decode(errors='backslashreplace').rstrip()}")
    try:
        compile_source(small)
    except Exception:
        traceback.print_exc(limit=-3, file=sys.stdout)


def fuzz(seed: int, count: int | None, seconds: float | None) -> tuple[Counter[str], Counter[str]]:
    """How often each sound outcome and each fault came. A fault is printed the first time."""
    corpus = read_corpus()
    deadline = time.monotonic() + (seconds or float("inf"))
    sound, faults = Counter[str](), Counter[str]()
    for number in itertools.islice(itertools.count(), count):
        if time.monotonic() > deadline:
            break
        data = damaged_source(corpus, seed, number)
        name, is_fault = outcome(data)
        if is_fault and name not in faults:
            _show_fault(name, number, data)
        (faults if is_fault else sound)[name] += 1
    return sound, faults


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m fuzz.damaged", description=__doc__)
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.add_argument("--count", type=int, help="how many sources (1000, without --seconds)")
    parser.add_argument("--seconds", type=float, help="when to stop")
    parser.add_argument("--seed", type=int, default=random.randrange(10**6))
    options = parser.parse_args()
    count = 1000 if options.count is None and not options.seconds else options.count
    sound, faults = with_deep_stack(lambda: fuzz(options.seed, count, options.seconds))
    print(f"seed {options.seed}: {(sound + faults).total()} sources, {faults.total()} faults")
    for name, times in (sound + faults).most_common():
        print(f"{times:8}  {name}")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
