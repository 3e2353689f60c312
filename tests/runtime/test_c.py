"""The runtime on its own: its C tests under the sanitizers, its warnings and its tables."""

import re
import subprocess
import sys
import unicodedata
from importlib.util import find_spec
from pathlib import Path

import pytest

from doxac.builtins.errors import VARIANTS
from tests.support import ROOT, needs

RUNTIME = ROOT / "runtime_c"
SOURCES = sorted(RUNTIME.glob("*.c"))
PROGRAMS = sorted(Path(__file__).parent.glob("*_test.c"))
STRICT = ["-std=gnu11", "-Wall", "-Wextra", "-Werror"]
SANITIZED = [*STRICT, "-O1", "-g", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"]


@pytest.fixture(scope="module")
def sanitized_objects(tmp_path_factory):
    path = tmp_path_factory.mktemp("runtime")
    subprocess.run(["gcc", *SANITIZED, "-c", *SOURCES], cwd=path, check=True)
    return sorted(path.glob("*.o"))


@needs("gcc")
@pytest.mark.parametrize("source", PROGRAMS, ids=lambda path: path.stem)
def test_under_the_sanitizers(source, sanitized_objects, folder):
    build = ["gcc", *SANITIZED, f"-I{RUNTIME}", source, *sanitized_objects, "-lm", "-o", "test"]
    folder.execute(*build).succeeded()
    # From malloc every block is watched; from the free lists the allocator itself is.
    for debug_heap in ("1", "0"):
        (folder / debug_heap).mkdir()
        env = {"DOXA_DEBUG_HEAP": debug_heap}
        folder.execute("sh", "-c", f"cd {debug_heap} && exec ../test", env=env).succeeded()


@needs("gcc")
def test_builds_without_warnings(folder):
    folder.execute("gcc", *STRICT, "-O2", "-fPIC", "-c", *SOURCES).succeeded()


@pytest.mark.skipif(not find_spec("ziglang"), reason="ziglang is not installed")
@pytest.mark.parametrize("target", ["aarch64-linux-musl", "aarch64-macos"])
def test_builds_for_other_machines(target, folder):
    zig = [sys.executable, "-m", "ziglang", "cc", "-target", target]
    folder.execute(*zig, *STRICT, "-c", *SOURCES).succeeded()


def test_unicode_tables_are_what_the_script_makes(folder):
    tables = (RUNTIME / "unicode_tables.h").read_text()
    if f"Unicode {unicodedata.unidata_version}." not in tables:
        pytest.skip("this Python has another version of Unicode")
    assert folder.execute(sys.executable, ROOT / "scripts/unicode_tables.py").succeeded() == tables


def test_errors_are_named_and_numbered_as_in_the_compiler():
    table = re.search(r"error_names\[\] = \{(.*?)\}", (RUNTIME / "panics.c").read_text(), re.S)[1]
    assert re.findall(r'"(\w+)"', table) == [variant.name for variant in VARIANTS]
