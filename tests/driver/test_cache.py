"""The cache: it is used, it is never stale, and trouble with it only costs time."""

import os
import shutil
import stat
import subprocess
import sys

import pytest

from doxac.driver import cache, inputs, program_cache
from doxac.driver.settings import Settings
from tests.support import CACHE, DOXAC, environment

MAIN = 'import n from "n.doxa"\n@println(n)\n'
FILES = {"main.doxa": MAIN, "modules/n.doxa": "public const n is 1\n"}
KEY = cache.key_of("a test")


@pytest.fixture
def store(folder, monkeypatch):
    """A cache of the test's own, and the folder that its entries go in."""
    monkeypatch.setenv("DOXAC_CACHE_DIR", str(folder / "cache"))
    return folder / "cache" / "doxac-store"


def imported(folder, *words):
    """The modules that a command imports."""
    result = folder.execute(sys.executable, "-X", "importtime", "-m", "doxac", *words)
    result.succeeded()
    return {line.rpartition("|")[2].strip() for line in result.stderr.splitlines()}


def test_a_second_run_loads_no_compiler_and_no_cache_means_it(folder):
    folder.write(FILES)
    folder.doxac("run", "--no-cache", "main.doxa").succeeded()
    assert "doxac.check" in imported(folder, "main.doxa")
    heavy = {"doxac.check", "doxac.syntax", "llvmlite", "argparse", "subprocess", "typing"}
    assert not heavy & imported(folder, "main.doxa")
    assert "doxac.check" in imported(folder, "run", "--no-cache", "main.doxa")


def test_every_change_to_a_source_is_seen(folder):
    def edit(name, text):
        """Keeps the file's time, and in these edits its size."""
        before = (folder / name).stat()
        folder.write({name: text})
        os.utime(folder / name, ns=(before.st_atime_ns, before.st_mtime_ns))

    folder.write(FILES)
    assert folder.doxac("main.doxa").stdout == "1\n"
    edit("modules/n.doxa", "public const n is 2\n")
    assert folder.doxac("main.doxa").stdout == "2\n"
    edit("main.doxa", MAIN.replace("println(n)", "print(n+n)"))
    assert folder.doxac("main.doxa").stdout == "4"
    folder.write({"n.doxa": "public const n is 3\n"})
    assert folder.doxac("main.doxa").stdout == "6"
    (folder / "n.doxa").unlink()
    assert folder.doxac("main.doxa").stdout == "4"
    (folder / "modules/n.doxa").unlink()
    assert "cannot find the file" in folder.doxac("main.doxa").stderr


def test_a_file_that_appears_under_the_very_name_is_seen(folder):
    folder.write({"main.doxa": MAIN.replace("n.doxa", "n"), "n.doxa": "public const n is 1\n"})
    assert folder.doxac("main.doxa").stdout == "1\n"
    folder.write({"n": "public const n is 2\n"})
    assert folder.doxac("main.doxa").stdout == "2\n"


def test_two_equal_files_becoming_one_is_seen(folder):
    hello = '@print("loaded ")\n'
    main = 'module a from "a.doxa"\nmodule b from "b.doxa"\n'
    folder.write({"main.doxa": main, "a.doxa": hello, "b.doxa": hello})
    assert folder.doxac("main.doxa").stdout == "loaded loaded "
    (folder / "b.doxa").unlink()
    (folder / "b.doxa").symlink_to("a.doxa")
    assert folder.doxac("main.doxa").stdout == "loaded "


def test_options_and_the_typed_path_are_in_the_key(folder):
    folder.write({"a.doxa": "@print(MaxInt + @length(@input()))\n"})
    assert folder.doxac("run", "a.doxa", stdin="x").stderr.startswith("a.doxa:1:")
    assert folder.doxac("run", "./a.doxa", stdin="x").stderr.startswith("./a.doxa:1:")
    assert folder.doxac("run", "--overflow=wrap", "a.doxa", stdin="x").stdout == str(-(2**63))


def test_the_compiler_its_library_and_the_cpu_are_in_the_key(folder, monkeypatch):
    def key():
        return program_cache.CachedProgram("a.doxa", b"", Settings()).key

    folder.write({"doxac/a.py": "1", "doxac/std/io/io.doxa": "1", "runtime_c/a.c": "1"})
    monkeypatch.setattr(inputs, "PACKAGE", str(folder / "doxac"))
    keys = [key()]
    folder.write({"doxac/__pycache__/a.pyc": ""})
    assert key() == keys[0]
    for name in ("doxac/a.py", "doxac/std/io/io.doxa", "runtime_c/a.c"):
        folder.write({name: "22"})
        keys.append(key())
    monkeypatch.setattr(program_cache, "host_cpu", lambda: [b"another"])
    assert len({*keys, key()}) == 5


