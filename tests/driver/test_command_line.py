"""Commands, options and mistakes in using them."""

import json
import os
import platform
import re
import stat
import subprocess
import sys

import pytest

from doxac import __version__
from doxac.backend import PASS_NAMES
from doxac.cli.main import COMMANDS
from tests.support import DOXAC, needs

HELLO = '@println("hello")\n'
OVERFLOWS = "var n is MaxInt - @length(@input())\nn += 1\n@println(n)\n"
TWO_MISTAKES = "const total is 1\n@println(toatl)\n@println(1 + missing)\n"


def test_version(folder):
    assert folder.execute(*DOXAC, "--version").succeeded() == f"doxac {__version__}\n"


@pytest.mark.parametrize(("words", "status"), [("--help", 141), ("compile --emit=ir -o - -", 0)])
def test_a_closed_pipe_ends_doxac_quietly(words, status):
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer) as pipe:
        done = subprocess.run(
            [*DOXAC, *words.split()], input=b"", stdout=pipe, stderr=subprocess.PIPE
        )
    assert (done.returncode, done.stderr) == (status, b"")


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("@std()", "module std from @std()"),
        ("StackOverflow", "nested too deeply"),
        ("file.touch", "std.file.touch(path :: string) returns nothing | StdError\n\nCreates"),
        ("sqrt", "std.math.sqrt(x :: float) returns float\n"),
        ("std.math.pi", "std.math.pi is 3.14"),
    ],
)
def test_explain_knows_the_standard_library_and_the_other_names(name, said, folder):
    assert said in folder.doxac("explain", name).succeeded()


def test_help_lists_every_command(folder):
    text = folder.doxac("--help").succeeded()
    assert re.findall(r"(?m)^  ([a-z]+)  ", text) == list(COMMANDS)


@pytest.mark.parametrize("command", COMMANDS)
def test_help_of_a_command_is_short_and_has_an_example(command, folder):
    text = folder.doxac(command, "--help").succeeded()
    assert text.startswith(f"usage: doxac {command}")
    assert f"doxac {command}" in text.partition("example:")[2]
    assert len(text.splitlines()) <= 24
    assert max(map(len, text.splitlines())) <= 100
    assert folder.doxac("help", command).stdout == text


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ([], "usage: doxac"),
        (["chekc", "a.doxa"], "did you mean `check`?"),
        (["zzz"], "`zzz` is neither a command nor a file"),
        (["--verison"], "did you mean `--version`?"),
        (["-O0", "run", "a.doxa"], "write `doxac run -O0 …`"),
        (["run"], "`run` needs a program"),
        (["run", "-e"], "`-e` needs a value"),
        (["run", "--no-cahce", "a.doxa"], "did you mean `--no-cache`?"),
        (["run", "-link", "m", "a.doxa"], "did you mean `--link`?"),
        (["run", "-O7", "a.doxa"], "it is one of 0, 1, 2, 3"),
        (["run", "--overflow=warp", "a.doxa"], "did you mean `wrap`?"),
        (["run", "--deny-exec=no", "a.doxa"], "takes no value"),
        (["run", "--emit=asm", "a.doxa"], "`--emit` is an option of `doxac compile`"),
        (["run", "--disable-pass", "zzz", "a.doxa"], "the passes are"),
        (["compile"], "takes one file"),
        (["compile", "a.doxa", "b.doxa"], "takes one file"),
        (["compile", "a.doxa", "--cpu=z80"], "no CPU named `z80`"),
        (["check"], "at least one file"),
        (["check", "--format", "xml", "a.doxa"], "text, json"),
        (["cache"], "`dir` or `clear`"),
        (["cache", "claer"], "did you mean `clear`?"),
        (["bench"], "something to time"),
        (["bench", "a.doxa", "--runs", "0"], "from 1 up"),
        (["bench", "a.doxa", "--plot", "a.png"], "writes SVG"),
        (["bench", "a.py"], "--against"),
        (["test", "--timeout", "soon"], "whole number"),
    ],
)
def test_wrong_usage(words, said, folder):
    folder.write({"a.doxa": HELLO})
    result = folder.doxac(*words)
    assert (result.status, result.stdout) == (2, "")
    assert said in result.stderr


