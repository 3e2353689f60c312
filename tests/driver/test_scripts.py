"""`doxac run` as a way to run scripts: arguments, pipes, signals, terminals and odd files."""

import os
import pty
import signal
import subprocess
import sys

import pytest

from tests.support import DOXAC, SECONDS, environment

ARGUMENTS = "import process from @std()\n@println(process.args())\n"


def start(folder, *words, **streams):
    return subprocess.Popen([*DOXAC, *words], cwd=folder.path, env=environment(), **streams)


def on_terminal(folder, command, env=None):
    """All that a command shows on a terminal."""
    screen, terminal = pty.openpty()
    variables = environment({"TERM": "xterm", **(env or {})})
    with subprocess.Popen(
        command, cwd=folder.path, env=variables, stdout=terminal, stderr=terminal
    ):
        os.close(terminal)
        shown = b""
        try:
            while piece := os.read(screen, 4096):
                shown += piece
        except OSError:
            os.close(screen)
    return shown.decode()


@pytest.mark.parametrize(
    ("words", "name"),
    [
        (["run", "a.doxa"], "a.doxa"),
        (["./a.doxa"], "./a.doxa"),
        (["bare"], "bare"),
        (["-O0", "--", "a.doxa"], "a.doxa"),
        (["run", "-"], "-"),
        (["-"], "-"),
        (["run", "-e", ARGUMENTS], "-e"),
        (["-e", ARGUMENTS], "-e"),
    ],
)
def test_everything_after_the_program_is_its_own_cached_or_not(words, name, folder):
    folder.write({"a.doxa": ARGUMENTS, "bare": ARGUMENTS})
    for _ in range(2):
        result = folder.doxac(*words, "--help", "-O9", "", "--", "é b", stdin=ARGUMENTS)
        assert result.succeeded() == f'["{name}", "--help", "-O9", "", "--", "é b"]\n'


def test_programs_without_a_file_have_names_and_import_from_the_working_folder(folder):
    folder.write({"lib.doxa": "public const n is 7\n"})
    program = 'import n from "lib.doxa"\n@print(n); @panic("x")'
    inline, piped = folder.doxac("-e", program), folder.doxac("-", stdin=program)
    assert (inline.stdout, inline.stderr) == ("7", "<inline>:2:12: panic: x\n")
    assert (piped.stdout, piped.stderr) == ("7", "<stdin>:2:12: panic: x\n")


def test_a_shebang_script_in_the_middle_of_a_pipe(folder):
    shout = 'while (line is @input()) != "" { @println(@upper(line)) }\n@exit(3)\n'
    folder.write(
        {
            "shout": "#!/usr/bin/env doxac\nvar line :: string\n" + shout,
            "bin/doxac": f'#!/bin/sh\nexec "{sys.executable}" -m doxac "$@"\n',
        }
    )
    (folder / "shout").chmod(0o755)
    (folder / "bin/doxac").chmod(0o755)
    env = {"PATH": f"{folder / 'bin'}:{os.environ['PATH']}"}
    for _ in range(2):
        pipeline = "printf 'b\\na\\n' | (./shout; echo $? >&2) | sort"
        result = folder.execute("sh", "-c", pipeline, env=env)
        assert (result.stdout, result.stderr) == ("A\nB\n", "3\n")


@pytest.mark.parametrize(("ending", "status"), [("Ctrl-C", -signal.SIGINT), ("closed pipe", 0)])
def test_ctrl_c_and_a_closed_pipe_end_a_program_quietly(ending, status, folder):
    folder.write({"a.doxa": 'do { @println("y") }\n'})
    for _ in range(2):
        with start(folder, "a.doxa", stdout=subprocess.PIPE, stderr=subprocess.PIPE) as child:
            assert child.stdout.readline() == b"y\n"
            child.send_signal(signal.SIGINT) if ending == "Ctrl-C" else child.stdout.close()
            assert child.wait(SECONDS) == status
            assert child.stderr.read() == b""


def test_ctrl_c_ends_a_build_quietly(folder):
    os.mkfifo(folder / "slow.doxa")
    with (
        start(folder, "slow.doxa", stderr=subprocess.PIPE) as child,
        open(folder / "slow.doxa", "w"),
    ):
        child.send_signal(signal.SIGINT)
        assert child.wait(SECONDS) == -signal.SIGINT
        assert child.stderr.read() == b""


def test_a_build_with_no_path(folder, mode):
    folder.write({"main.doxa": "@println(1)\n"})
    assert folder.run(mode=mode, env={"PATH": None, "CC": None}).succeeded() == "1\n"


