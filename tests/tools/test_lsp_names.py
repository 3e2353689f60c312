"""References, rename, signature help and colours. `‸` is the cursor, and `«»` marks each result."""

import re

import pytest
from lsprotocol import types as lsp

from doxac.tools.lsp import semantic_tokens
from doxac.tools.lsp.client import Client
from doxac.tools.lsp.refusal import Refusal
from doxac.tools.lsp.server import HANDLERS, Server
from tests.tools.test_lsp_protocol import EXIT, SHUTDOWN, asking, errors, initialize, opened, talk

OFFSETS = {"signatureInformation": {"parameterInformation": {"labelOffsetSupport": True}}}


def plain(text):
    return re.sub("[‸«»]", "", text)


def position(text, offset):
    lines = re.split("\r?\n", plain(text[:offset]))
    return lsp.Position(len(lines) - 1, len(lines[-1].encode("utf-16-le")) // 2)


class Workspace:
    """A line `+++ NAME` starts another file. Only the one with the cursor is open."""

    def __init__(self, root, program):
        main, *others = re.split(r"(?m)^\+\+\+ (.*)\n", program)
        files = {"main.doxa": main, **dict(zip(others[::2], others[1::2], strict=True))}
        self.server = Server(Client({"textDocument": {"signatureHelp": OFFSETS}}), [root.as_uri()])
        self.marked = set()
        for name, text in files.items():
            (root / name).parent.mkdir(exist_ok=True)
            (root / name).write_bytes(plain(text).encode())
            uri = (root / name).as_uri()
            if "‸" in text:
                self.server.change(uri, plain(text), 1)
                self.document = lsp.TextDocumentIdentifier(uri)
                self.cursor = position(text, text.index("‸"))
            else:
                text = text.removeprefix("\ufeff")  # as an editor does when it loads a file
            for mark in re.finditer("«.*?»", text):
                corners = (position(text, offset) for offset in mark.span())
                self.marked.add(f"{uri} {lsp.Range(*corners)}")

    def ask(self, method, **more):
        params = lsp.METHOD_TO_TYPES[f"textDocument/{method}"][2]
        at = params(text_document=self.document, position=self.cursor, **more)
        return HANDLERS[f"textDocument/{method}"](self.server, at)

    def references(self, with_declaration=True):
        found = self.ask("references", context=lsp.ReferenceContext(with_declaration))
        return {f"{each.uri} {each.range}" for each in found}

    def renamed(self, new="fresh"):
        changes = self.ask("rename", new_name=new).changes
        assert all(edit.new_text == new for edits in changes.values() for edit in edits)
        return {f"{uri} {edit.range}" for uri, edits in changes.items() for edit in edits}


SHAPES = "struct A { %s :: int }\nstruct B { %s :: int }\nvar v :: A | B\n"
NAMES = {
    "a local, and not what hides it": 'var «‸n» is 1\n{ var n is «n»; n += 1 }\n@print("n {«n»}")',
    "a captured parameter": "function f(«n» :: int) { return function() => «‸n» + «n» }",
    "a narrowed variable": "var «v» :: int | string\n«v» as int then @print(«v»‸ + 1)",
    "a loop's variable": "each x at «i» in [1] { @print(«‸i») }\neach i in [1] { @print(i) }",
    "a part of a tuple": "var (a, («b», _)) is (1, (2, 3))\n(a, «b») is («‸b», a)",
    "a part of a loop's tuple": "each («k», v) in [(1, 2)] { @print(«‸k» + v) }",
    "a declared map": 'map «m» :: string returns int { else 0 }\n«‸m»["a"] += 1',
    "a constant as a pattern": "const «‸TOP» is 9\n3 match { «TOP» then 1, 0 to «TOP» then 2 }",
    "a size": "const «‸n» is 2\nstruct S { xs :: int[«n»] }\nvar ys :: S[«n»]",
    "a method": "struct S { method «m»() { this.«m»() } }\nfunction m() {}\n$S {}.«‸m»()",
    "a field": SHAPES % ("«‸x»", "x") + "@print($A { «x» is 1 }.«x» + $B { x is 1 }.x)",
    "a type": "struct «‸P» {}\ngroup G { «P» }\nvar p :: G.«P»[] is [$«P» {}]\nalias Q is «P»",
    "a variant": "enum E { «‸A», B }\nenum F { A }\nvar e is E.«A»\ne is .«A»\n"
    "e match { «A» then 1, E.B then F.A }",
    "a type parameter": "function f[«T»](x :: «‸T») returns «T»[] { return [x] }\n"
    "function g[T](x :: T) { f(x) }\ng(1)\ng(true)",
    "a template": "struct «Box»[T] { v :: T }\nvar b :: «‸Box»[«Box»[int]]\n$«Box» { v is 1 }",
    "a field of every instance": "struct Box[T] { «v» :: T, method get() { return this.«v» } }\n"
    '@print($Box { «v» is 1 }.«‸v»)\n$Box { «v» is "a" }.get()',
    "a local of unused generic code": "function f[T](«x» :: T) { @print(«‸x».size()) }",
    "importers that are not open": "public function «‸f»() {}\n"
    '+++ sub/a.doxa\nmodule m from "../main"\nm.«f»()\n'
    '+++ b.doxa\npublic import «f» from "main.doxa"\n'
    '+++ c.doxa\nimport «f» from "b.doxa"\n«f»()\n+++ d.doxa\nfunction f() {}\nf()',
    "an imported global": 'import «n» from "a"\n@print(«‸n»)\n+++ a.doxa\npublic var «n» is 1',
    "one importer's name for a module": 'module «g» from "a"\nmodule h from "a"\n'
    "var p :: «‸g».P is $«g».P {}\nvar q :: h.P\n"
    '+++ a.doxa\npublic struct P {}\n+++ b.doxa\nmodule g from "a"',
    "a module that is passed on": 'import «g» from "a"\nmodule a from "a"\n«‸g».f()\na.«g».f()\n'
    '+++ a.doxa\npublic module «g» from "b"\n+++ b.doxa\npublic function f() {}',
    "a name for the standard library": "module «std» from @std()\n«‸std».io.println(1)",
    "a zig block": "zig «Z» { fn f() void {} }\n«‸Z».f()",
    "UTF-16, CRLF and marks": '\ufeffpublic var «é» is "😀"; @print("😀{«‸é»}")\r\n«e\u0301»\r\n'
    '+++ a.doxa\n\ufeffimport «é» from "main"\r\n@print("😀" + «é»)\r\n',
    "beside an error": "var «‸n» is 1\nvar = (\n)\n@print(«n»)",
}


@pytest.mark.parametrize("case", NAMES)
def test_references_and_rename_find_every_use(case, tmp_path):
    workspace = Workspace(tmp_path, NAMES[case])
    assert workspace.references() == workspace.marked
    assert workspace.renamed() == workspace.marked


TIED = {
    "a field with the variable that it binds": SHAPES % ("«‸x»", "x")
    + "v match { A { «x» } then @print(«x»), B { x } then @print(x) }",
    "fields that share an arm": SHAPES % ("«x»", "«x»")
    + "v match { A { «‸x» }, B { «x» } then @print(«x») }",
    "members that generic code uses": "public struct A { public «‸x» :: int }\n"
    "public struct B { public «x» :: int }\nstruct C { x :: int }\n"
    "+++ get.doxa\npublic function get[T](of :: T) { return of.«x» }\n"
    '+++ use.doxa\nimport A, B from "main"\nimport get from "get"\nvar a :: A\nvar b :: B\n'
    "get(a) + get(b)",
}


@pytest.mark.parametrize("case", TIED)
def test_declarations_that_share_a_use_are_renamed_together(case, tmp_path):
    workspace = Workspace(tmp_path, TIED[case])
    assert workspace.renamed() == workspace.marked


def test_references_without_the_declaration_and_highlights(tmp_path):
    program = 'public var n is 1\n@print(«‸n»)\n+++ a.doxa\nimport «n» from "main"'
    workspace = Workspace(tmp_path, program)
    assert workspace.references(with_declaration=False) == workspace.marked
    assert [str(each.range) for each in workspace.ask("documentHighlight")] == [
        "0:11-0:12",
        "1:7-1:8",
    ]


def test_unsaved_text_wins_over_the_disk(tmp_path):
    workspace = Workspace(tmp_path, 'public var «‸n» is 1\n+++ a.doxa\nimport n from "main"')
    other = (tmp_path / "a.doxa").as_uri()
    workspace.server.change(other, '\nimport n from "main"', 1)
    assert workspace.renamed() == {*workspace.marked, f"{other} 1:7-1:8"}


@pytest.mark.parametrize(
    ("program", "new", "reason"),
    [
        ("var ‸n is 1", "match", "`match` is a reserved word"),
        ("var ‸n is 1", "2nd", "`2nd` is not a name"),
        ("var ‸n is 1", "", "is not a name"),
        ("var n is ‸1", "x", "no name here"),
        ("@print(‸MaxInt)", "x", "predefined"),
        ("@print([1].‸len)", "x", "predefined"),
        ("@int('1') else @print(‸it)", "x", "predefined"),
        ("import math from @std()\nmath.‸sqrt(1.0)", "x", "standard library"),
        ("import ‸math from @std()", "x", "standard library"),
        ("extern function ‸cbrt(x :: float) returns float", "x", "C function"),
        ("zig Z { fn f() void {} }\nZ.‸f()", "x", "Zig"),
        ("var ‸a is 1\nvar b is 2", "b", "at main.doxa:2, `b` is already declared"),
        (
            "var a is 1\n{ var ‸b is 2\n@print(a) }",
            "a",
            "`a` would mean something else at main.doxa:3",
        ),
        ("var ‸a is 1\n{ var b is 2\n@print(a) }", "b", "something else"),
        ("function ‸f(n :: int) {}\nprint(1)", "print", "something else"),
        ("var ‸n is 1\n@int('1') else @print(n)", "it", "something else"),
        ("enum E { A, B }\nconst ‸c is E.A\nE.A match { c then 1, else 2 }", "B", "something else"),
        ('public var ‸a is 1\n+++ b.doxa\nimport a from "main"\nvar b is 2', "b", "b.doxa:2"),
        (SHAPES % ("‸x", "z") + "var y is 1\nv match { A { x } then @print(y) }", "y", "else"),
        (SHAPES % ("x", "x") + "v match { A { x } then @print(‸x) }", "y", "rename the field"),
        ("var ‸n is 1\n@print(n +)", "m", "an error hides what `n` means at main.doxa:2"),
        (
            "struct S { ‸x :: int }\nfunction f[T](t :: T) { t.x }",
            "y",
            "generic code at main.doxa:2",
        ),
        (
            "struct S { ‸len :: int }\nfunction f[T](t :: T) { t.len }\nf([1])\nf($S { len is 1 })",
            "size",
            "for some types, at main.doxa:2, `len` is predefined",
        ),
    ],
)
def test_a_rename_is_refused(program, new, reason, tmp_path):
    with pytest.raises(Refusal) as caught:
        Workspace(tmp_path, program).renamed(new)
    assert reason in caught.value.message


CALLABLES = """\
function add(a :: int, b :: int is 1) returns int { return a + b }
struct S[T] { run :: function(int, int), method put[U](key :: U, item :: T) {} }
function use(s :: S[int], xs :: int[], f :: function(int) returns function(string)) {
%s
}
"""


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("add(‸)", "function add(«a :: int», b :: int is 1) returns int"),
        ("add(1, ‸", "function add(a :: int, «b :: int is 1») returns int"),
        ("if add([1, 2].len, (‸ {\n}", "«b :: int is 1»"),
        ("add(add(1, 2)‸, 3)", "«a :: int»"),
        ("add(1\nvar n is xs.at(‸", "T[].at(«index :: int»)"),
        ('@println("sum, {add(1, ‸', "«b :: int is 1»"),
        ('s.put("😀, (", ‸', "method S.put[U](key :: U, «item :: T»)"),
        ("@println(\n    s.put(\n        1,\n        ‸", "«item :: T»"),
        ("s.run(1, ‸", "function(int, «int»)"),
        ("f(‸", "function(«int») returns"),
        ("f(1)(‸", "function(«string»)"),
        ("xs.@push(‸", "@push(items :: T[], «item :: T»)"),
        ("xs.reduce(add, ‸", "«initial :: U»"),
        ("'a'.slice(‸", "string.slice(«"),
        ("xs.map(function(x) {\n‸\n})", None),
        ("add(1)‸", None),
        ("nosuch(‸", None),
        ("}\nfunction add(‸) {", None),
    ],
)
def test_signature_help(line, expected, tmp_path):
    found = Workspace(tmp_path, CALLABLES % line).ask("signatureHelp")
    if expected is None:
        assert found is None
        return
    signature = found.signatures[found.active_signature]
    label, (start, end) = signature.label, signature.parameters[signature.active_parameter].label
    assert expected in f"{label[:start]}«{label[start:end]}»{label[end:]}"


