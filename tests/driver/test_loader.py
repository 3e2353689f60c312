"""Finding imported files. The language's side of modules is in tests/cases/modules.cases."""

import pytest

from doxac.check.interface import LoadError
from doxac.driver.inputs import Inputs
from doxac.driver.loader import FileLoader
from doxac.source import Source


@pytest.fixture
def load(folder, monkeypatch):
    monkeypatch.chdir(folder.path)
    folder.write({"main.doxa": "", "geo.doxa": "near", "far/geo.doxa": "far", "far/in/a.doxa": ""})
    main = Source("main.doxa", "")
    loader = FileLoader(main, Inputs())
    return lambda path, importer=main: loader.load(path, importer)


def test_one_file_is_one_source_however_it_is_reached(load, folder):
    (folder / "link.doxa").symlink_to("geo.doxa")
    ways = ["./geo.doxa", "far/../geo.doxa", "link.doxa", str(folder / "geo.doxa")]
    assert {load(way) for way in ways} == {load("geo.doxa")}
    assert load("geo.doxa").path == "geo.doxa"
    assert load("../main.doxa", load("far/geo.doxa")).path == "main.doxa"


def test_the_parent_of_a_linked_folder_is_the_real_parent(load, folder):
    (folder / "shortcut").symlink_to("far/in")
    assert load("../geo.doxa", load("shortcut/a.doxa")).text == "far"


def test_a_linked_script_imports_from_beside_the_real_one(folder):
    folder.write(
        {"tool/main.doxa": 'import n from "n.doxa"\n@print(n)', "tool/n.doxa": "pub const n = 4"}
    )
    (folder / "script").symlink_to("tool/main.doxa")
    assert folder.run("script").succeeded() == "4"


def test_std_is_never_a_folder_of_the_users(load, folder):
    folder.write({"std/io/io.doxa": "mine"})
    assert load("std/io/io.doxa").text != "mine"
    assert load("std/io/io.doxa").path == "std/io/io.doxa"
    assert load("./std/io/io.doxa").text == "mine"


@pytest.mark.parametrize(
    ("path", "message", "help"),
    [
        ("./goe.doxa", "cannot find the file `./goe.doxa`", "did you mean `./geo.doxa`?"),
        ("geoo", "cannot find the file `geoo`", "did you mean `geo.doxa`?"),
        ("x.doxa", "cannot find the file", "`x.doxa` and `modules/x.doxa`"),
        ("far", "`far` is a directory", "name a file"),
        ("std/net/net.doxa", "the standard library has no file", "io, math"),
        ("std/../__init__.py", "the standard library has no file", "io, math"),
        ("a\0b", "NUL", ""),
        ("x" * 5000, "cannot find the file", ""),
    ],
    ids=lambda value: repr(value)[:20],
)
def test_failures(path, message, help, load):
    with pytest.raises(LoadError) as caught:
        load(path)
    assert message in caught.value.message
    assert help in (caught.value.help or "")
