"""The warnings of `doxac.check.warnings`. `‸` marks where a program draws its only one.

A program with no mark is a correct one that looks like the mistake, and must draw none.
"""

import json

import pytest

from doxac.builtins.table import hidden_builtins
from doxac.check.expressions import calls
from doxac.diagnostics import Code, warning_codes
from doxac.diagnostics.catalogue import all_codes
from tests.check.support import HERE, MemoryLoader, check, messages
from tests.check.test_programs import calls_made, lines
from tests.support import ROOT
from tests.syntax import snapshots
from tests.test_docs import PAGES, examples

PRELUDE = """\
import file, io, process from @std()
struct P {
    x :: int is 0
    y :: int is 0
    tags :: int[] is []
    method bump() { this.x += 1 }
    method bump_twice() { this.bump(); this.bump() }
    method settle() { this.x += 1; if this.x > 9 then this.x is 0 }
    method pay(n :: int) { if n < 0 then @println("no") else this.x += n }
    method report() { this.x += 1; @println(this.x) }
    method next() returns int { this.x += 1; return this.x }
    method show() { @println(this.x) }
    method all_tags() returns int[] { return this.tags }
}
enum Snag { Jam, Tear }
function grow(^ns :: int[]) { ns.push(1) }
function fail(why :: string) { @eprintln(why); @exit(1) }
var ps is [$P { }]
var go is @input() == ""
const s is @input()
"""

DROPPED_ERRORS = """
‸file.write(s, s)
‸file.read(s)
function f() { ‸file.touch(s) }
if go then ‸file.touch(s)
if go then @println(1) else { ‸file.touch(s) }
match s { "a" then ‸file.touch(s), else {} }
each path in [s] { ‸file.touch(path) }
while go do ‸file.touch(s) { }
@int(s) else ‸file.touch(s)
const n is if go { ‸file.touch(s); 1 } else 2
function f() { return file.touch(s) }; ‸f()
‸f(); function f() { const n is @int(s) else return it; return n }
function f() returns int | ValueError.Overflow { return 1 }; ‸f()
struct Log { method save() returns nothing | IOError { } }; var log :: Log; ‸log.save()
const touch is file.touch; ‸touch(s)
const f :: function(string) is function(path) => ‸file.touch(path)
function println(text :: string) returns nothing | IOError { }; ‸println(s)
‸io.input()
const _ is file.touch(s)
file.touch(s) else {}
file.touch(s) as nothing then @println(1)
match file.touch(s) { else {} }
file.touch(s)?
const n is if go { file.touch(s) }
io.print(s); io.println(s); io.eprint(s); io.eprintln(s)
const say is io.println; say(s)
function f() { defer file.delete(s, false) }
function f() { defer { if go then file.delete(s, false) } }
function f() returns nothing | Snag { }; f()
var errors is [IOError.ReadFailed]; @pop(errors); errors.shift()
@write(s, s); @read(s); file.exists(s)
const results is [s].map(function(path) => file.touch(path))
const _ is file.copyDir(s, s)
"""

