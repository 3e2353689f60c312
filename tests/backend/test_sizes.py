"""Programs at the documented limits build and run, with their memory capped."""

import pytest

from tests.support import DOXAC

DEEP, LONG, TABLE = 190, 5000, 50_000
KILOBYTES = 2_000_000


def series(count, pattern, between=""):
    return between.join(pattern.replace("#", str(n)) for n in range(count))


def doubling(levels):
    above = (f"struct S{n + 1} {{ a :: S{n}, b :: S{n} }}\n" for n in range(levels))
    return "struct S0 { x :: int }\n" + "".join(above)


def in_function(body, argument):
    return f"function f(x :: int) returns int {{\n{body}\n}}\n@println(f({argument}))"


PROGRAMS = {
    "nested brackets": (in_function(f"return {'(x + ' * DEEP}1{')' * DEEP}", 2), "381"),
    "nested arrays": (f'const a is {"[" * DEEP}1{"]" * DEEP}\n@println("{{a}}".len)', "381"),
    "nested loops": (series(DEEP, "each i# in 1 to 1 {\n") + "@println(7)" + "}" * DEEP, "7"),
    "nested closures": (
        f"const f is {'function() { return ' * DEEP}7{'}' * DEEP}\n@println(f{'()' * DEEP})",
        "7",
    ),
    "nested defers, each with two exits": (
        in_function(
            "do { defer {\n" * 90
            + "@print(7)\n"
            + "}\nif x > 1 then break\nbreak }\n" * 90
            + "return x",
            1,
        ),
        "71",
    ),
    "a chain of else if": (
        in_function(series(LONG, "if x == # then return -#\nelse ") + "return 1", LONG - 1),
        "-4999",
    ),
    "a chain of arms": (
        in_function(f"return match x {{ {series(LONG, '# then -#, ')} else 1 }}", LONG - 1),
        "-4999",
    ),
    "a chain of operands": (in_function(f"return {series(LONG, 'x', ' + ')}", 3), "15000"),
    "a table of numbers": (f"const t is [{series(TABLE, '#', ',')}]\n@println(t[49999])", "49999"),
    "a table of entries": (
        "const t is {" + series(TABLE, '"k#": #', ",") + '}\n@println(t["k49999"])',
        "49999",
    ),
    "a struct of a thousand values": (
        doubling(10)
        + f"var s :: S10\nconst before is s\neach i in 1 to 30 {{ s{'.b' * 10}.x += i }}\n"
        + f'@println("{{s == before}} {{s == s}} {{s{".b" * 10}.x}}")',
        "false true 465",
    ),
}


def run_capped(folder, source):
    folder.write({"main.doxa": source + "\n"})
    capped = ["sh", "-c", f'ulimit -v {KILOBYTES}; exec "$@"', "sh"]
    return folder.execute(*capped, *DOXAC, "--no-cache", "main.doxa")


@pytest.mark.parametrize("title", PROGRAMS)
def test_within_the_limits(folder, title):
    source, expected = PROGRAMS[title]
    assert run_capped(folder, source).succeeded() == expected + "\n"


@pytest.mark.parametrize("use", ["var s :: S60", "var s :: S60[]", "var s :: nothing | S60"])
def test_a_struct_that_is_too_large_is_refused(folder, use):
    result = run_capped(folder, doubling(60) + use)
    lines = result.stderr.splitlines()
    assert (result.status, len(lines)) == (1, 4)
    assert lines[0].startswith("main.doxa:62:")
    assert lines[0].endswith(
        "error[E0807]: `S23` holds over 4,194,304 values, counting those of the structs in it"
    )
    assert lines[3] == (
        "help: keep large data in an array or a map, which a struct holds as one value"
    )


def test_a_large_struct_that_is_never_used_is_no_fault(folder):
    assert run_capped(folder, doubling(60) + "@println(1)").succeeded() == "1\n"