def colours(tmp_path, text):
    workspace = Workspace(tmp_path, text + "‸")
    params = lsp.SemanticTokensParams(workspace.document)
    data = HANDLERS[lsp.TEXT_DOCUMENT_SEMANTIC_TOKENS_FULL](workspace.server, params).data
    lines, line, column, found = re.split("\r?\n", text), 0, 0, []
    for down, right, size, type, bits in zip(*[iter(data)] * 5, strict=True):
        line, column = line + down, right + (0 if down else column)
        word = lines[line].encode("utf-16-le")[2 * column : 2 * (column + size)].decode("utf-16-le")
        marks = "".join(mark for at, mark in enumerate("!=@") if bits >> at & 1)
        found.append(f"{word}:{semantic_tokens.TYPES[type]}{marks}")
    return " ".join(found)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            '#!doxac\r\nconst n is 7 // 2 # half\r\n@print("😀{-n}\r\n!")',
            "#!doxac:comment const:keyword n:variable!= is:keyword 7:number //:operator 2:number "
            '# half:comment @print:function@ "😀:string {:operator -:operator n:variable= '
            '}:operator !":string',
        ),
        (
            "struct B[T] { v :: T, method m(k :: int) { k + this.v } }",
            "struct:keyword B:struct! T:typeParameter! v:property! :::operator T:typeParameter "
            "method:keyword m:method! k:parameter! :::operator int:type@ k:parameter +:operator "
            "this:keyword v:property",
        ),
        (
            "import io from @std()\nenum E { A }\nvar (e, _) is (E.A, [1].len) // a comment",
            "import:keyword io:namespace@ from:keyword @std:function@ enum:keyword E:enum! "
            "A:enumMember! var:keyword e:variable! _:variable is:keyword E:enum A:enumMember "
            "1:number len:property@ // a comment:comment",
        ),
        (
            'f(p.x, = $P\n"open\n/* a\nb',
            'f:function p:variable x:property =:operator $:operator P:struct "open:string '
            "/* a:comment b:comment",
        ),
    ],
)
def test_colours(text, expected, tmp_path):
    assert colours(tmp_path, text) == expected


