"""Builds a `zig` block or a .zig module into an object, and reports Zig's errors as ours.

Zig is given the user's code at the lines and columns where it stands in the user's file, followed
by a wrapper with the C ABI for each function. Zig's safety checks stay on, and one that fails is a
Doxa panic at the function that the program called.
"""

from __future__ import annotations

import os
import re

from doxac.check.interface import ZigUnit
from doxac.diagnostics import Diagnostic
from doxac.diagnostics.driver_codes import NO_ZIG, ZIG_ERROR
from doxac.driver import cache, process
from doxac.driver.c_target import CTarget
from doxac.driver.files import read_file, write_files
from doxac.driver.inputs import Inputs
from doxac.driver.link import Link, undefined_symbols
from doxac.driver.program_cache import host_cpu
from doxac.driver.settings import Settings
from doxac.driver.toolchain import GET_ZIG, Tool, ToolError
from doxac.source import Source, Span
from doxac.syntax.tree import ZigFunction
from doxac.syntax.zig import as_zig

_ROOT_NAME, _BLOCK_NAME = "doxa-root.zig", "doxa-block.zig"
_SLICE = "[]const u8"
_ROOT = """\
const std = @import("std");

const String = extern struct { word: u64, length: i64 };
extern fn dx_from_bytes(bytes: [*]const u8, length: usize) String;
extern fn dx_eprint(text: String) void;
extern fn dx_panic(site: ?[*:0]const u8, message: String) noreturn;
extern var dx_argument_count: usize;
extern var dx_argument_values: [*][*:0]u8;

pub const Slice = extern struct { bytes: [*]const u8, length: usize };
var site: ?[*:0]const u8 = null;
pub const panic = std.debug.FullPanic(report);

pub fn enter(place: [*:0]const u8) void {
    site = place;
    std.os.argv = dx_argument_values[0..dx_argument_count];
    // Writing nothing to standard error flushes what Doxa has printed so far.
    if (may_print) dx_eprint(.{ .word = 0, .length = 0 });
}

pub fn slice(text: []const u8) Slice {
    return .{ .bytes = text.ptr, .length = text.len };
}

fn report(message: []const u8, _: ?usize) noreturn {
    dx_panic(site, dx_from_bytes(message.ptr, message.len));
}
"""
_MENTIONED_FILE = re.compile(rb'@(?:import|embedFile)\s*\(\s*"([^"\\\0]+)"')
_MAY_PRINT = re.compile(rb"(?i)std(out|err)|print|write|\.log\.|Child")
_MESSAGE = re.compile(r"^(.+?):(\d+):(\d+): (error|note): (.*)$", re.MULTILINE)


def missing_toolchain(unit: ZigUnit) -> Diagnostic:
    message = f"`{unit.name}` is Zig code, and no Zig toolchain was found"
    return NO_ZIG.at(unit.span, message, f"put `zig` 0.15 on PATH, or {GET_ZIG}")


def build_units(
    units: list[ZigUnit],
    zig: Tool,
    compiler: Tool,
    target: CTarget,
    settings: Settings,
    inputs: Inputs,
) -> tuple[list[bytes], list[Diagnostic]]:
    objects, diagnostics = [], []
    for unit in units:
        files = _files_of(unit, inputs)
        try:
            objects.append(_build(zig, compiler, target, files, settings))
        except ToolError as error:
            diagnostics += _translate(error, unit, files)
    return objects, diagnostics


def _build(
    zig: Tool, compiler: Tool, target: CTarget, files: dict[str, bytes], settings: Settings
) -> bytes:
    flags = [
        *("-O", "ReleaseSafe", "-fPIC", "-ffunction-sections", "-lc", "--color", "off"),
        *("-target", f"{os.uname().machine}-linux-{target.libc}"),
        *("-mcpu", "native" if settings.cpu == "native" else "baseline"),
        "-fno-strip" if settings.debug_info else "-fstrip",
        # Zig's stack probe is in its support library.
        "-fno-stack-check",
    ]
    key = cache.key_of("zig", files, flags, zig.identity, compiler.identity, host_cpu())
    if entry := cache.load(key):
        return entry.payload
    folder = process.scratch_folder()
    write_files(folder, files)

    def build(*more_flags: str) -> bytes:
        zig.run(["build-obj", _ROOT_NAME, *flags, *more_flags, "-femit-bin=doxa-unit.o"], folder)
        return read_file(os.path.join(folder, "doxa-unit.o"))

    built = build()
    if _lacks_symbols(built, compiler, target):
        built = build("-fcompiler-rt")
    cache.store(key, built)
    return built


