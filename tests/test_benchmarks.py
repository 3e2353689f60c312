"""Each benchmark is complete, and the suite holds both twins to the recorded output."""

import re
import shutil
import subprocess
import sys

import pytest

from tests.support import ROOT

FOLDER = ROOT / "benchmarks"
NAMES = sorted({it.stem for it in FOLDER.iterdir() if it.suffix in (".doxa", ".c", ".out")})
COSTLY_CALL = r"\b(malloc|calloc|realloc|qsort)\b"


@pytest.mark.parametrize("name", NAMES)
def test_a_benchmark_has_an_output_and_a_twin_that_says_what_it_uses(name):
    doxa, c, output = (
        (FOLDER / name).with_suffix(it).read_text("utf-8") for it in (".doxa", ".c", ".out")
    )
    comment, _, code = c.partition("\n#")
    assert output
    assert doxa.startswith("# Stresses ")
    assert comment.startswith("// Stresses ")
    assert set(re.findall(COSTLY_CALL, comment)) == set(re.findall(COSTLY_CALL, code))


@pytest.mark.parametrize(("recorded", "status"), [("7\n", 0), ("8\n", 1)])
def test_the_suite_fails_on_twins_that_agree_on_another_output(recorded, status, tmp_path):
    suite = shutil.copy(FOLDER / "suite.py", tmp_path)
    (tmp_path / "seven.doxa").write_text("@println(7)\n")
    (tmp_path / "seven.c").write_text('#include <stdio.h>\nint main(void) { puts("7"); }\n')
    (tmp_path / "seven.out").write_text(recorded)
    done = subprocess.run([sys.executable, suite, "--runs=1"], capture_output=True, text=True)
    assert done.returncode == status, done.stdout + done.stderr
    assert ("NAME.out: seven" in done.stdout) == bool(status)
