"""`doxac test`"""

import re

MATH = """\
import double from "lib.doxa"
var calls is 0
function test_double() { calls += 1; @assert(double(2) == 4 and calls == 1) }
function test_wrong() {
    @println("about to fail")
    calls?
    @assert(double(2) == 5, "2 doubled is {double(2)}")
}
function helper() { @panic("not a test") }
function test_alone() { calls += 1; @println("hidden"); @assert(calls == 1) }
entry function main() { @panic("not a test") }
"""
ENDINGS = """\
extern function abort()
extern function getenv(name :: string) returns string
function number(text :: string) returns int | NumberParseError { return @int(text) }
function test_exits() { @exit(3) }
function test_aborts() { abort() }
function test_hangs() { do { @println("again") } }
function test_returns_an_error() returns int | NumberParseError { return number("x") }
function test_returns_a_value() returns int | NumberParseError { return number("7") }
function test_knows_its_name() { @assert(getenv("DOXA_TEST") == "test_knows_its_name") }
"""
FILES = {
    "src/math_test.doxa": MATH,
    "src/lib.doxa": "public function double(n :: int) returns int { return 2 * n }\n",
    ".hidden/skipped_test.doxa": "not a program",
}


def without_times(text):
    return re.sub(r" in [\d.]+ s| \([\d.]+ s\)", "", text)


def test_a_failure_shows_its_place_message_and_output_and_the_rest_go_on(folder):
    folder.write(FILES)
    result = folder.doxac("test")
    assert (result.status, result.stderr) == (1, "")
    assert without_times(result.stdout) == (
        "ok    src/math_test.doxa  test_double\n"
        "FAIL  src/math_test.doxa  test_wrong\n"
        "      src/math_test.doxa:7:5: panic: assertion failed: 2 doubled is 4\n"
        "          in test_wrong, src/math_test.doxa:7:5\n"
        "      output:\n"
        "        about to fail\n"
        "      standard error:\n"
        "        [src/math_test.doxa:6:10] calls :: int is 0\n"
        "ok    src/math_test.doxa  test_alone\n"
        "\n2 passed, 1 failed\n"
    )


def test_selection_and_each_file_once(folder):
    folder.write(FILES)
    shown = folder.doxac(
        "test", "-k", "alone", "-k", "zzz", "src", "./src/math_test.doxa"
    ).succeeded()
    assert without_times(shown) == "ok    src/math_test.doxa  test_alone\n\n1 passed, 0 failed\n"


def test_every_way_to_end(folder):
    folder.write({"a_test.doxa": ENDINGS})
    result = folder.doxac("test", "--timeout", "2")
    failures = re.findall(r"(?m)^ +a_test\.doxa:(\d+):\d+: (.*)", result.stdout)
    assert failures == [
        ("4", "exited with status 3"),
        ("5", "was ended by signal 6 (Aborted)"),
        ("6", "stopped after 2 s; `--timeout` allows more"),
        ("7", "returned .ParseFailed"),
    ]
    assert "2 passed, 4 failed" in result.stdout
    assert len(result.stdout) < 100_000


def test_a_file_that_does_not_compile_fails_and_the_others_run(folder):
    folder.write({"a_test.doxa": "function test_a(n :: int) { }", "b_test.doxa": "fn test_b() { }"})
    result = folder.doxac("test")
    assert result.status == 1
    assert result.stderr.startswith("a_test.doxa:1:10: error[E0805]: the test `test_a` has param")
    assert "1 passed, 0 failed, 1 file did not compile" in result.stdout


def test_finding_no_test_is_an_error(folder):
    def refusal(*words):
        result = folder.doxac("test", *words)
        assert result.status == 1
        return result.stderr

    assert "no tests were found" in refusal()
    assert "there is no file or directory `src`" in refusal("src")
    folder.write(FILES)
    assert "no test has `zzz` in its name" in refusal("-k", "zzz")
    assert "no tests were found" in refusal("src/lib.doxa")
