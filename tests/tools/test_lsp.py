"""`doxac lsp`, through a real client. In a text, `‸` marks the cursor."""

import asyncio
import itertools
import subprocess

import pytest
import pytest_lsp
from lsprotocol import types as lsp
from pytest_lsp import ClientServerConfig, LanguageClient

from doxac.source import Source
from doxac.tools.lsp.positions import Positions
from tests.support import DOXAC, ROOT

pytestmark = pytest.mark.asyncio(loop_scope="module")

SHAPES = """\
# A rectangle.
public struct Rect {
    public w :: int
    secret :: int is 0
    public function square(side :: int) returns Rect { return $Rect { w is side } }
    public method widen(by :: int is 1) { this.w += by }
    method hide() { }
}
public enum Stance { Wide, Tall }
# The area, in square units.
public function area(r :: Rect) { return r.w * r.w }
function helper() { }
"""
PRELUDE = 'module geo from "./geo.doxa"\nvar r is geo.Rect.square(2)\nvar xs is [1]\n'


@pytest_lsp.fixture(scope="module", config=ClientServerConfig(server_command=[*DOXAC, "lsp"]))
async def client(lsp_client: LanguageClient):
    capabilities = pytest_lsp.client_capabilities("visual-studio-code")
    lsp_client.feature(lsp.CLIENT_REGISTER_CAPABILITY)(lambda params: None)
    await lsp_client.initialize_session(lsp.InitializeParams(capabilities))
    yield
    await lsp_client.shutdown_session()