LOST_CHANGES = """
var rows is [(1, ps[0])]; each (n, p) in rows { ‸p.x += n }
var rows is [(1, ps[0])]; each (n, p) in ^rows { p.x += n }
var rows is [(1, 2)]; each row in rows { ‸row[1] += 1 }
var rows is [(1, 2)]; each (a, b) in rows { b += a; @println(b) }
function swap(a :: int, b :: int) { ‸(a, b) is (b, a) }
function swap(^a :: int, ^b :: int) { (a, b) is (b, a) }
function swap(xs :: int[]) { ‸(xs[0], xs[1]) is (xs[1], xs[0]) }
function swapped(xs :: int[]) { (xs[0], xs[1]) is (xs[1], xs[0]); return xs }
function least(a :: int, b :: int) { if b < a then (a, b) is (b, a); return a }
function f(p :: P) returns (float, P) { p.x += 1; return (1, p) }
function f(p :: P) { p.x += 1; return (1, p) == (1.0, ps[0]) }
function f(t :: (int, P)) { var (n, p) is t; ‸p.x is n }
each p in ps { ‸p.x += 1 }
each p in ps { ‸p.x is 1; p.y is 2 }
each p in ps { ‸p.x += p.y; p.y += p.x }
each p in ps { @println(p.x); ‸p.x++ }
each p in ps { if p.x > 0 { ‸p.x -= 1; continue }; @println(p) }
each p in ps { if go then ‸p.x is 1 else @println(p) }
each p in ps { each n in 1 to 3 { ‸p.x is p.x + n } }
each p in ps { ‸p is $P { } }
each p in ps { ‸@push(p.tags, 1) }
each p in ps { each tag in ^p.tags { ‸tag += 1 } }
each p in ps { ‸p.bump() }
each p in ps { ‸p.bump_twice() }
each p in ps { ‸p.settle() }
each p in ps { ‸p.pay(1) }
each p in ps { ‸p.next() }
each p in ps { defer ‸p.x += 1; @println(p) }
each p in ps { const f is function() => p.x; ‸p.x += 1; @println(f()) }
each row in [[1]] { ‸row[0] is 2 }
each row in [[1]] { ‸grow(^row) }
each v in {"a": 1} { ‸v += 1 }
each v in [1, "a"] { v as int then ‸v += 1 }
each c at i in s { if c == "a" then ‸i += 1 }
function f(xs :: int[]) { ‸xs.push(1) }
function f(xs :: int[]) { ‸xs.sort() }
function f(xs :: int[]) { ‸@pop(xs) }
function f(xs :: int[]) { xs.push(1); @println(xs); ‸xs.push(2) }
function f(xs :: int[]) { while go { ‸xs.push(xs.len) } }
function f(xs :: int[]) { if go { ‸xs.push(1); return }; @println(xs) }
function f(xs :: int[]) { for i while i < xs.len do i += 1 { ‸xs[i] *= 2 } }
function f(xs :: int[]) { each x at i in xs { ‸xs[i] is x * 2 } }
function f(xs :: int[]) { each x in ^xs { ‸x += 1 } }
function f(rows :: int[][]) { each row in ^rows { each x in ^row { ‸x is 0 } } }
function f(m :: map[string, int]) { ‸m[s] is 1 }
function f(n :: int) { ‸n += 1 }
function f(p :: P) { p.x += 1; ‸p.y is shown(p) }; function shown(p :: P) { p.show(); return 1 }
function f(text :: string) { ‸text += "!" }
struct Q { method fill(xs :: int[]) { ‸xs.push(1) } }
ps.map(function(p) { ‸p.x += 1 })
var p is ps[0]; ‸p.x += 1
function f() { const p is ps[0]; ‸p.bump() }
function f() { var p is ps.at(0) else return; ‸p.x is 1 }
function f(m :: map[int, P]) { var p is m[1] else return; ‸p.x is 1 }
function f(m :: map[int, P]) { m[1] as P then ‸it.x is 1 }
function f(v :: P | int) { match v { P { tags } then ‸tags.push(1), else {} } }
function f() { var tags is ps[0].all_tags(); ‸tags.push(1) }
function f() { while go { var p is ps[0]; @println(p); ‸p.x += 1 } }
each p in ^ps { p.x += 1 }
each p in ps { p.x += 1; @println(p.y) }
each p in ps { p.x += 1; ps.push(p) }
each p at i in ps { p.x += 1; ps[i] is p }
each p in ps { p.x += 1; if go then continue; p.show() }
each p in ps { defer @println(p); p.x += 1 }
each p in ps { defer @println(p); if go { p.x += 1; break } }
each p in ps { defer @println(p); defer p.x += 1 }
each p in ps { p.x += 1; const f is function() => p.x }
each p in ps { p.show() }
each p in ps { p.report() }
each p in ps { @println(p.next()) }
each p in ps { while p.x < 3 { p.x += 1 } }
each p in ps { p.x += 1; p? }
function f(^xs :: int[]) { xs.push(1) }
function f(xs :: int[]) returns int[] { return xs.push(1) }
function f(xs :: int[]) returns int { return @pop(xs) }
function f(xs :: int[]) returns int { xs.push(1); return xs.len }
function f(xs :: int[]) { while go { @println(xs); xs.push(1) } }
function f(xs :: int[]) { while xs.len < 3 { xs.push(1); @println(1) } }
function f(xs :: int[]) { each x in xs { if x > 0 then xs.push(x - 1); @println(x) } }
function f(xs :: int[]) { each x at i in xs { xs[i + 1] is x; @println(x) } }
function f(xs :: int[]) { xs.push(1); each x in ^xs { @println(1) } }
function f(xs :: int[]) { each x in ^xs { x += 1; @println(x) } }
function f(xs :: int[]) { do { if go { xs.push(1); break } }; @println(xs) }
function f(xs :: int[]) { const n is if go { xs.push(1); lift 1 } else return; @println(xs) }
function f(xs :: int[]) { { defer xs.push(1) }; @println(xs) }
function f(xs :: int[]) { defer @println(xs); if go { xs.push(1); return } }
function f(xs :: int[]) { xs.push(1); if go then f(xs); xs.pop() }
function f(seen :: tetra[]) { seen[0] is true; if go then f(seen); seen[0] is false }
function f(m :: map[int, int]) { for i while m.len < 3 do i += 1 { m[i] is 1; @println(i) } }
function f(n :: int) { for i while i < 3 do n += 1 { @println(n); continue } }
function f(n :: int) { n -= 1; @println(n); n -= 1 }
function f(n :: int) { n is 1; n is 2; @println(n) }
function f() { var xs is [1]; xs.push(2); var n is 0; n += 1 }
function f() { var p is ps.pop() else return; p.x += 1 }
var p is ps[0]; p.x += 1; entry function main() { @println(p) }
var p is ps[0]; function f(q :: P is p) { @println(q) }; f(); p.x += 1; f()
public var p is ps[0]; p.x += 1
var grid is [[1]]; each row in @copy(grid) { row[0] is 2 }; @println(grid)
var grid is [[1]]; function f(g :: int[][]) { g[0][0] is 2 }; f(@copy(grid)); @println(grid)
"""

