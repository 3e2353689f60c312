"""What a C compiler builds for. It is asked, since `cc` may be a script around any compiler."""

from __future__ import annotations

import os
import re
from typing import NamedTuple

from doxac.driver import process
from doxac.driver.files import read_file, write_files
from doxac.driver.toolchain import Tool, ToolError

# The ways to ask for the oldest CPU: that of gcc and clang, and that of Zig.
BASELINE_SPELLINGS = (
    "-march=x86-64" if os.uname().machine == "x86_64" else "-march=armv8-a",
    "-mcpu=baseline",
)
_PROBE = b"#include <stdio.h>\nc_library __GLIBC__ __GLIBC_MINOR__\n"


class CTarget(NamedTuple):
    """`baseline_flags` keep the compiler to what every CPU has, which not all do by default:
    `zig cc` uses all of this one's. `libc` is in Zig's words: "gnu.2.36" or "musl"."""

    baseline_flags: list[str]
    libc: str


def target_of(compiler: Tool) -> CTarget:
    for flag in BASELINE_SPELLINGS:
        if libc := _probe(compiler, flag):
            return CTarget([flag], libc)
    # If the compiler is broken, its first real work will say how.
    return CTarget([], "gnu")


def _probe(compiler: Tool, flag: str) -> str | None:
    """The compiler's C library, or None if it refuses the flag."""
    folder = process.scratch_folder()
    write_files(folder, {"probe.c": _PROBE})
    try:
        compiler.run([flag, "-E", "-P", "probe.c", "-o", "probe.i"], folder)
        expanded = read_file(os.path.join(folder, "probe.i"))
    except (ToolError, FileNotFoundError):
        return None
    glibc = re.search(rb"c_library\s+(\d+)\s+(\d+)", expanded)
    return f"gnu.{int(glibc[1])}.{int(glibc[2])}" if glibc else "musl"