class Editor:
    def __init__(self, client, folder):
        self.client, self.folder = client, folder
        self.opened = set()
        self.versions = itertools.count()

    def uri(self, name="main.doxa"):
        return name if ":" in name else (self.folder / name).as_uri()

    def type(self, text, name="main.doxa"):
        """Gives the document, and the cursor's position in UTF-16 units."""
        uri, version, clean = self.uri(name), next(self.versions), text.replace("‸", "")
        self.client.diagnostics.clear()
        if uri in self.opened:
            document = lsp.VersionedTextDocumentIdentifier(version, uri)
            changes = [lsp.TextDocumentContentChangeWholeDocument(clean)]
            self.client.text_document_did_change(lsp.DidChangeTextDocumentParams(document, changes))
        else:
            item = lsp.TextDocumentItem(uri, "doxa", version, clean)
            self.client.text_document_did_open(lsp.DidOpenTextDocumentParams(item))
            self.opened.add(uri)
        lines = text.partition("‸")[0].split("\n")
        position = lsp.Position(len(lines) - 1, len(lines[-1].encode("utf-16-le")) // 2)
        return lsp.TextDocumentIdentifier(uri), position

    def close(self, uri):
        self.opened.remove(uri)
        document = lsp.TextDocumentIdentifier(uri)
        self.client.text_document_did_close(lsp.DidCloseTextDocumentParams(document))

    async def diagnostics(self, name="main.doxa"):
        async with asyncio.timeout(120):
            while self.uri(name) not in self.client.diagnostics:
                await asyncio.sleep(0.01)
        return list(self.client.diagnostics[self.uri(name)])

    async def hover(self, text):
        found = await self.client.text_document_hover_async(lsp.HoverParams(*self.type(text)))
        return found and found.contents.value

    async def definition(self, text):
        params = lsp.DefinitionParams(*self.type(text))
        return await self.client.text_document_definition_async(params)

    async def completions(self, text):
        params = lsp.CompletionParams(*self.type(text))
        return {
            each.label: each for each in await self.client.text_document_completion_async(params)
        }

    async def formatting(self, text):
        params = lsp.DocumentFormattingParams(self.type(text)[0], lsp.FormattingOptions(2, False))
        return await self.client.text_document_formatting_async(params)


@pytest.fixture
def editor(client, tmp_path):
    folder = tmp_path / "my größe"
    folder.mkdir()
    (folder / "geo.doxa").write_text(SHAPES, encoding="utf-8")
    editor = Editor(client, folder)
    yield editor
    for uri in list(editor.opened):
        editor.close(uri)


def corners(range):
    return range.start.line, range.start.character, range.end.line, range.end.character


async def test_diagnostics_follow_the_text(editor):
    editor.type('const total is 1\r\n@println("😀" + toatl)\r\nfunction main() { }\r\n')
    error, warning = await editor.diagnostics()
    assert (error.code, error.severity) == ("E0102", lsp.DiagnosticSeverity.Error)
    assert error.message == "unknown name `toatl`\nhelp: did you mean `total`?"
    assert corners(error.range) == (1, 16, 1, 21)
    assert (warning.code, warning.severity) == ("W0102", lsp.DiagnosticSeverity.Warning)
    editor.type("const total is 1\n")
    assert await editor.diagnostics() == []


async def test_an_unsaved_change_reaches_the_files_that_import_it(editor):
    editor.type(PRELUDE)
    assert await editor.diagnostics() == []
    editor.type(SHAPES.replace("square(", "cube("), "geo.doxa")
    assert [each.message for each in await editor.diagnostics()] == [
        "`Rect` has no function `square`\n"
        "help: make one with `$Rect { … }`, or declare `function square` in it"
    ]


async def test_a_mistake_in_a_closed_import_is_shown_there_until_it_is_not_imported(editor):
    (editor.folder / "geo.doxa").write_text(SHAPES + "oops\n", encoding="utf-8")
    editor.type(PRELUDE)
    assert [corners(each.range) for each in await editor.diagnostics("geo.doxa")] == [
        (12, 0, 12, 4)
    ]
    editor.type("")
    assert await editor.diagnostics("geo.doxa") == []


async def test_a_buffer_that_is_no_file(editor):
    editor.type("import math from @std()\nmath.sqrt(true)", "untitled:Untitled-1")
    assert [each.code for each in await editor.diagnostics("untitled:Untitled-1")] == ["E0201"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('@println("😀😀 {x‸s}")', "var xs :: int[]"),
        ("var li‸nes is []\nlines.push(1.5)", "var lines :: float[]"),
        ("var v :: int | string\nv as int then @println(‸v)", "var v :: int\n"),
        ("xs.pop() else @println(i‸t)", "const it :: nothing"),
        ("xs.map(function(‸n) => n)", "var n :: int"),
        ("geo.ar‸ea(r)", "function area(r :: Rect) returns int\n```\n\nThe area, in square units."),
        ("r.wi‸den()", "method Rect.widen(by :: int is 1)"),
        ("r.‸w", "w :: int"),
        ("var s :: geo.Re‸ct", "struct Rect { w :: int, secret :: int }\n```\n\nA rectangle."),
        ("@po‸p(xs)", "last whole character. Errors: `EmptyCollection`."),
        ("xs.so‸rt()", "Sorts in place"),
        ("de‸fer xs.pop()", "```doxa\ndefer\n```\n\nRuns a statement when its block is left"),
        ("a‸lias Row is int[]", "Gives a type another name."),
        ("var n :: i‸nt", "A signed whole number"),
        ("xs.m‸ap(function(n) => n)", "A new array of what"),
        ('const s is "wh‸ile"', "```doxa\nstring\n```"),
        ('const (n, (_, na‸me)) is (1, (2, "a"))', "const name :: string"),
        ("var ps is [(1, r)]\neach (n, re‸ct) in ^ps {}", "var rect :: Rect"),
        ("const pa‸ir is (1, xs)", "const pair :: (int, int[])"),
        ("const n is xs.at(0)\nif n != nothing then @println(‸n + 1)", "const n :: int\n"),
        ("const n is xs.at(0)\nif n != nothing then @println(‸n)", "const n :: int | nothing"),
        ("IOError.E‸OF", "The input has ended."),
        ("const half is xs[0] ‸/ 2", "```doxa\nfloat\n```"),
    ],
)
async def test_hover(editor, text, expected):
    assert expected in await editor.hover(PRELUDE + text)


async def test_hover_over_nothing(editor):
    assert await editor.hover("# a ‸comment\n") is None
    assert await editor.hover("# ‸if only\n") is None
    assert await editor.definition("@pri‸ntln(1)") is None


@pytest.mark.parametrize(
    ("text", "file", "expected"),
    [
        ('const s is "😀"; const n is 1; @println(‸n)', "main.doxa", (3, 23, 3, 24)),
        ("function f(xs :: int) { return x‸s }", "main.doxa", (3, 11, 3, 13)),
        ("const (a, b) is (1, 2); @println(‸b)", "main.doxa", (3, 10, 3, 11)),
        ("geo.are‸a(r)", "geo.doxa", (10, 16, 10, 20)),
        ("ge‸o.area(r)", "geo.doxa", (0, 0, 0, 0)),
        ("r.w‸ += 1", "geo.doxa", (2, 11, 2, 12)),
        ("r.‸widen()", "geo.doxa", (5, 18, 5, 23)),
        ("const s :: geo.Stance is .Ta‸ll", "geo.doxa", (8, 27, 8, 31)),
        ('import Sta‸nce from "./geo.doxa"', "geo.doxa", (8, 12, 8, 18)),
    ],
)
async def test_definition(editor, text, file, expected):
    found = await editor.definition(PRELUDE + text)
    assert (found.uri, corners(found.range)) == (editor.uri(file), expected)


