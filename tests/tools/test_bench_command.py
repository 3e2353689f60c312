"""`doxac bench`. What depends on times is tested on made-up ones."""

import json
import sys
from xml.etree import ElementTree

from doxac.tools.bench import report
from doxac.tools.bench.entrants import Entrant
from tests.support import ROOT, needs

FILES = {
    "a.doxa": "var xs :: byte[40_000_000]\neach x in ^xs { x is 1 }\n@println(xs[@int(@input())])",
    "a.c": '#include <stdio.h>\nint main(void) { puts("0x01"); }\n',
    "input": "7\n",
}


def timed(name, *milliseconds, **rest):
    return Entrant(name, times=[each / 1000 for each in milliseconds], **rest)


@needs("cc")
def test_doxa_c_and_a_command_side_by_side(folder):
    folder.write(FILES)
    against = "printf '0x01\\n' # <b>&"
    words = ["--runs", "3", "--input", "input", "--json", "a.json", "--plot", "a.svg"]
    result = folder.doxac("bench", "a.doxa", "a.c", "--against", against, *words)
    assert all(name in result.succeeded() for name in ("a.doxa", "a.c", against, "peak memory"))
    assert "outputs differ" not in result.stdout
    assert result.stderr == ""

    doxa, c, command = json.loads((folder / "a.json").read_text())["results"]
    assert [len(each["seconds"]) for each in (doxa, c, command)] == [3, 3, 3]
    assert doxa["peak_memory_bytes"] > 40e6
    assert c["peak_memory_bytes"] < 10e6
    assert c["build_seconds"] > 0
    assert command["build_seconds"] is None
    assert {"a.doxa", "a.c", against} <= set(
        ElementTree.parse(folder / "a.svg").getroot().itertext()
    )


def test_runs_are_interleaved_after_the_warm_up(folder):
    commands = [f"--against=printf {name} >> log" for name in "ab"]
    folder.doxac("bench", *commands, "--runs=3", "--warmup=2").succeeded()
    assert (folder / "log").read_text() == "abba" + "abbaab"


def test_with_no_warm_up_every_run_counts_and_outputs_are_compared(folder):
    commands = [f"--against=printf {name} | tee -a log" for name in "ab"]
    said = folder.doxac("bench", *commands, "--runs=3", "--warmup=0").succeeded()
    assert sorted((folder / "log").read_text()) == list("aaabbb")
    assert "3 runs each" in said and "outputs differ" in said


def test_failures_and_different_outputs_are_told_and_the_rest_is_timed(folder):
    folder.write({"bad.doxa": "@println(missing)\n", "bad.c": "not C"})
    commands = [f"--against={text}" for text in ("echo 1", "echo 2", "echo no >&2; exit 3")]
    result = folder.doxac("bench", "bad.doxa", "bad.c", *commands, "--runs", "2")
    assert result.status == 1
    assert "bad.doxa:1:10: error[" in result.stderr
    assert "error: `bad.doxa` did not build\nerror: `bad.c` did not build" in result.stdout
    assert "exit 3` exited with status 3: no" in result.stdout
    assert "outputs differ: `echo 2` does not print what `echo 1` does" in result.stdout


def test_wrong_paths_are_reported_before_anything_runs(folder):
    folder.write(FILES)
    for words in (["gone.c"], ["--json", "no/a.json"], ["a.c", "--json=a.c"], ["--input=gone"]):
        assert folder.doxac("bench", "--against", "touch ran", *words).status == 1
    assert not (folder / "ran").exists()


def test_the_table(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    slow = timed("python3 a.py", 1980, 2000, 2020, peak_bytes=12_300_000)
    fast = timed("a.doxa", 490, 500, 510, peak_bytes=1_500_000, build_seconds=0.25)
    assert report.as_text([slow, fast]).splitlines() == [
        "              median  spread  peak memory   build  ratio",
        "a.doxa        500 ms  ± 2.0%       1.5 MB  250 ms  1.00×  █████▎",
        "python3 a.py  2.00 s  ± 1.0%      12.3 MB       -  4.00×  █████████████████████",
        "",
        "3 runs each. `a.doxa` is 4.00× as fast as `python3 a.py`.",
    ]


def test_noise():
    close = [timed("a", 90, 100, 110), timed("b", 95, 104, 115)]
    assert "noise is larger than the difference between `a` and `b`" in report.as_text(close)
    assert "as fast as" not in report.as_text(close)
    assert report.warnings([timed("a", 10, 10, 11), timed("b", 20, 21, 90)]) == []
    assert report.warnings([timed("a", 1), timed("b", 9)]) == [
        "one run cannot tell a difference from noise"
    ]


def test_the_start_up_benchmarks_program_is_right(folder):
    script = "from benchmarks.startup import program_of; print(program_of(100), end='')"
    source = folder.execute(sys.executable, "-c", script, env={"PYTHONPATH": ROOT}).succeeded()
    folder.write({"main.doxa": source})
    assert source.count("\n") == 100
    assert folder.run().succeeded().split()[:2] == ["60", "67"]
