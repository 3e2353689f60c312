"""Finding and starting the C compiler and Zig."""

from __future__ import annotations

import os
import re
import shlex
import shutil
import subprocess
from importlib.util import find_spec

from doxac.driver.errors import CommandError
from doxac.driver.inputs import Inputs

GET_ZIG = "install doxac with its `zig` extra (`pip install 'ziglang==0.15.*'` does the same)"
_GET_CC = f"install gcc or clang (on Debian, `apt install gcc`), or {GET_ZIG}"


class Tool:
    """A command, and an `identity` that changes when it or its executable does."""

    def __init__(self, command: list[str], inputs: Inputs) -> None:
        self.command = command
        self.identity = (command, inputs.tool(command[0]))

    def start(self, arguments: list[str], folder: str) -> subprocess.Popen[bytes]:
        """Starts the tool in a scratch folder, where all its temporary files go too."""
        variables = {**os.environ, "LC_ALL": "C", "TMPDIR": folder, "ZIG_LOCAL_CACHE_DIR": folder}
        # With no PATH at all, the C compiler would not find its linker.
        variables.setdefault("PATH", os.defpath)
        if not os.access(variables.get("HOME", ""), os.W_OK):
            variables.setdefault("ZIG_GLOBAL_CACHE_DIR", folder)
        try:
            return subprocess.Popen(
                [*self.command, *arguments],
                cwd=folder,
                env=variables,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
            )
        except OSError as error:
            raise CommandError.from_os(error, f"cannot start `{self.command[0]}`") from None

    def run(self, arguments: list[str], folder: str) -> None:
        finish(self.start(arguments, folder))


class ToolError(CommandError):
    """A tool ended with a failure; `output` is all that it printed."""

    def __init__(self, tool: str, status: int, output: str) -> None:
        shown = "".join(f"\n  {line[:200]}" for line in output.splitlines()[:12])
        super().__init__(f"`{tool}` failed with status {status}{shown}")
        self.output = output


def finish(child: subprocess.Popen[bytes]) -> None:
    output = child.communicate()[0].decode(errors="replace")
    if child.returncode:
        assert isinstance(child.args, list)
        raise ToolError(child.args[0], child.returncode, output)


def find_c_compiler(inputs: Inputs, static: bool = False) -> Tool:
    if chosen := os.environ.get("CC", "").strip():
        return named_c_compiler(chosen, inputs)
    for name in ("cc", "gcc", "clang"):
        if path := _which(name):
            return Tool([path], inputs)
    if zig := find_zig(inputs):
        # Zig carries both C libraries, and can link only musl statically.
        target = f"{os.uname().machine}-linux-{'musl' if static else _host_libc()}"
        return Tool([*zig.command, "cc", "-target", target], inputs)
    raise CommandError("no C compiler was found, and doxac needs one for its runtime", _GET_CC)


def _host_libc() -> str:
    """In Zig's words. Given no version it assumes an old glibc, which lacks the newer functions."""
    try:
        version = os.confstr("CS_GNU_LIBC_VERSION") or ""
    except (ValueError, OSError):
        return "musl"
    number = re.match(r"glibc (\d+\.\d+)", version)
    return f"gnu.{number[1]}" if number else "gnu"


def find_zig(inputs: Inputs) -> Tool | None:
    path = _which("zig")
    if not path and (package := find_spec("ziglang")) and package.origin:
        path = _which(os.path.join(os.path.dirname(package.origin), "zig"))
    return Tool([path], inputs) if path else None


def named_c_compiler(chosen: str, inputs: Inputs) -> Tool:
    """`chosen` is a path, which may hold spaces, or else a command with options."""
    try:
        name, *options = [chosen] if _which(chosen) else shlex.split(chosen)
    except ValueError:
        name, options = chosen, []
    if path := _which(name):
        return Tool([path, *options], inputs)
    origin = ", which CC names," if chosen == os.environ.get("CC", "").strip() else ""
    raise CommandError(f"the C compiler `{name}`{origin} was not found", _GET_CC)


def _which(name: str) -> str | None:
    path = shutil.which(name)
    return os.path.abspath(path) if path else None