CHARACTER_COUNTS = """
const (n, word) is (s.len, "a"); @println(s[‸n - 1])
const (n, word) is (@length(s), "a"); @println(s[n - 1])
s[‸s.len - 1]
s[‸s.index_of("=") + 1]
@slice(s, 0, ‸s.len - 1)
s.@slice(‸@div(s.len, 2), 1)
@slice(s, 0, ‸@min(s.len, 5))
const at_sign is s.index_of("@"); @slice(s, ‸at_sign + 1, @length(s) - at_sign - 1)
const n is s.len; const last is n - 1; s[‸last]
var end is s.index_of(" "); if end < 0 then end is @length(s); @slice(s, 0, ‸end)
const end is if go then s.len else 1; @slice(s, 0, ‸end)
var text is @input(); @remove(text, ‸text.len - 1)
var text is @input(); text is @slice(text, 0, ‸text.len - 1)
for i while i < s.len do i += 1 { s[‸i] }
for i while s.len > i + 1 do i += 1 { s[‸i]; s[i + 1] }
for i while i != s.len do i++ { const j is i; @slice(s, ‸j, 1) }
for i is s.len - 1 while i >= 0 do i -= 1 { s[‸i] }
for i is s.index_of("a") while i < @length(s) do i += 1 { s[‸i] }
for i is @find(s, "a") while i < s.len do i += 1 { s[‸i] }
each i in 0 to s.len - 1 { s[‸i] == s[s.len - 1 - i] }
exists i in 0 to s.len - 1 where s[‸i] == "a"
(0 to s.len - 1).map(function(i) => s[‸i])
var i is 0; while i < s.len and s[‸i] == " " { i += 1 }
var i is 0; while i < s.len { s[‸i++] }
var i is 0; while i < s.len and s.pick(i) != " " { i += 1 }; @slice(s, 0, ‸i)
var start is 0; while go { s[‸start]; start is s.index_of(",", start) + 1 }
function f(t :: string, i :: int) { if i >= t.len then return ""; return t[‸i] }
function f(t :: string) { const n is t.len; return function() => t[‸n - 1] }
const n is s.len; function f() { return s[‸n - 1] }
const words is s.words(); each w at k in words { words[k][‸words[k].len - 1] }
struct L { t :: string, i :: int, method m() { if this.i < this.t.len then this.t[‸this.i] } }
const t is "é"; t[‸t.len - 1]
var t is "a"; t += s; t[‸t.len - 1]
var t is "a"; function add(^u :: string) { u += s }; add(^t); t[‸t.len - 1]
s[@length(s) - 1]; s.pick(s.len - 1); s.slice(s.index_of("a")); @slice(s, @find(s, "a"), 1)
if s.len > 0 then s[0]
if s.index_of("a") >= 0 then @slice(s, 0, 1)
const xs is s.split(); for i while i < s.len do i += 1 { xs[i] }; s[0]
const t is @input(); for i while i < t.len do i += 1 { s[i] }
const t is @input(); s[t.len]; t[s.len]
var i is 0; while i < s.len { i += 1 }; i is 0; while i < @length(s) { s[i]; i += 1 }
for i while i < s.len do i += 1 { s.pick(i) }; for i while i < @length(s) do i += 1 { s[i] }
var n is s.len; n is @length(s); s[n - 1]
var t is s; const n is t.len; t is "-".repeat(n); t[n - 1]
var n is s.len; function recount() { n is @length(s) }; recount(); s[n - 1]
function f() { var n is s.len; measure(^n); s[n - 1] }; function measure(^n :: int) { n is 1 }
const ws is s.words(); var k is 0; const n is ws[k].len; k += 1; ws[k][n]
if s.len == @length(s) then s[s.len - 1]
const size is @length(s); if size > s.len then s[size - 1]
const b is @find(s, "a"); if b != s.index_of("a") then s[b]
s[@length(s.slice(0, s.index_of("a")))]
var offset is 0; for k while k < s.len do k += 1 { s[offset]; offset += @length(s.pick(k) else "") }
each c at i in s { s[i]; @println(s.len) }
const digits is "0123456789"; function f(n :: int) { return digits[n % digits.len] }
function f(n :: int) { const t is "{n}"; return t[t.len - 1] }
var t is ""; each n in 1 to 3 { t += "{n}, " }; @slice(t, 0, t.len - 2)
each w in "to be".words() { w[w.len - 1] }
const xs is [1]; xs[xs.len - 1]; @slice(xs, xs.index_of(1), 1)
"""

