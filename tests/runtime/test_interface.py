"""What the compiler believes about the runtime, held against runtime_c/doxa.h."""

import re

import pytest

from doxac.builtins.table import TOPICS
from doxac.codegen.runtime import (
    DENY_EXEC,
    IMMORTAL,
    MANY_RELEASED,
    RUNTIME_VARIABLES,
    SMALL_BLOCK,
    SPARE_BYTES,
)
from tests.support import ROOT, Folder, needs

HEADER = re.sub(r"/\*.*?\*/", "", (ROOT / "runtime_c" / "doxa.h").read_text(), flags=re.S)
WORDS = {
    "void": [],
    "int": ["i32"],
    "int64_t": ["i64"],
    "uint64_t": ["i64"],
    "double": ["double"],
    "dx_string": ["i64", "i64"],
    "dx_array": ["ptr", "i64"],
    "dx_retainer": ["ptr"],
    "dx_destructor": ["ptr"],
}

# What no built-in's example needs.
EVERYTHING_ELSE = """
import file, host, io, process, random, time from @std()
extern function strstr(text :: string, part :: string) returns string
struct Link { next :: nothing | Link }
var fixed :: int[2]
var zeros :: int[1000]
@println(zeros)
var either :: int[] | int is [1]
fixed is process.args().map(function(word) => word.len)
@assert(fixed[0] > 0)
if fixed[0] == 0 then unreachable
if fixed[1] == 0 then either is 0
@println([either[0], strstr("a", "b"), $Link { next is $Link { next is nothing } }])
@println([@exec(["true"]), @exec("true"), @spawn(["true"]), @spawn("true"), 0x01, 1.5])
var line is @input()
@push(line, "a") else @panic("no room")
each character in line { @eprint(character) }
@println([file.copyDir("a", "b"), file.delete("a", true), file.makeDir("a"), file.touch("a")])
@println([file.append("a", "b"), file.rename("a", "b"), io.readAll(), io.inputByte()])
@println([process.exec(""), process.execCapture(""), host.os(), host.arch(), host.abi()])
time.sleep(time.tick() + time.monotonic() + random.between(1, 2))
"""
ONLY_WHEN_OPTIMISED = 'each n in 1 to 99 { @println("number {n} of 99") }'


def words_of(declaration):
    return ["ptr"] if "*" in declaration else WORDS[declaration.split()[0]]


def header_signatures():
    pattern = r"^(?:_Noreturn )?(\w+ \*?)(dx_\w+)\((.*?)\);"
    return {
        name: (words_of(result), [w for one in parameters.split(",") for w in words_of(one)])
        for result, name, parameters in re.findall(pattern, HEADER, re.M | re.S)
    }


def types_in(text):
    """Leaves out quoted names, and the operands of constant expressions."""
    for part in (r'".*?"', r"\([^()]*\)", r"\([^()]*\)"):
        text = re.sub(part, "", text)
    return re.findall(r"(?:^|[\s{,])(ptr|double|float|i\d+)\b", text)


@pytest.fixture(scope="module")
def calls(tmp_path_factory):
    """The name, result and arguments of each call of the runtime, in a program of them all."""
    folder = Folder(tmp_path_factory.mktemp("interface"))
    examples = [builtin.example for topic in TOPICS.values() for builtin in topic]
    # Nothing after an exit is compiled.
    examples = [EVERYTHING_ELSE, *sorted(examples, key=lambda example: "@exit" in example)]
    folder.write({f"{number}.doxa": example for number, example in enumerate(examples)})
    imports = "".join(f'module m{n} from "./{n}.doxa"\n' for n in range(len(examples)))
    folder.write({"main.doxa": imports})
    folder.write({"hot.doxa": ONLY_WHEN_OPTIMISED})
    text = folder.doxac("compile", "-O0", "--emit=llvm", "-o", "-", "main.doxa").succeeded()
    text += folder.doxac("compile", "--emit=llvm", "-o", "-", "hot.doxa").succeeded()
    found = re.findall(r"\bcall ([^@\n]*)@(dx_\w+)\((.*)\)", text)
    return [(name, types_in(result), types_in(arguments)) for result, name, arguments in found]


def test_every_call_matches_the_header(calls):
    signatures = header_signatures()
    assert [call for call in calls if call[1:] != signatures.get(call[0])] == []


def test_every_function_in_the_header_is_called(calls):
    unused = set(header_signatures()) - {name for name, _, _ in calls}
    assert unused == {"dx_from_bytes"}  # which only a Zig function's result needs


def test_arguments_fit_in_registers():
    for name, (_, parameters) in header_signatures().items():
        assert sum(word != "double" for word in parameters) <= 6, name


@needs("gcc")
def test_constants_and_variables_agree(folder):
    facts = [f"DX_SMALL == {SMALL_BLOCK}", f"DX_IMMORTAL == {IMMORTAL}"]
    facts += [f"DX_MANY_RELEASED == {MANY_RELEASED}"]
    facts += [f"DX_DENY_EXEC == {DENY_EXEC}", f"DX_SPARE == {SPARE_BYTES}"]
    for name, type in RUNTIME_VARIABLES.items():
        words = re.match(r"\[(\d+) x", type)
        facts.append(f"sizeof {name} == 8 * {words[1] if words else 1}")
    checks = "".join(f'_Static_assert({fact}, "{fact}");\n' for fact in facts)
    folder.write({"facts.c": '#include "guest.h"\n' + checks})
    folder.execute("gcc", "-fsyntax-only", f"-I{ROOT / 'runtime_c'}", "facts.c").succeeded()
