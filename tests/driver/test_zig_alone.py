"""Zig as the C compiler, whether doxac finds it or CC names it."""

import os
import platform
import re
import shlex

import pytest

from doxac.driver.inputs import Inputs
from doxac.driver.toolchain import find_zig
from tests.driver.toolchains import without_c_compiler
from tests.support import needs

pytestmark = needs("zig")

# This needs the C library's `mmap`, and Zig's support library.
ZIG_BLOCK = """\
zig Calc {
    const std = @import("std");
    fn room(size: i64) i64 {
        const bytes = std.heap.page_allocator.alloc(u8, @intCast(size)) catch return 0;
        return @intCast(bytes.len);
    }
    fn square(x: f64) f64 { return @floatCast(@round(@as(f128, x) * x)); }
}
@println("{Calc.room(5000)} {Calc.square(2.5)}".words())
"""
PRINTED = '["5000", "6.0"]\n'


@pytest.fixture(params=["found", "named"])
def env(request, folder):
    if request.param == "found":
        return without_c_compiler(folder)
    return {"CC": shlex.join([*find_zig(Inputs()).command, "cc"])}


@needs("objdump")
@pytest.mark.skipif(platform.machine() != "x86_64", reason="it looks for x86's instructions")
def test_baseline_holds_for_the_runtime_and_all_of_zigs_code(env, folder):
    folder.write({"main.doxa": ZIG_BLOCK})
    assert folder.run(mode="exe", flags=["--cpu=baseline"], env=env).succeeded() == PRINTED
    code = folder.execute("objdump", "-d", "--no-show-raw-insn", "program").succeeded()
    assert set(re.findall(r":\t(v\w+|popcnt|lzcnt|mulx|sh[lr]x|bzhi|andn)\s", code)) == set()


def test_a_static_executable_with_a_zig_block(folder):
    folder.write({"main.doxa": ZIG_BLOCK})
    result = folder.run(mode="exe", flags=["--static"], env=without_c_compiler(folder))
    assert result.succeeded() == PRINTED


def test_a_function_that_only_newer_glibc_has(env, folder, mode):
    if platform.libc_ver()[0] != "glibc" or os.confstr("CS_GNU_LIBC_VERSION") < "glibc 2.36":
        pytest.skip("this machine's C library is too old")
    declaration = "extern function arc4random_uniform(bound :: int) returns byte\n"
    folder.write({"main.doxa": declaration + "@println(arc4random_uniform(1))\n"})
    assert folder.run(mode=mode, env=env).succeeded() == "0x00\n"


@needs("cc")
def test_run_loads_a_library_whose_inner_name_no_file_has(env, folder):
    main = "extern function answer() returns int\n@println(answer())\n"
    folder.write({"main.doxa": main, "ours.c": "long answer(void) { return 42; }"})
    build = ["cc", "-shared", "ours.c", "-o", "libours.so", "-Wl,-soname,libours.so.3"]
    folder.execute(*build).succeeded()
    assert folder.run(flags=["--link=ours", "--libdir=."], env=env).succeeded() == "42\n"