DEAD_STATEMENTS = """
function f() { const (a, b) is (1, @panic("no")); ‸@println(1) }
function f() { const (a, b) is if go then (1, 2) else @panic("no"); @println(a) }
function f() { return; ‸@println(1); @println(2); return; @println(3) }
function f() { if go then return else { return }; ‸const n is 1 }
function f(v :: Snag) { match v { .Jam then return, .Tear then @panic("") }; ‸1 + 2 }
function f(v :: int | string) { v as int then return else return; ‸io.println(s) }
function f() { { return }; ‸defer @println(1) }
function f() returns int { while true { if go then return 1 }; ‸return 0 }
function f() { unreachable; ‸@println(1) }
function f() { return; unreachable; ‸@println(1) }
function f(xs :: int[]) { return; ‸xs.push(1); file.touch(s); s[s.len] }
while go { break; ‸for i while i < 3 { } }
while go { continue; ‸map m { 1 is 2 } }
const n is if go { lift 1; ‸2 }
const f is function() { return; ‸@println(1) }
@exit(0); ‸ps[0].bump()
return; ‸@println(1)
do { }; ‸@println(1)
process.exit(0); ‸@println(1)
if go then fail(s) else fail(s); ‸@println(1)
function f() returns int { return 1; unreachable }
function f() returns int { do { }; unreachable }
function f() { if go then return; @println(1) }
function f() { if true then return; @println(1) }
function f() { while go { return }; each p in ps { return }; @println(1) }
function f() { do { if go then break }; @println(1) }
function f() { match s { "a" then return }; @println(1) }
function f() { @int(s) else return; go or return; @println(1) }
function f() { defer @exit(1); @println(1) }
function f() { const n is @int(s) else { if go then lift 1; return }; @println(n) }
function f() returns int { fail(s); return 0 }
function f() returns int { const n :: int is @panic("to do"); return n }
function f() returns int { @panic("to do") }; f(); @println(1)
function f() { if go then return; @exit(1) }; f(); @println(1)
function f() { f() }; f(); @println(1)
const n is @int(s) else { fail(s); 0 }
function f(v :: int) { v as int else { @println(it); return } }
const f is function() { return }; @println(1)
@exit(0); function f() { }; struct Q { }
@println(@panic(s) + 1)
"""