def test_warnings_are_repeated(folder):
    folder.write({"a.doxa": "function main() { }\n@exit(4)\n"})
    first, second = folder.doxac("a.doxa"), folder.doxac("a.doxa")
    assert "warning[W" in first.stderr
    assert first.status == 4
    assert second == first


def test_first_runs_at_once_then_damage_of_every_kind(folder, store):
    folder.write(FILES)
    command = [*DOXAC, "main.doxa"]
    racers = [
        subprocess.Popen(command, cwd=folder.path, env=environment(), stdout=subprocess.PIPE)
        for _ in range(3)
    ]
    assert [racer.communicate()[0] for racer in racers] == [b"1\n"] * 3
    assert len(list(store.iterdir())) == 3  # the runtime, the program and its units

    for entry in store.iterdir():
        entry.write_bytes(entry.read_bytes()[:3000])
    result = folder.doxac("main.doxa")
    assert (result.stdout, result.stderr) == ("1\n", "")
    assert "doxac.check" not in imported(folder, "main.doxa")

    for entry in store.iterdir():
        entry.chmod(0o400)
    assert folder.doxac("main.doxa").succeeded() == "1\n"


def test_a_cache_that_cannot_be_made_only_costs_time(folder):
    folder.write(FILES)
    result = folder.doxac("main.doxa", env={"DOXAC_CACHE_DIR": folder / "main.doxa" / "cache"})
    assert (result.status, result.stdout, result.stderr) == (0, "1\n", "")


def test_any_changed_byte_makes_an_entry_missing(store):
    cache.store(KEY, b"payload", {"details": (1, None)})
    entry = cache.load(KEY)
    assert (entry.payload, entry.details) == (b"payload", {"details": (1, None)})
    (path,) = store.iterdir()
    whole = path.read_bytes()
    for position in range(len(whole)):
        flipped = whole[:position] + bytes([whole[position] ^ 1]) + whole[position + 1 :]
        for damaged in (flipped, whole[:position]):
            path.write_bytes(damaged)
            assert cache.load(KEY) is None


def test_a_full_disk_keeps_nothing(folder, store):
    fill = (
        "import resource; from doxac.driver import cache\n"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))\n"
        "cache.store(cache.key_of(1), bytes(1000))"
    )
    folder.execute(sys.executable, "-B", "-c", fill).succeeded()
    assert list(store.iterdir()) == []


def test_it_is_private_and_distrusts_a_folder_that_is_not(store):
    cache.store(KEY, b"payload")
    for path in (store.parent, store, *store.iterdir()):
        assert stat.S_IMODE(path.stat().st_mode) == 0o700
    store.chmod(0o777)
    assert cache.load(KEY) is None


@pytest.mark.parametrize(("limit", "value"), [("MOST_BYTES", 3500), ("MOST_ENTRIES", 3)])
def test_it_is_bounded_and_keeps_what_was_used_last(limit, value, store, monkeypatch):
    monkeypatch.setattr(cache, limit, value)
    keys = [cache.key_of(number) for number in range(4)]
    for number, key in enumerate(keys[:3]):
        cache.store(key, bytes(1000))
        os.utime(store / f"{key}.entry", (number, number))
    cache.load(keys[0])
    cache.store(keys[3], bytes(1000))
    assert [cache.load(key) is not None for key in keys] == [True, False, True, True]


def test_clear_removes_only_entries(folder, store):
    assert folder.doxac("cache", "clear").succeeded().startswith("removed 0 entries")
    cache.store(KEY, b"payload")
    mine = ["cache/notes.txt", f"cache/{KEY}.entry", "cache/doxac-store/diary.entry"]
    folder.write(dict.fromkeys(mine, "mine"))
    assert folder.doxac("cache", "clear").succeeded().startswith("removed 1 entry")
    assert cache.load(KEY) is None
    assert all((folder / name).exists() for name in mine)


def test_clear_does_not_follow_a_link(folder, store):
    cache.store(KEY, b"payload")
    shutil.move(store, folder / "elsewhere")
    store.symlink_to(folder / "elsewhere")
    assert folder.doxac("cache", "clear").status == 1
    assert len(list((folder / "elsewhere").iterdir())) == 1


def test_cache_dir(folder):
    def place(**env):
        return folder.doxac("cache", "dir", env=env).succeeded().rstrip("\n")

    assert place() == str(CACHE)
    assert place(DOXAC_CACHE_DIR="here") == str(folder / "here")
    assert place(DOXAC_CACHE_DIR=None, XDG_CACHE_HOME="/x") == "/x/doxac"
    assert place(DOXAC_CACHE_DIR="", XDG_CACHE_HOME=None, HOME="/h") == "/h/.cache/doxac"