def _lacks_symbols(code: bytes, compiler: Tool, target: CTarget) -> bool:
    """Zig's support library has its own `memcpy` and `sin` too, which would displace libc's. So it
    is added only for what nothing else has, such as arithmetic on `f128`."""
    try:
        Link(compiler, [code], ["-shared", "-Wl,--no-undefined", *target.baseline_flags]).path()
    except ToolError as error:
        return any(not name.startswith("dx_") for name in undefined_symbols(error.output))
    return False


def _unit_name(unit: ZigUnit) -> str:
    """A module keeps its name, since the files that it imports may import it."""
    name = os.path.basename(unit.code.source.path)
    return name if name.endswith(".zig") else _BLOCK_NAME


def _files_of(unit: ZigUnit, inputs: Inputs) -> dict[str, bytes]:
    """All that Zig will read: the root, the unit, and the files beside it that it mentions."""
    code, name = unit.code, _unit_name(unit)
    padding = "\n" * (code.line - 1) + " " * (code.column - 1)
    wrappers = [_wrapper(symbol, function) for symbol, function in unit.functions.items()]
    files = {name: "\n".join([padding + as_zig(code), *wrappers]).encode()}
    unread = [name]
    while unread:
        importer = unread.pop()
        for written in _MENTIONED_FILE.findall(files[importer]):
            other = os.path.normpath(os.path.join(os.path.dirname(importer), os.fsdecode(written)))
            path = os.path.join(os.path.dirname(code.source.path), other)
            if other not in files and not other.startswith(("/", "../")) and inputs.real_file(path):
                files[other] = inputs.source(path)
                unread.append(other)
    may_print = "true" if any(map(_MAY_PRINT.search, files.values())) else "false"
    ending = f"const may_print = {may_print};\ncomptime {{ _ = @import({_quoted(name)}); }}\n"
    return {**files, _ROOT_NAME: (_ROOT + ending).encode()}


def _wrapper(symbol: str, function: ZigFunction) -> str:
    """Its own names have spaces in them, because Zig lets no name hide another."""
    parameters, arguments = [], []
    for number, (_, kind) in enumerate(function.parameters):
        value, length = f'@"value {number}"', f'@"length {number}"'
        if kind == _SLICE:
            parameters.append(f"{value}: [*]const u8, {length}: usize")
            arguments.append(f"{value}[0..{length}]")
        else:
            parameters.append(f"{value}: {kind}")
            arguments.append(value)
    root, name = '@import("root")', function.name.span
    result, call = function.result, f"{name.text}({', '.join(arguments)})"
    if result == _SLICE:
        result, call = f"{root}.Slice", f"{root}.slice({call})"
    return (
        f"export fn @{_quoted(symbol)}({', '.join(parameters)}) {result} "
        f"{{ {root}.enter({_quoted(name.place)}); return {call}; }}"
    )


def _quoted(text: str) -> str:
    return '"' + "".join(f"\\x{byte:02x}" for byte in os.fsencode(text)) + '"'


def _translate(error: ToolError, unit: ZigUnit, files: dict[str, bytes]) -> list[Diagnostic]:
    """An error inside Zig's library moves to the first of its notes that is in the user's code."""
    found: list[Diagnostic] = []
    for name, line, column, severity, message in _MESSAGE.findall(error.output):
        span = _span_at(unit, files, os.path.normpath(name), int(line), int(column))
        if severity == "error":
            found.append(ZIG_ERROR.at(span or unit.span, f"Zig: {message}"))
        elif found:
            found[-1].notes.append(f"{span.place}: {message}" if span else message)
            if span and found[-1].span is unit.span:
                found[-1].span = span
    return found or [ZIG_ERROR.at(unit.span, f"cannot build `{unit.name}`: {error.message}")]


def _span_at(
    unit: ZigUnit, files: dict[str, bytes], name: str, line: int, column: int
) -> Span | None:
    """Zig counts a column in bytes, and we in characters."""
    source = unit.code.source
    if name not in files or name == _ROOT_NAME:
        return None
    if name != _unit_name(unit):
        source = Source.from_bytes(os.path.join(os.path.dirname(source.path), name), files[name])
    elif line > source.position(unit.code.end)[0]:
        return None
    if line > len(source.line_starts):
        return None
    before = files[name].split(b"\n")[line - 1][: column - 1].decode(errors="replace")
    start = source.line_starts[line - 1] + len(before)
    word = re.compile(r"@?\w*").match(source.text, start)
    return Span(source, start, word.end() if word else start)