async def test_definition_in_the_standard_library(editor):
    found = await editor.definition("import io from @std()\nio.prin‸tln('a')")
    path = ROOT / "doxac" / "std" / "io" / "io.doxa"
    assert found.uri == path.as_uri()
    assert "function println(" in path.read_text("utf-8").splitlines()[found.range.start.line]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("r.‸", "w widen"),
        ("r.wi‸\n@println(1)", "w widen"),
        ("@println(geo.area(r.‸", "w widen"),
        ('@println("😀 {r.‸', "w widen"),
        ("if r.‸", "w widen"),
        ("if r.‸ {\n}", "w widen"),
        ("each n in 1 to r.‸\n@println(1)", "w widen"),
        ("function f(rects :: geo.Rect[]) {\n    each one in rects {\n        one.‸", "w widen"),
        ("struct P {\n    x :: int\n    method m() {\n        this.‸\n    }\n}", "x m"),
        ("const pair is (1, r)\npair[1].‸", "w widen"),
        ("each (n, one) in [(1, r)] {\n    one.‸", "w widen"),
        ("geo.‸", "Rect Stance area"),
        ("var s :: geo.‸", "Rect Stance area"),
        ("geo.Rect.‸", "square"),
        ("geo.Stance.‸", "Wide Tall"),
        ("const s :: geo.Stance is .‸", "Wide Tall"),
        ("match geo.Stance.Wide {\n    .‸\n}", "Wide Tall"),
        ("import host from @std()\nhost.is‸", "abi arch isLinux isMac isWindows os"),
        ("struct P { x :: int }\nconst p is $‸", "geo P"),
        ("# r.‸", ""),
        ('@println("r.‸")', ""),
        ("missing.‸", ""),
    ],
)
async def test_completion(editor, text, expected):
    assert list(await editor.completions(PRELUDE + text)) == expected.split()


async def test_completion_of_properties_and_builtins(editor):
    of_array = await editor.completions(PRELUDE + "xs.map(function(n) => n).‸")
    assert {"len", "push", "sort"} <= of_array.keys()
    assert "trim" not in of_array
    builtins = await editor.completions('const s is ("😀" + @pu‸')
    assert builtins["push"].detail == "@push(items :: T[], item :: T)"
    assert corners(builtins["push"].text_edit.range) == (0, 20, 0, 22)
    assert not [name for name in builtins if name.startswith("_")]


async def test_completion_of_the_names_in_scope(editor):
    text = (
        "function f(size :: int) {\n{ var ended is 1 }\nvar near is 1\nnear + ‸\nvar later is 1\n}"
    )
    found = await editor.completions(PRELUDE + text)
    assert {"size", "near", "xs", "f", "geo", "print", "MaxInt", "while"} <= found.keys()
    assert not {"ended", "later"} & found.keys()


async def test_symbols(editor):
    declarations = "const n is 1\nvar (a, (_, b)) is t\nvar broken is ("
    params = lsp.DocumentSymbolParams(editor.type(SHAPES + declarations)[0])
    found = await editor.client.text_document_document_symbol_async(params)
    assert [(each.name, each.kind.name) for each in found] == [
        ("Rect", "Struct"),
        ("Stance", "Enum"),
        ("area", "Function"),
        ("helper", "Function"),
        ("n", "Constant"),
        ("a", "Variable"),
        ("b", "Variable"),
    ]
    assert [each.name for each in found[0].children] == ["w", "secret", "square", "widen", "hide"]
    assert corners(found[1].children[1].selection_range) == (8, 27, 8, 31)


async def test_formatting(editor):
    (edit,) = await editor.formatting('if true {\r\n@println( "😀" )}')
    assert edit.new_text.startswith('if true {\r\n    @println("😀")')
    assert corners(edit.range) == (0, 0, 1, 17)
    assert not await editor.formatting("const n is 1\n")
    assert not await editor.formatting("const  n is (\n")


@pytest.mark.parametrize(("encoding", "units"), [("utf-8", 6), ("utf-16", 3), ("utf-32", 2)])
async def test_positions_in_each_encoding(encoding, units):
    source, positions = Source("", "first\né😀x"), Positions(encoding)
    assert positions.position(source, 8) == lsp.Position(1, units)
    assert positions.offset(source, lsp.Position(1, units)) == 8
    assert positions.offset(source, lsp.Position(0, 99)) == 5
    assert positions.offset(source, lsp.Position(9, 0)) == 9


async def test_the_server_ends_when_its_input_does():
    done = subprocess.run([*DOXAC, "lsp", "--stdio"], input=b"", capture_output=True, timeout=120)
    assert (done.returncode, done.stdout, done.stderr) == (1, b"", b"")
