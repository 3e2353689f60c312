"""A program at the limits of its machine ends with a message, and never with a bare signal."""

import os
import pty
import resource
import shlex
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import DOXAC, SECONDS, Folder, environment, output

TRIALS = Path(__file__).with_name("trials.doxa")

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full and ulimit -v")


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = Folder(tmp_path_factory.mktemp("trials"))
    folder.doxac("compile", TRIALS, "-o", "trials").succeeded()
    return folder


@pytest.fixture
def command(mode, built):
    return [*DOXAC, "run", str(TRIALS)] if mode == "jit" else [str(built / "trials")]


@pytest.fixture
def shell(command, built):
    """Runs a line of the shell in which `{}` stands for the program."""
    return lambda line: built.execute("sh", "-c", line.format(shlex.join(command)))


def start(command, trial, **streams):
    return subprocess.Popen([*command, trial], env=environment(), **streams)


def assert_panic(result, name):
    assert result.status == 1 and result.stderr.count("\n") == 1, result
    assert "trials.doxa" in result.stderr and f": panic: {name}" in result.stderr


def test_a_million_calls_fit(shell):
    assert shell("ulimit -s 1024; {} 'deep calls'").succeeded() == "before\n1000000\n"


def test_endless_recursion_panics_after_flushing(shell):
    result = shell("{} 'endless calls'")
    assert_panic(result, "StackOverflow")
    assert result.stdout == "before\n"


def test_deep_values_are_cloned_compared_printed_and_released(shell):
    link, nest = len("{ value: 0, next:  }"), len("{ inner: [] }")
    lengths = f"{link * 10**6 + len('nothing')} {nest * (10**6 + 1)}"
    assert shell("{} 'deep values'").succeeded() == f"before\ntrue true\n{lengths}\n"


@pytest.mark.parametrize("kind", ["array", "string", "map", "list"])
def test_running_out_of_memory_panics(built, kind):
    result = built.execute("sh", "-c", f"ulimit -v 100000; ./trials hoard {kind}")
    assert_panic(result, "OutOfMemory")
    assert result.stdout == "before\n"


def test_running_out_of_memory_can_be_asked_for(built):
    result = built.execute("sh", "-c", "ulimit -v 100000; ./trials 'too much'")
    assert result.succeeded() == "before\nOutOfMemory\nOutOfMemory\n[1, 2, 3]\n"


def test_a_small_address_space_gives_a_small_stack(built):
    assert built.execute("sh", "-c", "ulimit -v 10000; ./trials none").succeeded() == "before\n"
    result = built.execute("sh", "-c", "ulimit -v 30000; ./trials 'endless calls'")
    assert_panic(result, "StackOverflow")


def test_long_loops_are_linear_and_bounded(built):
    result = built.execute("sh", "-c", "ulimit -v 250000; ./trials 'long loops'")
    assert result.succeeded() == "before\ntrue 1000000 1\n"


def test_large_garbage_needs_no_fresh_pages(built):
    def page_faults(rounds):
        before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_minflt
        built.execute("./trials", "large garbage", str(rounds)).succeeded()
        return resource.getrusage(resource.RUSAGE_CHILDREN).ru_minflt - before

    assert page_faults(200) < 2 * page_faults(5)


@pytest.mark.parametrize(
    ("trial", "number", "said"),
    [
        ("bad address", signal.SIGSEGV, "invalid memory access"),
        ("abort", signal.SIGABRT, "Aborted"),
    ],
)
def test_a_fault_in_c_is_named_before_the_signal(trial, number, said, shell):
    result = shell(f"ulimit -c 0; exec {{}} '{trial}'")
    assert (result.status, result.stdout) == (-number, "before\n")
    assert result.stderr.endswith(f"trials.doxa: panic: {said}\n")


@pytest.mark.parametrize("line", ["none > /dev/full", "'endless output' > /dev/full"])
def test_a_full_disk_is_reported(shell, line):
    assert_panic(shell("{} " + line), "WriteFailed: cannot write to standard output: No space")


@pytest.mark.parametrize("trial", ["endless output", "endless C output"])
def test_a_closed_pipe_ends_the_program_quietly(trial, shell):
    result = shell(f"trap '' PIPE; ({{}} '{trial}'; echo $? >&2) | head -n 2")
    assert (result.stdout, result.stderr) == ("before\nyes\n", "0\n")


@pytest.mark.parametrize(
    ("trial", "closed", "status", "said"),
    [
        ("none", "stdout", 0, b""),
        ("fail", "stdout", 3, b""),
        ("endless calls", "stdout", 1, b"panic: StackOverflow"),
        ("endless calls", "stderr", 1, b"before"),
        ("spin", "stderr", 141, b"before"),
    ],
)
def test_a_closed_pipe_hides_no_failure(trial, closed, status, said, built):
    reader, writer = os.pipe()
    os.close(reader)
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, closed: writer}
    with start([built / "trials"], trial, **streams) as child:
        os.close(writer)
        assert said in b"".join(filter(None, child.communicate(timeout=SECONDS)))
        assert child.returncode == status


def test_output_waits_for_a_pipe_that_does_not_block(built):
    reader, writer = os.pipe()
    os.set_blocking(writer, False)
    with start([built / "trials"], "endless output", stdout=writer), open(reader, "rb", 0) as pipe:
        os.close(writer)
        assert b"".join(pipe.read(1) for _ in range(200_007)) == b"before\n" + b"yes\n" * 50_000


def test_ctrl_c_ends_a_busy_program(command):
    pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
    with start(command, "spin", **pipes) as program:
        try:
            assert program.stderr.readline() == b"ready\n"
            program.send_signal(signal.SIGINT)
            assert program.wait(SECONDS) == -signal.SIGINT and program.stderr.read() == b""
        finally:
            program.kill()


def test_every_writer_keeps_its_order(shell):
    lines = shell("{} order 2>&1 | cat").stdout.splitlines()
    assert lines[:-1] == ["before", "C", "Doxa", "error", "again", "child", "path"]
    assert lines[-1].endswith(r": panic: two\nlines")


def test_a_terminal_gets_each_line_at_once(built):
    screen, terminal = pty.openpty()
    with start([built / "trials"], "quiet spin", stdout=terminal) as program:
        try:
            assert os.read(screen, 6) == b"before"
        finally:
            program.kill()
            os.close(screen)
            os.close(terminal)


def test_lines_of_any_length_and_ending(built):
    stdin = "x" * 65_535 + "\r\n" + "y" * 3_000_000 + "\n\na\rb\0\nlast"
    result = built.execute("./trials", "echo", stdin=stdin)
    assert result.succeeded().split() == ["before", "65535", "3000000", "0", "4", "4"]


def test_exit_leaves_valgrind_nothing_to_report():
    source = """
        var lines is {1: ["a line that is too long to lie in a word{@input()}"]}
        function stop() { @print(lines.len); @exit(0) }
        stop()
    """
    assert output(source, mode="valgrind") == "1"
