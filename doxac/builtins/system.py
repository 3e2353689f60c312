"""The built-ins for input, output and processes, and those that end a program."""

from doxac import __version__
from doxac.builtins.errors import READ, WRITE, errors
from doxac.builtins.lowering import Inline, Runtime
from doxac.builtins.record import Builtin, Form, T
from doxac.types import FALSE, INT, NEVER, NOTHING, STRING, TETRA, Array, Type, Variant, union

_WORDS = Array(STRING)
_INPUT = errors("UnexpectedEOF ReadFailed")
_EXEC = errors("ExecError SecurityError")


def _line_forms(name: str) -> tuple[Form, Form]:
    return Form({"value": T}, NOTHING, Inline(name)), Form({}, NOTHING, Inline(name), given=b"")


def _reporting(parameters: dict[str, Type], symbol: str, failures: tuple[Variant, ...]) -> Form:
    """Gives `false` for an error that is not asked for, unless nothing would see that."""
    instead = dict.fromkeys(failures, FALSE)
    return Form(parameters, TETRA, Runtime(symbol), failures, instead=instead, must_be_used=True)


INPUT_AND_OUTPUT = [
    Builtin(
        "@print print_inline",
        "Writes the printed form to standard output, which is buffered.",
        Form({"value": T}, NOTHING, Inline("print")),
        example='@print(1)\n@print(" and 2\\n")',
        output="1 and 2",
    ),
    Builtin(
        "@println print",
        "Writes the printed form and a line end to standard output.",
        *_line_forms("println"),
        example='@println({"a": [1.0]})',
        output='{"a": [1.0]}',
    ),
    Builtin(
        "@eprint",
        "Writes the printed form to standard error, which is never buffered.",
        Form({"value": T}, NOTHING, Inline("eprint")),
        example='@eprint("low ink\\n")',
        output="low ink",
    ),
    Builtin(
        "@eprintln",
        "Writes the printed form and a line end to standard error.",
        *_line_forms("eprintln"),
        example='@eprintln("low ink")',
        output="low ink",
    ),
    Builtin(
        "@input",
        "One line of standard input without its line end. Unless the error is asked for, the "
        'end of input gives `""`.',
        Form({}, STRING, Runtime("dx_input"), _INPUT, instead={_INPUT[0]: b""}),
        example="var count is 0\ndo {\n    @input() else break\n    count += 1\n}\n"
        '@println("{count} lines")',
        output="0 lines",
    ),
    Builtin(
        "input",
        "As `@input`, but the end of input is an error like any other.",
        Form({}, STRING, Runtime("dx_input"), _INPUT),
        example='print(input() else "no input")',
        output="no input",
    ),
    Builtin(
        "@read",
        "A file's bytes, unchanged.",
        Form({"path": STRING}, STRING, Runtime("dx_read"), READ),
        example='@println(@read("absent.txt") else it.name)',
        output="FileNotFound",
    ),
    Builtin(
        "@write",
        "Creates or replaces a file, whole or not at all, and gives `true`. An error that is not "
        "asked for gives `false`, or panics if the result is dropped. It does not wait for the "
        "disk, so a loss of power can still damage the file. Text for `/dev/stdout` or "
        "`/dev/stderr` follows what was printed before.",
        _reporting({"path": STRING, "text": STRING}, "dx_write", WRITE),
        example='@write("note.txt", "hello")\n@println(@read("note.txt"))',
        output="hello",
    ),
    Builtin(
        "@exec",
        "Runs a command, waits, and gives its standard output and error together. A string runs "
        "in `/bin/sh`; a `string[]` is the program and its arguments, with no shell.",
        Form({"command": STRING}, STRING, Runtime("dx_exec_shell"), _EXEC),
        Form({"words": _WORDS}, STRING, Runtime("dx_exec_list"), _EXEC),
        example='@print(@exec(["echo", "$HOME stays as it is"]))',
        output="$HOME stays as it is",
    ),
    Builtin(
        "@spawn",
        "Starts a command as `@exec` does, without waiting, and gives `true`. An error that is "
        "not asked for gives `false`, or panics if the result is dropped.",
        _reporting({"command": STRING}, "dx_spawn_shell", _EXEC),
        _reporting({"words": _WORDS}, "dx_spawn_list", _EXEC),
        example='@println(@spawn(["./no-such-program"]))',
        output="false",
    ),
    Builtin(
        "@syscall",
        '`"exec"` gives the output, `"spawn"` the process id, `"getpid"` an `int`, `"getenv"` a '
        'string or `nothing`, and `"chdir"` `nothing`. No shell sees `arguments`. For an '
        "unset name `else` runs, with `SysError.NotFound`.",
        Form(
            {"name": STRING, "arguments": _WORDS},
            union((INT, STRING, NOTHING)),
            Inline("syscall"),
            errors("SysError SecurityError"),
        ),
        example='@println(@syscall("getenv", ["NO_SUCH_VARIABLE"]))',
        output="nothing",
    ),
]

CONTROL = [
    Builtin(
        "@assert",
        "Panics unless the condition holds. The message is evaluated only then. Without one, the "
        "panic shows the condition's text, and both values if it is a comparison.",
        Form({"condition": TETRA}, NOTHING, Inline("assert")),
        Form({"condition": TETRA, "message": STRING}, NOTHING, Inline("assert")),
        example='const n is 3\n@assert(n > 0, "{n} is not positive")\n@println("checked")',
        output="checked",
    ),
    Builtin(
        "@panic",
        "Writes the place and the message to standard error, and exits with status 1. It fits "
        "any type.",
        Form({"message": STRING}, NEVER, Inline("panic")),
        example='@println(@int("7") else @panic("not a number"))',
        output="7",
    ),
    Builtin(
        "@exit",
        "Flushes the output and ends the program at once, skipping any `defer`. It fits any type.",
        Form({"status": INT}, NEVER, Runtime("dx_exit")),
        example='defer @println("skipped")\n@println("done")\n@exit(0)',
        output="done",
    ),
    Builtin(
        "@version version",
        "The version of doxac that compiled the program.",
        Form({}, STRING, Inline("string"), given=__version__.encode()),
        example='@println(@version().split(".").len)',
        output="3",
    ),
]