TABLES = {
    "W0910": DROPPED_ERRORS,
    "W0911": LOST_CHANGES,
    "W0912": CHARACTER_COUNTS,
    "W0913": DEAD_STATEMENTS,
}
CODES = [code for code in vars(warning_codes).values() if isinstance(code, Code)]


@pytest.mark.parametrize(
    ("id", "line"), [(id, line) for id in TABLES for line in TABLES[id].strip().splitlines()]
)
def test_where_a_warning_is_drawn(id, line):
    program = PRELUDE + line
    found = check(program.replace("‸", "")).diagnostics
    expected = [(id, program.index("‸"))] if "‸" in program else []
    assert [(each.code.id, each.span.start) for each in found] == expected, found


@pytest.mark.parametrize(("program", "expected"), snapshots.parameters(HERE / "warnings.txt"))
def test_the_words_of_a_warning(program, expected):
    assert messages(program) == expected


@pytest.mark.parametrize("code", CODES, ids=lambda code: code.id)
def test_the_example_of_a_code_draws_that_warning(code):
    assert [diagnostic.code for diagnostic in check(code.example).diagnostics] == [code]


def test_a_warning_changes_nothing_and_reaches_json(folder):
    folder.write({"main.doxa": warning_codes.UNREAD_COPY.example})
    result = folder.run()
    assert (result.status, result.stdout) == (0, "[1, 2]\n")
    assert "main.doxa:2:24: warning[W0911]" in result.stderr
    (found,) = json.loads(folder.doxac("check", "--format", "json", "main.doxa").succeeded())
    assert (found["code"], found["severity"]) == ("W0911", "warning")
    assert "each price in ^prices" in found["help"]


def test_the_manual_lists_every_warning():
    manual = (ROOT / "docs" / "warnings.md").read_text(encoding="utf-8")
    assert [id for id in all_codes() if id.startswith("W") and f"\n## {id}" not in manual] == []


def diagnostics_of(files, main):
    loader = MemoryLoader({**files, "main.doxa": files[main]})
    loader.loaded["main.doxa"].path = main
    return check("", loader).diagnostics


@pytest.mark.parametrize("folder", ["examples", "benchmarks"])
def test_our_own_programs_draw_no_warning(folder):
    files = {str(path): path.read_text("utf-8") for path in (ROOT / folder).rglob("*.doxa")}
    assert files
    assert [found for main in files for found in diagnostics_of(files, main)] == []


def test_the_standard_library_would_draw_no_warning(monkeypatch):
    """It is never examined, so here it is made to pass for a user's code."""
    monkeypatch.setattr(MemoryLoader, "is_standard", lambda self, source: False)
    monkeypatch.setattr(calls, "AT_BUILTINS", calls.AT_BUILTINS | hidden_builtins())
    assert check("module std from @std()").diagnostics == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_manual_draws_only_the_warnings_that_it_shows(page):
    for files, main, output in (example.values for example in examples(page)):
        drawn = [each.code.id for each in diagnostics_of(files, main) if not each.is_error]
        assert [id for id in drawn if f"warning[{id}]" not in (output or "")] == [], files[main]


SHAPES = {
    "copies": lambda n: (
        "const a is [1]\n"
        + lines(n, "var b# is a\nif a.len > # then b#.push(1)")
        + "\n"
        + lines(n, "@println(b#)")
    ),
    "counts": lambda n: (
        "const s is @input()\n"
        + lines(n, "const n# is s.len\nfor i while i < n# do i += 1 { s.pick(i); s[0] }")
    ),
    "deferred": lambda n: (
        f"function f(xs :: int[]) {{\n{lines(n, 'defer @println(xs); if xs.len > # then return')}"
        "\nxs.push(1)\n}"
    ),
    "methods": lambda n: (
        f"struct S {{ x :: int\n{lines(n, 'method m#() { this.m%(); this.m%() }')}\n"
        f"method m{n}() {{ this.x += 1; @println(this.x) }} }}\nfunction f(s :: S) {{ s.m0() }}"
    ),
    "defaults": lambda n: (
        lines(n, "function f#(a :: int is f%(), b :: int is f%()) returns int { return a }")
        + f"\nfunction f{n}() returns int {{ return 0 }}\n@println(f0())"
    ),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_work_is_linear(shape):
    check("@println(1)")  # the parser's tables load once
    assert calls_made(SHAPES[shape](200)) < 4.4 * calls_made(SHAPES[shape](50))