@pytest.mark.parametrize("command", ["run", "compile", "check"])
def test_unreadable_sources(command, folder):
    folder.write({"hello.doxa": HELLO, "lib/a.doxa": ""})
    missing, directory = folder.doxac(command, "helo.doxa"), folder.doxac(command, "lib")
    assert missing.status == directory.status == 1
    assert "cannot read `helo.doxa`: no such file or directory" in missing.stderr
    assert "did you mean `hello.doxa`?" in missing.stderr
    assert "cannot read `lib`: is a directory" in directory.stderr


def test_an_endless_source_is_refused(folder):
    result = folder.doxac("run", "/dev/zero")
    assert result.status == 1
    assert "8 MiB" in result.stderr


@pytest.mark.parametrize("level", "0123")
def test_levels(level, folder, mode):
    folder.write({"main.doxa": OVERFLOWS})
    result = folder.run(mode=mode, flags=[f"-O{level}"])
    assert result.status == 1
    assert re.fullmatch(r"main\.doxa:2:\d+: panic: Overflow.*\n", result.stderr)


def test_overflow_can_wrap_but_indexes_stay_checked(folder, mode):
    folder.write({"main.doxa": OVERFLOWS + "@println([1][n])\n"})
    result = folder.run(mode=mode, flags=["--overflow=wrap"])
    assert result.stdout == f"{-(2**63)}\n"
    assert "panic: IndexOutOfRange" in result.stderr


def test_deny_exec(folder, mode):
    folder.write({"main.doxa": '@print(@exec("echo ran") else it.name)\n'})
    assert folder.run(mode=mode).succeeded() == "ran\n"
    assert folder.run(mode=mode, flags=["--deny-exec"]).succeeded() == "NotAllowed"


def test_every_pass_can_be_disabled(folder):
    folder.write({"main.doxa": "var n is 0\neach x in [1, 2, 3] { n += x }\n@println(n)\n"})
    flags = [f"--disable-pass={name}" for name in PASS_NAMES]
    assert folder.run(flags=flags).succeeded() == "6\n"


@pytest.mark.parametrize("command", ["compile", "build"])
def test_the_output_is_named_after_the_source(command, folder):
    folder.write({"src/my.tool.doxa": HELLO})
    result = folder.doxac(command, "src/my.tool.doxa")
    assert (result.status, result.stdout, result.stderr) == (0, "", "")
    assert folder.execute("./my.tool").succeeded() == "hello\n"
    folder.write({"-.doxa": HELLO})
    assert folder.doxac("compile", "./-.doxa").succeeded() == ""
    assert folder.execute("./-").succeeded() == "hello\n"


@pytest.mark.parametrize(
    ("kind", "suffix", "sign"),
    [
        ("obj", ".o", "\x7fELF"),
        ("asm", ".s", "main:"),
        ("llvm", ".ll", "@main("),
        ("ir", ".ir", "hello"),
    ],
)
def test_emit(kind, suffix, sign, folder):
    folder.write({"a.doxa": HELLO})
    printed = folder.doxac("compile", f"--emit={kind}", "-o", "-", "a.doxa").succeeded()
    assert sign in printed
    folder.doxac("compile", "--emit", kind, "-O=2", "a.doxa").succeeded()
    assert (folder / f"a{suffix}").read_bytes() == printed.encode(errors="surrogateescape")


@pytest.mark.skipif(platform.machine() != "x86_64", reason="names x86 CPUs and registers")
def test_cpu_decides_the_vector_width(folder):
    scale = "var xs :: float[@int(@input())]\neach x in ^xs { x *= 1.5 }\n@println(xs)\n"
    folder.write({"a.doxa": scale})

    def assembly(cpu):
        return folder.doxac("compile", "--emit=asm", "--cpu", cpu, "-o-", "a.doxa").succeeded()

    assert "ymm" in assembly("x86-64-v3")
    assert not re.search("[yz]mm", assembly("baseline"))


@needs("readelf")
def test_an_executable_needs_only_libc_and_libm_and_static_not_even_those(folder):
    folder.write({"main.doxa": "extern function cbrt(x :: float) returns float\n@print(cbrt(8))\n"})
    for flags, allowed in (([], {"libc.so.6", "libm.so.6"}), (["--static"], set())):
        assert folder.run(mode="exe", flags=flags).succeeded() == "2.0"
        dynamic = folder.execute("readelf", "-d", "program").succeeded()
        assert set(re.findall(r"NEEDED.*\[(.*)\]", dynamic)) <= allowed