def test_too_little_memory_for_llvm_is_explained(folder):
    def run_within(kilobytes):
        limited = ["sh", "-c", f'ulimit -v {kilobytes}; exec "$@"', "sh"]
        return folder.execute(*limited, *DOXAC, "--no-cache", "-e", "@println(1)")

    result = run_within(100_000)
    assert result.status == 1
    assert "help: `ulimit -v` allows 102 MB" in result.stderr
    assert run_within(300_000).succeeded() == "1\n"


def test_the_program_sees_the_environment_and_not_pythons_changes_to_it(folder):
    folder.write({"a.doxa": '@print(@syscall("getenv", ["LC_CTYPE"]))\n'})
    env = {"LANG": None, "LC_ALL": None, "LC_CTYPE": None}
    for _ in range(2):
        assert folder.execute(*DOXAC, "a.doxa", env=env).succeeded() == "nothing"


def test_closed_streams(folder):
    folder.write({"a.doxa": '@write("done", "yes")\n'})
    folder.execute("sh", "-c", '"$@" <&- >&- 2>&-', "sh", *DOXAC, "a.doxa").succeeded()
    assert (folder / "done").read_text() == "yes"


def test_a_run_leaves_nothing_behind(folder):
    folder.write({"a.doxa": "@println(1)\n", "tmp/kept": ""})
    assert folder.doxac("a.doxa", env={"TMPDIR": folder / "tmp"}).succeeded() == "1\n"
    assert sorted(path.name for path in folder.path.rglob("*")) == ["a.doxa", "kept", "tmp"]


def test_colour_only_on_a_terminal(folder):
    folder.write({"a.doxa": "@println(missing)\n"})
    assert "\x1b[" in on_terminal(folder, [*DOXAC, "a.doxa"])
    assert "\x1b[" not in on_terminal(folder, [*DOXAC, "a.doxa"], {"NO_COLOR": "1"})
    assert "\x1b[" not in folder.doxac("a.doxa").stderr


def test_a_slow_build_shows_its_stage_on_a_terminal_and_then_erases_it(folder):
    slow = (
        "import threading\n"
        "from doxac.driver import process, progress\n"
        "progress.PATIENCE_SECONDS = 0\n"
        "shown, say = threading.Event(), process.say\n"
        "process.say = lambda text: (say(text), shown.set())\n"
        "watcher = progress.Progress('a.doxa')\n"
        "watcher('optimising')\n"
        "watcher.watch(shown.wait)\n"
    )
    shown = on_terminal(folder, [sys.executable, "-c", slow])
    assert shown.endswith(" s: optimising a.doxa\r\x1b[K")


@pytest.mark.parametrize(
    "name", ["a b", 'it\'s "x"', "100%s %n", "$HOME `x`", "größe 名", "-dash", "a\\b,c", "\udcff"]
)
def test_odd_paths(name, folder):
    main, program = f"./{name}/{name}.doxa", f"./{name}/{name}"
    lib = 'public function fail() { @panic("no") }\n'
    folder.write({main: 'import fail from "lib.doxa"\n1?\nfail()\n', f"{name}/lib.doxa": lib})
    env = {"DOXAC_CACHE_DIR": folder / name / "cache", "TMPDIR": folder / name}
    if name != "$HOME `x`":
        del env["DOXAC_CACHE_DIR"]
    expected = f"[{main}:2:2] :: int is 1\n{name}/lib.doxa:1:26: panic: no\n"
    assert folder.doxac("run", main, env=env).stderr == expected
    assert folder.doxac("run", main, env=env).stderr == expected
    folder.doxac("compile", "-g", main, "-o", program, env=env).succeeded()
    assert folder.execute(program).stderr == expected


@pytest.mark.parametrize(
    ("encoding", "line_end"),
    [("utf-8", "\r"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("utf-16-be", "\n")],
)
def test_source_as_people_save_it(encoding, line_end, folder):
    def saved(text):
        mark = "\ufeff" if encoding == "utf-16-be" else ""
        return (mark + text.replace("\n", line_end)).encode(encoding)

    main = '#!/usr/bin/env doxac\nimport größe from "lib.doxa"\nif true {\n\t@print(größe)\n}'
    folder.write({"main.doxa": saved(main), "lib.doxa": saved('public const größe is "é\n😀"')})
    assert folder.run().succeeded() == "é\n😀"
    assert folder.doxac("-", stdin=saved(main)).succeeded() == "é\n😀"


def test_a_module_in_another_encoding_is_an_error_in_that_file(folder):
    folder.write({"main.doxa": 'module m from "m.doxa"\n', "m.doxa": '\n"é"'.encode("latin-1")})
    result = folder.run()
    assert result.stderr.startswith("m.doxa:2:2: error[")
    assert "UTF-8" in result.stderr
