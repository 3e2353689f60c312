"""The programs in examples/, run as their headers say."""

import re
import zlib
from ctypes.util import find_library

import pytest

from tests.support import ROOT

EXAMPLES = ROOT / "examples"
DUPES = EXAMPLES / "dupes" / "main.doxa"


def test_showcase_draws_a_picture(folder):
    result = folder.run(EXAMPLES / "showcase.doxa")
    *picture, summary = result.succeeded().splitlines()
    assert result.stderr == ""
    assert [len(row) for row in picture] == [78] * 26
    assert set("".join(picture)) == set(" .:-=+*#%@")
    assert re.fullmatch(rf"{78 * 26 * 64} rays in [\d.]+ ms, with every check on", summary)


def test_dupes(folder):
    large = "x" * 3072
    contents = {"a": "same", "b/c": "same", "b/d": "other", ".e": "same", "f": large, "g": large}
    folder.write({f"tree/{name}": text for name, text in contents.items()})
    (folder / "tree/link").symlink_to("a")
    (folder / "tree/loop").symlink_to(".")
    folder.doxac("compile", DUPES, "-o", "dupes").succeeded()

    def dupes(*words):
        return folder.execute("./dupes", *words)

    large_set = "2 files of 3.0 KiB\n    tree/f\n    tree/g\n"
    small_set = "2 files of 4 B\n    tree/a\n    tree/b/c\n"
    assert dupes("tree").succeeded() == f"{large_set}{small_set}3.0 KiB in copies\n"
    assert dupes("--least", "5", "tree/").succeeded() == f"{large_set}3.0 KiB in copies\n"
    assert "3 files of 4 B\n    tree/.e\n" in dupes("--all", "tree").succeeded()
    assert dupes("tree/b", "tree/b").succeeded() == "no duplicates\n"
    assert dupes("--help").succeeded().startswith("usage: dupes")

    missing = dupes("absent")
    assert missing.status == 1 and missing.stderr.startswith("dupes: absent: ")
    for words in [(), ("--least", "many", "tree"), ("--frob", "tree")]:
        refused = dupes(*words)
        assert refused.status == 2 and "usage: dupes" in refused.stderr


@pytest.mark.skipif(not find_library("z"), reason="zlib is not installed")
def test_checksum_calls_zlib(folder, mode):
    data = bytes(range(256)) * 9
    folder.write({"data": data})
    how = {"mode": mode, "flags": ["--link", "z"], "args": ["data", "absent"]}
    result = folder.run(EXAMPLES / "checksum.doxa", **how)
    assert result.stdout == f"{zlib.crc32(data):08x} {zlib.adler32(data):08x} data\n"
    assert result.status == 1 and result.stderr.startswith("checksum: absent: ")
