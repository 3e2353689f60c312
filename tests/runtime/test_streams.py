"""The standard streams, whatever they lead to and however they are named."""

import os
import pty
import socket
import subprocess
import time
import tty
from contextlib import suppress
from pathlib import Path

import pytest

from tests.driver.toolchains import without_c_compiler
from tests.support import DOXAC, SECONDS, Folder, environment, needs

STREAMS = Path(__file__).with_name("streams.doxa")


@pytest.fixture(scope="module", params=["glibc", pytest.param("musl", marks=needs("zig"))])
def program(request, tmp_path_factory):
    folder = Folder(tmp_path_factory.mktemp("streams"))
    if request.param == "musl":
        folder.doxac("compile", "--static", STREAMS, env=without_c_compiler(folder)).succeeded()
    else:
        folder.doxac("compile", STREAMS).succeeded()
    return folder / "streams"


def terminal():
    screen, device = pty.openpty()
    tty.setraw(device)
    return screen, device


def wait_until_stuck(child):
    """Returns when the child has ended, or its first thread sleeps in a call on descriptors."""
    while child.poll() is None:
        place = Path(f"/proc/{child.pid}/wchan").read_text()
        state = Path(f"/proc/{child.pid}/stat").read_text().rpartition(") ")[2][0]
        if state == "S" and "futex" not in place:
            return
        time.sleep(0.01)


def through_a_full_channel(channel, command, stream, folder):
    """The status, and what is written to a `stream` that is full and does not block."""
    reader, writer = channel()
    os.set_blocking(writer, False)
    with suppress(BlockingIOError):
        while True:
            os.write(writer, bytes(512))
    env = environment({"NO_COLOR": "1"})
    with subprocess.Popen(command, cwd=folder.path, env=env, **{stream: writer}) as child:
        os.close(writer)
        wait_until_stuck(child)
        received = b""
        with suppress(OSError):  # A terminal's end of file is an error.
            while data := os.read(reader, 1 << 16):
                received += data
        os.close(reader)
        return child.wait(SECONDS), received.lstrip(b"\0").decode()


def from_a_slow_writer(command, first, rest):
    reader, writer = os.pipe()
    os.set_blocking(reader, False)
    os.write(writer, first)
    with subprocess.Popen(
        command, env=environment(), stdin=reader, stdout=subprocess.PIPE
    ) as child:
        wait_until_stuck(child)
        os.write(writer, rest)
        os.close(writer)
        os.close(reader)
        return child.communicate(timeout=SECONDS)[0]


@pytest.mark.parametrize("channel", [terminal, os.pipe], ids=lambda each: each.__name__)
class TestOutputThatDoesNotBlock:
    def test_a_programs_output(self, channel, program, folder):
        lines = "".join(f"line {n}\n" for n in range(1, 20_001))
        expected = lines + "." * 200_000 + "a\nb" * 50_000 + "end"
        done = through_a_full_channel(channel, [program, "flood"], "stdout", folder)
        assert done == (0, expected)

    def test_a_programs_errors(self, channel, program, folder):
        status, said = through_a_full_channel(channel, [program, "errors"], "stderr", folder)
        assert status == 1 and said.startswith("e" * 200_000 + "\n") and "panic: last words" in said

    @pytest.mark.parametrize(
        ("words", "stream"),
        [(["--help"], "stdout"), (["fmt", "-x"], "stderr"), (["fmt", "-"], "stdout")],
    )
    def test_doxacs_own(self, words, stream, channel, folder):
        folder.write({"long.doxa": f"# {'remark ' * 30_000}ends\n"})
        command = ["sh", "-c", 'exec "$@" < long.doxa', "sh", *DOXAC, *words]
        usual = folder.execute(*command)
        done = through_a_full_channel(channel, command, stream, folder)
        assert done == (usual.status, getattr(usual, stream))


def test_a_program_waits_for_input_that_does_not_block(program):
    assert from_a_slow_writer([program, "echo"], b"fir", b"st\nrest") == b"first|rest"


def test_doxac_waits_for_the_rest_of_a_source_that_does_not_block():
    assert from_a_slow_writer([*DOXAC, "-"], b"@print(1)\n", b"@print(2)\n") == b"12"


WRITTEN = "print\n@write\nprint\nwrite\nprint\nappend\nprint\ncopy\nprint\n"


@pytest.mark.parametrize(
    ("stream", "path"),
    [(1, name) for name in ("/dev/stdout", "/dev/fd/1", "/dev/fd/3", "link")]
    + [(2, name) for name in ("/dev/stderr", "/proc/self/fd/2")],
)
@pytest.mark.parametrize(("redirection", "kept"), [(">", ""), (">>", "earlier\n")])
def test_a_path_to_a_stream_continues_it(stream, path, redirection, kept, program, folder):
    folder.write({"log": "earlier\n", "copied": "copy\n"})
    (folder / "link").symlink_to("/dev/stdout")
    line = f'"$0" path {stream} {path} {stream}{redirection} log 3>&1'
    folder.execute("sh", "-c", line, program).succeeded()
    assert (folder / "log").read_text() == kept + WRITTEN


def test_a_path_reaches_a_stream_that_cannot_be_opened(program, folder):
    folder.write({"copied": "copy\n"})
    ours, theirs = socket.socketpair()
    with ours, theirs:
        subprocess.run([program, "path", "1", "/dev/stdout"], cwd=folder.path, stdout=theirs)
        theirs.close()
        assert ours.makefile().read() == WRITTEN


@pytest.mark.parametrize(("stream", "path"), [(1, "/dev/fd/1"), (2, "/dev/stderr")])
def test_doxacs_output_file_may_be_a_stream(stream, path, folder):
    folder.write({"log": "earlier\n", "main.doxa": "@println(1)\n"})
    words = ["compile", "--emit=ir", "main.doxa", "-o"]
    folder.execute("sh", "-c", f'"$@" {stream}>> log', "sh", *DOXAC, *words, path).succeeded()
    assert (folder / "log").read_text() == "earlier\n" + folder.doxac(*words, "-").succeeded()
