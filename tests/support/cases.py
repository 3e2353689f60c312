"""Reads and judges the `*.cases` files, whose format `tests/cases/README.md` gives."""

import re
import shlex
import sys
from dataclasses import dataclass, field

from tests.support import ROOT, needs

_SECTION = re.compile(
    r"^--- (file|flags|args|stdin|stdout|stderr|absent|status|error|megabytes)(?: (.*))?\n",
    re.MULTILINE,
)
# A child's peak starts at its parent's size, so a small process has to start the program.
_PRINT_PEAK = """
import os, sys
quiet = [(os.POSIX_SPAWN_OPEN, 1, os.devnull, os.O_WRONLY, 0)]
child = os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ, file_actions=quiet)
print(os.wait4(child, 0)[2].ru_maxrss // 1024)
"""


@dataclass
class Case:
    name: str
    files: dict
    flags: list = field(default_factory=list)
    args: list = field(default_factory=list)
    stdin: str = ""
    stdout: str = ""
    stderr: str = ""
    absent: str = ""
    status: int | None = None
    error: str = ""
    megabytes: int = 0

    @property
    def marks(self):
        uses_zig = re.search(r'(?m)^zig \w|\.zig"', "\n".join(self.files.values()))
        return [needs("zig")] if uses_zig else []

    def check(self, folder, mode, flags=(), env=None):
        folder.write(self.files)
        result = folder.run(
            mode=mode,
            flags=[*flags, *self.flags],
            args=self.args,
            stdin=self.stdin,
            env=env,
            leaks=self.status is None,
        )
        self.judge(result)
        if self.megabytes and mode == "exe":
            probe = [sys.executable, "-S", "-c", _PRINT_PEAK, "./program", *self.args]
            assert int(folder.execute(*probe, stdin=self.stdin).succeeded()) <= self.megabytes

    def judge(self, result):
        said = result.stderr
        assert "doxac: error: internal error" not in said, said
        assert result.status == (1 if self.error else self.status or 0), said
        is_refused = self.error or "error[" in self.stderr
        assert is_refused or not re.search(r"(?m)^\S+: error\[", said), said
        if self.error:
            assert re.search(rf"{re.escape(self.error)}:\d+: error\[", said), said
            # The words that a case expects must come from the message, not from the quoted line.
            said = re.sub(r"(?m)^ *\d+ \|.*", "", said)
        assert (
            result.stdout.encode(errors="surrogateescape").decode(errors="replace") == self.stdout
        )
        for unwanted in self.absent.splitlines():
            assert unwanted not in said, said
        for wanted in self.stderr.splitlines():
            assert wanted in said, result.stderr
            said = said[said.index(wanted) + len(wanted) :]


def all_cases():
    return [case for path in sorted(ROOT.glob("tests/cases/*.cases")) for case in read_cases(path)]


def read_cases(path):
    blocks = re.split(r"(?m)^=== ", path.read_text(encoding="utf-8"))[1:]
    return [_read_case(path.stem, block.rstrip("\n") + "\n") for block in blocks]


def _read_case(group, block):
    title, _, body = block.partition("\n")
    main, *parts = _SECTION.split(body)
    case = Case(f"{group}: {title}", {"main.doxa": main})
    sections = parts[::3]
    assert {"stdout", "stderr", "status", "error"} & {*sections}, f"{case.name} expects nothing"
    for section, value, text in zip(sections, parts[1::3], parts[2::3], strict=True):
        if section == "file":
            case.files[value] = text
        elif section in ("flags", "args"):
            setattr(case, section, shlex.split(value))
        elif section in ("status", "megabytes"):
            setattr(case, section, int(value))
        else:
            setattr(case, section, value if section == "error" else text)
    return case
