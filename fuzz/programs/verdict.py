"""What a program should do, what it did, and how the two differ."""

from __future__ import annotations

import re
import signal
from dataclasses import dataclass
from itertools import zip_longest

from fuzz.programs import tree
from fuzz.programs.evaluator import SOURCE_TEXT, evaluate
from fuzz.programs.printer import Listing

VALGRIND_STATUS = 99


@dataclass(frozen=True)
class Case:
    """A program's files, the main one first, with its input and the evaluator's results.

    `panic` is a place such as `main.doxa:3`, and the start of a message.
    """

    files: dict[str, str]
    flags: tuple[str, ...]
    stdin: str
    stdout: str
    panic: tuple[str, str] | None

    @staticmethod
    def of(program: tree.Program) -> Case:
        listing, result = Listing(program), evaluate(program)
        panic = None
        if result.panic:
            message, statement = result.panic
            at = listing.positions[statement]
            asserted = at.text.partition("@assert(")[2].removesuffix(")")
            panic = f"{at.path}:{at.line}", message.replace(SOURCE_TEXT, asserted)
        flags = ("--overflow=wrap",) * program.wraps
        flags += () if program.inlines else ("--disable-pass=inline",)
        return Case(listing.files, flags, result.input.decode(), result.output.decode(), panic)

    @property
    def source(self) -> str:
        """All that doxac is given, as in a `.cases` file."""
        (_, text), *others = self.files.items()
        text += "".join(f"--- file {path}\n{source}" for path, source in others)
        return text + f"--- flags {' '.join(self.flags)}\n" * bool(self.flags)

    def written(self, title: str) -> str:
        """The case as it would stand in a `.cases` file."""
        text = f"=== {title}\n{self.source}"
        if self.stdin:
            text += f"--- stdin\n{self.stdin}"
        text += f"--- stdout\n{self.stdout}"
        if self.panic:
            text += f"--- stderr\n{self.panic[0]}:\npanic: {self.panic[1]}\n--- status 1\n"
        return text


@dataclass(frozen=True)
class Outcome:
    """How a process ended. A negative status is a signal."""

    status: int
    stdout: str
    stderr: str


@dataclass(frozen=True)
class Fault:
    """Two faults of one `kind` may well have one cause. Shrinking keeps the kind."""

    kind: str
    detail: str


def judge(case: Case, outcome: Outcome) -> Fault | None:
    return _breakdown(outcome) or _wrong_output(case, outcome) or _wrong_ending(case, outcome)


def _general(message: str) -> str:
    return re.sub(r"\d+", "N", message)[:160]


def _breakdown(outcome: Outcome) -> Fault | None:
    said = outcome.stderr
    if crash := re.search(r"internal error.*\n\s*(\w+).*\n\s*(at .*)", said):
        return Fault(f"internal error: {crash[1]} {crash[2]}", said)
    if "Traceback (most recent call last)" in said:
        return Fault(f"traceback: {_general(said.splitlines()[-1])}", said)
    if refusal := re.search(r"error\[(\w+)\]: (.*)", said):
        return Fault(f"refused: {refusal[1]} {_general(refusal[2])}", said)
    if outcome.status in (-signal.SIGALRM, -signal.SIGXCPU):
        return Fault("out of time", said)
    if outcome.status == VALGRIND_STATUS:
        return Fault("memory fault" if re.search(r"Invalid|uninit", said) else "leak", said)
    if outcome.status < 0:
        return Fault("signal", f"{signal.Signals(-outcome.status).name}\n{said}")
    return None


def _wrong_output(case: Case, outcome: Outcome) -> Fault | None:
    pairs = zip_longest(case.stdout.split("\n"), outcome.stdout.split("\n"))
    for number, (wanted, found) in enumerate(pairs, 1):
        if wanted != found:
            detail = f"line {number} is {found!r}\nand should be {wanted!r}\n{outcome.stderr}"
            return Fault("wrong output", detail)
    return None


def _wrong_ending(case: Case, outcome: Outcome) -> Fault | None:
    if case.panic:
        place, message = case.panic
        pattern = rf"(?m)^{re.escape(place)}:\d+: panic: {re.escape(message)}(?!\w).*\n\Z"
        if outcome.status == 1 and re.search(pattern, outcome.stderr):
            return None
        wanted = f"panic at {place} with {message}"
    elif outcome.status == 0 and not re.search(r"(?m)^\S+: panic:", outcome.stderr):
        return None
    else:
        wanted = "end normally"
    detail = f"should {wanted}, and ended with status {outcome.status}\n{outcome.stderr}"
    return Fault("wrong ending", detail)
