"""The built-ins that only the standard library may call: each is one function of the runtime."""

from collections.abc import Mapping

from doxac.builtins.errors import READ, WRITE, errors
from doxac.builtins.lowering import Runtime
from doxac.builtins.record import Builtin, Form
from doxac.types import BYTE, INT, NOTHING, STRING, Array, Type, Variant

_FOLDER = errors("AlreadyExists NotDirectory DeviceError")
_CHANGE = WRITE + _FOLDER + errors("ReadFailed")
_PATH = {"path": STRING}
_TWO_PATHS = {"source": STRING, "target": STRING}
_COMMAND = {"command": STRING}


def _hidden(
    name: str,
    summary: str,
    parameters: Mapping[str, Type],
    result: Type,
    failures: tuple[Variant, ...] = (),
) -> Builtin:
    """`@_name`, which calls `dx_name`."""
    return Builtin(f"@_{name}", summary, Form(parameters, result, Runtime(f"dx_{name}"), failures))


BUILTINS = [
    _hidden("input_rest", "The rest of the input.", {}, STRING, errors("ReadFailed OutOfMemory")),
    _hidden("input_byte", "The next input byte.", {}, BYTE, errors("UnexpectedEOF ReadFailed")),
    _hidden("path_kind", "What a path is, as a `dx_path_kind`.", _PATH, INT),
    _hidden("target_kind", "What a path leads to, as a `dx_path_kind`.", _PATH, INT),
    _hidden("real_path", "The absolute path, with no links.", _PATH, STRING, READ + _FOLDER),
    _hidden("list_folder", "A folder's names, unsorted.", _PATH, Array(STRING), READ + _FOLDER),
    _hidden("append_file", "Adds to a file's end.", {**_PATH, "text": STRING}, NOTHING, WRITE),
    _hidden("touch", "Creates a file, or renews its time.", _PATH, NOTHING, WRITE),
    _hidden("copy_file", "Copies a file whole or not at all.", _TWO_PATHS, NOTHING, _CHANGE),
    _hidden("copy_link", "Makes a link with the same destination.", _TWO_PATHS, NOTHING, _CHANGE),
    _hidden("make_folder", "Makes one folder.", _PATH, NOTHING, _CHANGE),
    _hidden(
        "make_folder_like",
        "Makes one folder, no more open to others than `model`.",
        {**_PATH, "model": STRING},
        NOTHING,
        _CHANGE,
    ),
    _hidden("rename", "Moves a file or folder.", _TWO_PATHS, NOTHING, _CHANGE),
    _hidden("remove", "Removes a file, a link or an empty folder.", _PATH, NOTHING, _CHANGE),
    _hidden("arguments", "The command line, the program first.", {}, Array(STRING)),
    _hidden("shell_status", "A command's status.", _COMMAND, INT, errors("ExecError NotAllowed")),
    _hidden("shell_output", "What it prints.", _COMMAND, STRING, errors("ExecError NotAllowed")),
    _hidden("wall_clock", "Nanoseconds since 1970.", {}, INT),
    _hidden("steady_clock", "Nanoseconds on a clock that never goes back.", {}, INT),
    _hidden("sleep", "Waits.", {"seconds": INT, "milliseconds": INT}, NOTHING),
    _hidden("entropy", "64 bits that differ from run to run.", {}, INT),
    _hidden("host_os", "The operating system's name.", {}, STRING),
    _hidden("host_arch", "The processor family's name.", {}, STRING),
    _hidden("host_abi", "The C library family's name.", {}, STRING),
]