GENERIC = """\
struct Stack[T] { items :: T[], method top() { const last is this.items[0]; return last } }
function first[T](xs :: T[]) returns T { return xs[0] }
const (a, (b, _)) is (first([1]), (first(["a"]), $Stack { items is [1.5] }.top()))
"""


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("(first([1", "(‸first([1", "function first[T](xs :: T[]) returns T"),
        ("$Stack", "$‸Stack", "struct Stack[T] { items :: T[] }"),
        ("returns T", "returns ‸T", "type parameter T"),
        ("xs[0]", "‸xs[0]", "var xs :: T[]"),
        ("this.items", "this.‸items", "items :: T[]"),
        ("items is", "‸items is", "items :: float[]"),
        ("return last", "return ‸last", "const last :: float\n\nIn one instance."),
        ("(b,", "(‸b,", "const b :: string"),
    ],
)
def test_hover_in_generic_and_tuple_code(old, new, expected, tmp_path):
    assert Workspace(tmp_path, GENERIC.replace(old, new)).ask("hover").contents.value == expected


def test_completion_outline_and_definition_in_generic_and_tuple_code(tmp_path):
    workspace = Workspace(tmp_path, GENERIC.replace("returns T", "returns ‸T"))
    assert {"T", "a", "b"} <= {each.label for each in workspace.ask("completion")}
    params = lsp.DocumentSymbolParams(workspace.document)
    outline = HANDLERS[lsp.TEXT_DOCUMENT_DOCUMENT_SYMBOL](workspace.server, params)
    assert [each.name for each in outline] == ["Stack", "items", "top", "first", "a", "b"]
    uses = "function f[T](t :: T) { t.‸x }\nf($A { x is 1 })\nf($B { x is 1 })"
    workspace = Workspace(tmp_path, SHAPES % ("«x»", "«x»") + uses)
    assert {f"{each.uri} {each.range}" for each in workspace.ask("definition")} == workspace.marked


def test_a_rename_over_the_wire(folder):
    folder.write({"sub/user.doxa": 'import n from "../lib"'})
    uri, hello = (folder / "lib.doxa").as_uri(), initialize()
    hello["params"]["rootUri"] = folder.path.as_uri()
    renames = [asking("rename", 0, 11, id, uri) for id in (2, 3)]
    renames[0]["params"]["newName"], renames[1]["params"]["newName"] = "m", "if"
    prepare = asking("prepareRename", 0, 11, uri=uri)
    sent = talk(folder, hello, opened("public var n is 1", uri), prepare, *renames, SHUTDOWN, EXIT)
    results = {each["id"]: each["result"] for each in sent if "result" in each}
    assert results[1]["end"] == {"line": 0, "character": 12}
    assert set(results[2]["changes"]) == {uri, (folder / "sub/user.doxa").as_uri()}
    assert errors(sent) == [(3, lsp.LSPErrorCodes.RequestFailed)]