@needs("nm")
def test_unused_parts_of_the_runtime_are_dropped(folder):
    folder.write({"main.doxa": HELLO})
    folder.run(mode="exe").succeeded()
    symbols = folder.execute("nm", "program").succeeded()
    assert "dx_start" in symbols
    assert "dx_upper" not in symbols


def test_a_failed_build_leaves_the_old_output(folder):
    folder.write({"a.doxa": TWO_MISTAKES, "a": "old"})
    assert folder.doxac("compile", "a.doxa").status == 1
    assert (folder / "a").read_text() == "old"
    assert sorted(os.listdir(folder.path)) == ["a", "a.doxa"]


def test_an_output_is_replaced_through_a_link_and_keeps_its_privacy(folder):
    folder.write({"a.doxa": HELLO, "real": "old"})
    (folder / "real").chmod(0o600)
    (folder / "link").symlink_to("real")
    folder.doxac("compile", "a.doxa", "-o", "link").succeeded()
    assert (folder / "link").is_symlink()
    assert stat.S_IMODE((folder / "real").stat().st_mode) == 0o700
    assert folder.execute("./real").succeeded() == "hello\n"


@pytest.mark.parametrize(
    ("output", "said"),
    [
        ("script", "would overwrite the source"),
        ("./alias", "would overwrite the source"),
        ("part.txt", "would overwrite the source"),
        ("other.doxa", "would overwrite the source"),
        ("lib", "it is a directory"),
        ("nowhere/a", "there is no directory `nowhere`"),
        ("/dev/full", "no space left"),
    ],
)
def test_outputs_that_are_refused(output, said, folder):
    files = {"script": 'module p from "part.txt"\n', "part.txt": "", "other.doxa": "1", "lib/a": ""}
    folder.write(files)
    (folder / "alias").symlink_to("script")
    result = folder.doxac("compile", "script", "-o", output)
    assert result.status == 1
    assert said in result.stderr
    assert {name: (folder / name).read_text() for name in files} == files


def test_check_reports_every_file_and_runs_nothing(folder):
    folder.write({"good.doxa": HELLO, "bad.doxa": TWO_MISTAKES})
    good = folder.doxac("check", "good.doxa")
    assert (good.status, good.stdout, good.stderr) == (0, "", "")
    result = folder.doxac("check", "gone.doxa", "bad.doxa", "good.doxa", "bad.doxa")
    assert (result.status, result.stdout) == (1, "")
    assert "doxac: error[E0806]: cannot read `gone.doxa`" in result.stderr
    assert re.findall(r"bad\.doxa:(\d+:\d+): error\[", result.stderr) == ["2:10", "3:14"]


def test_check_as_json(folder):
    folder.write({"good.doxa": HELLO, "bad.doxa": TWO_MISTAKES})
    assert json.loads(folder.doxac("check", "--format", "json", "good.doxa").succeeded()) == []
    result = folder.doxac("check", "--format=json", "bad.doxa")
    first, _ = json.loads(result.stdout)
    assert (result.status, result.stderr) == (1, "")
    assert (first["file"], first["line"], first["column"]) == ("bad.doxa", 2, 10)
    assert "total" in first["help"]


def test_check_loads_no_llvm(folder):
    folder.write({"a.doxa": HELLO})
    imports = folder.execute(sys.executable, "-X", "importtime", "-m", "doxac", "check", "a.doxa")
    assert "doxac.check" in imports.stderr
    assert "llvmlite" not in imports.stderr


def test_a_fault_in_the_compiler_is_a_short_report(folder):
    folder.write({"a.doxa": HELLO})
    sabotage = (
        "import doxac.backend, doxac.cli.main\n"
        "doxac.backend.to_units = lambda *arguments: {}['oops']\n"
        "doxac.cli.main.main()"
    )
    result = folder.execute(sys.executable, "-c", sabotage, "run", "--no-cache", "a.doxa")
    assert result.status == 1
    assert re.match(r"doxac: error: internal error while lowering a\.doxa", result.stderr)
    assert "KeyError: 'oops'" in result.stderr
    assert len(result.stderr.splitlines()) == 4
