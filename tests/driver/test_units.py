"""An edit compiles only what it changed, on every core, and leaves no worker behind."""

import os
import signal
import subprocess
import time
from pathlib import Path

import pytest

from doxac import backend
from doxac.driver.workers import on_every_core
from doxac.stack import with_deep_stack
from tests.check.support import check
from tests.driver.test_cache import imported
from tests.support import DOXAC, environment

SMALL_UNITS = {"DOXAC_UNIT_SIZE": "30"}
LIBRARY = """public const LIMIT is 3
public var calls is 0
public enum Kind { Low, High }
public function twice(n :: int) returns int { return n * 2 }
public function count(text :: string) returns int {
    var total is 0
    each word in text.words() { total += twice(word.len) + word.upper().len + word.lower().len }
    return total
}
public function kind(n :: int) returns Kind {
    @println("a kind of {n}, or {n + 1}, or {n + 2}, or {n + 3}")
    return if n > 1 then .High else .Low
}
"""
OTHER = """public function greet(name :: string) {
    each n in 1 to 2 { @println("hello {name.upper()} {name.lower()} {name.trim()} {n}") }
}
"""
MAIN = """module library from "library.doxa"
module other from "other.doxa"
other.greet("you")
each n in 1 to library.LIMIT { @println(library.twice(n) + library.calls) }
@println(library.count("a b"))
@println(library.kind(2))
library.calls += 1
"""


def keys(main=MAIN, library=LIBRARY, other=OTHER, size=30):
    program = check(f"{main}+++ library.doxa\n{library}+++ other.doxa\n{other}").program
    units = with_deep_stack(lambda: backend.to_units(program, backend.Options(unit_size=size)))
    return [unit.key for unit in units]


def changed(**files):
    """Which units must be compiled again. The top level's is number 0."""
    before = keys()
    return [number for number, key in enumerate(keys(**files)) if key not in before]


def test_a_small_program_is_one_unit_and_a_larger_one_several():
    assert len(keys(size=backend.UNIT_SIZE)) == 1
    assert len(keys()) == 4


def test_moving_code_or_adding_a_comment_changes_no_unit():
    moved = LIBRARY.replace("public function", "# a comment\n\npublic function")
    assert changed(library=moved, main=f"\n\n{MAIN}", other=f"\n{OTHER}") == []


def test_an_edit_inside_a_function_changes_only_its_unit():
    (unit,) = changed(other=OTHER.replace("hello", "goodbye"))
    assert unit != 0


def test_a_small_function_changes_the_units_that_have_a_copy():
    units = changed(library=LIBRARY.replace("n * 2", "n * 3"))
    assert len(units) == 2
    assert 0 in units


@pytest.mark.parametrize(
    ("old", "new"),
    [("LIMIT is 3", "LIMIT is 4"), ("Low, High", "High, Low"), ("return total", "return ++calls")],
    ids=["a constant", "a variant", "an effect"],
)
def test_a_fact_about_another_file_changes_the_unit_that_relies_on_it(old, new):
    assert 0 in changed(library=LIBRARY.replace(old, new))


def test_functions_that_pass_a_fixed_array_stay_together():
    fill = "var xs is [0, 0]\n" + "xs[1] += @length(@input())\n" * 4
    main = 'import make from "other.doxa"\n@println(make())\n'
    other = f"public function make() {{ {fill} return xs }}\n"
    assert len(keys(main, other=other)) == 1
    assert len(keys(main, other=other.replace("return xs", "xs.push(1); return xs"))) == 2


@pytest.mark.parametrize("command", ["compile", "test"])
def test_a_build_of_moved_code_needs_no_compiler_and_has_the_new_lines(folder, command):
    failing = 'function test_it() {\n    @assert(@input() == "x")\n}\ntest_it()\n'

    def build(blank_lines):
        folder.write({"a_test.doxa": "\n" * blank_lines + failing})
        words = ["-X", "importtime", "-m", "doxac", command, "a_test.doxa"]
        built = folder.execute(DOXAC[0], *words)
        ran = folder.execute("./a_test") if command == "compile" else built
        assert f"a_test.doxa:{blank_lines + 2}:5" in ran.stdout + ran.stderr
        return "llvmlite" in built.stderr

    assert [build(1), build(1000)] == [True, False]


def test_an_unchanged_file_is_not_parsed_again(folder):
    long = "".join(f"public const name{n} is {n}\n" for n in range(400))
    folder.write({"long.doxa": long, "main.doxa": 'import name7 from "long.doxa"\n@print(name7)'})
    assert "doxac.syntax.parser" in imported(folder, "compile", "main.doxa")
    assert "doxac.syntax.parser" not in imported(folder, "compile", "main.doxa")
    folder.write({"long.doxa": long.replace("name7 is 7", "name7 is 70")})
    assert folder.doxac("main.doxa").succeeded() == "70"


def test_a_bad_size_is_refused(folder):
    result = folder.doxac("run", "-e", "1", env={"DOXAC_UNIT_SIZE": "big"})
    assert (result.status, "DOXAC_UNIT_SIZE is `big`" in result.stderr) == (2, True)


several_cores = pytest.mark.skipif(len(os.sched_getaffinity(0)) < 2, reason="there is one core")


@several_cores
def test_jobs_are_shared_out_and_come_back_in_order():
    results = on_every_core(lambda job: (time.sleep(0.05), job, os.getpid()), range(10))
    assert [job for _, job, _ in results] == list(range(10))
    assert len({worker for _, _, worker in results}) > 1


@several_cores
def test_the_jobs_of_a_worker_that_dies_are_done_again():
    parent = os.getpid()

    def work(job):
        if os.getpid() != parent:
            os.kill(os.getpid(), signal.SIGKILL)
        time.sleep(0.02)
        return job

    assert on_every_core(work, range(6)) == list(range(6))


def children_of(pid):
    tasks = Path(f"/proc/{pid}/task").glob("*/children")
    return [int(child) for each in tasks for child in each.read_text().split()]


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
    except OSError:
        return False


@several_cores
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_no_worker_outlives_an_interrupted_build(folder, number):
    script = (
        "import time, doxac.backend, doxac.cli.main\n"
        "doxac.backend.compile_unit = lambda *_: print(flush=True) or time.sleep(100)\n"
        "doxac.cli.main.main()"
    )
    folder.write({"main.doxa": MAIN, "library.doxa": LIBRARY, "other.doxa": OTHER})
    command = [DOXAC[0], "-c", script, "compile", "--no-cache", "main.doxa"]
    with subprocess.Popen(
        command, cwd=folder.path, env=environment(SMALL_UNITS), stdout=subprocess.PIPE
    ) as build:
        assert build.stdout.read(2) == b"\n\n"
        workers = children_of(build.pid)
        build.send_signal(number)
        assert build.wait(30) == -number
        build.stdout.read()  # which ends once no worker holds the pipe
    deadline = time.monotonic() + 10
    while any(map(is_running, workers)) and time.monotonic() < deadline:
        time.sleep(0.01)
    assert workers
    assert not any(map(is_running, workers))
    assert not (folder / "main").exists()
