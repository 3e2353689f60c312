"""Whenever Ctrl-C or a request to end comes, doxac dies of it quietly and leaves nothing."""

import os
import select
import signal
import subprocess
import sys

import pytest

from tests.support import DOXAC, ROOT, SECONDS, environment

WAITER = """\
extern function fopen(a :: string, b :: string)
extern function sleep(s :: int)
function test_wait() { fopen("alive", "w"); sleep(200) }
test_wait()
"""

# Each of these is run before doxac's `main`, and raises SIGTERM at a moment that is hard to hit.
JUST_AFTER_A_START = """
start = subprocess.Popen.__init__
def start_and_signal(self, words, **options):
    start(self, words, **options)
    if words[0] == "a.doxa" or words[0].endswith("stopwatch"):
        input()
        signal.raise_signal(signal.SIGTERM)
subprocess.Popen.__init__ = start_and_signal
"""
IN_A_FINALISER = """
class Doomed:
    def __del__(self): signal.raise_signal(signal.SIGTERM)
def dispatch(words):
    process.scratch_folder()
    Doomed()
    return 0
main.dispatch = dispatch
"""
WHILE_CLEANING_UP = """
remove = shutil.rmtree
def signal_and_remove(*folder, **options):
    shutil.rmtree = remove
    signal.raise_signal(signal.SIGTERM)
shutil.rmtree = signal_and_remove
main.dispatch = lambda words: process.scratch_folder() and 0
"""
TWICE = f"""{WHILE_CLEANING_UP}
main.dispatch = lambda words: process.scratch_folder() and signal.raise_signal(signal.SIGINT)
"""


def rigged(prelude):
    imports = "import shutil, signal, subprocess\nfrom doxac.cli import main\n"
    return [sys.executable, "-c", f"{imports}process = main.process\n{prelude}\nmain.main()"]


@pytest.fixture
def start(folder):
    folder.write({"a.doxa": WAITER})
    os.mkfifo(folder / "alive")
    (folder / "scratch").mkdir()
    env, pipe = environment({"TMPDIR": folder / "scratch"}), subprocess.PIPE
    yield lambda *words: subprocess.Popen(words, cwd=folder.path, env=env, stdin=pipe, stderr=pipe)
    assert os.listdir(folder / "scratch") == []


def assert_gone(child, ending, pipe=None):
    assert child.wait(SECONDS) == -ending
    assert not pipe or select.select([pipe], [], [], SECONDS)[0], "the program still runs"
    assert child.stderr.read() == b""


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM], ids=lambda each: each.name)
@pytest.mark.parametrize("command", ["run", "test", "bench"])
def test_while_the_program_runs(command, ending, folder, start):
    with start(*DOXAC, command, "a.doxa") as child, open(folder / "alive") as pipe:
        child.send_signal(ending)
        assert_gone(child, ending, pipe)


@pytest.mark.parametrize("command", ["test", "bench"])
def test_before_anything_is_set_to_end_the_program(command, folder, start):
    words = [*rigged(JUST_AFTER_A_START), command, "a.doxa"]
    with start(*words) as child, open(folder / "alive") as pipe:
        os.write(child.stdin.fileno(), b"\n")
        assert_gone(child, signal.SIGTERM, pipe)


@pytest.mark.parametrize(
    "prelude", [IN_A_FINALISER, WHILE_CLEANING_UP, TWICE], ids=["finaliser", "clean-up", "twice"]
)
def test_at_an_awkward_moment(prelude, start):
    with start(*rigged(prelude)) as child:
        assert_gone(child, signal.SIGTERM)


def test_these_tests_pass_in_a_background_job(folder):
    """Such a job inherits SIGINT as ignored."""
    test = f"{__file__}::test_at_an_awkward_moment[twice]"
    words = [sys.executable, "-m", "pytest", "-p", "no:cacheprovider", "--rootdir", ROOT, test]
    result = folder.execute("sh", "-c", '"$@" & wait $!', "sh", *words, "--basetemp", "inner")
    assert result.status == 0, result.stdout
