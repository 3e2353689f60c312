"""The C runtime, built on first use: a shared library for the JIT, and objects for linking."""

from __future__ import annotations

import os
from collections.abc import Callable

from doxac.driver import cache, process
from doxac.driver.c_target import BASELINE_SPELLINGS, CTarget, target_of
from doxac.driver.files import read_file, write_files
from doxac.driver.inputs import runtime_folder
from doxac.driver.toolchain import Tool, ToolError

# A section for each function lets the linker drop it.
C_FLAGS = [
    "-std=gnu11",
    "-O2",
    "-fPIC",
    "-fno-semantic-interposition",
    "-ffp-contract=off",
    "-ffunction-sections",
    "-fdata-sections",
    "-g0",
]
SYSTEM_LIBRARIES = ["-lm"]


class Runtime:
    """`library_path` is where the shared library lay in the cache when it was read, if it did.

    One runtime serves every `--cpu`. All that is linked with it must suit its `target`.
    """

    def __init__(
        self, library: bytes, objects: dict[str, bytes], target: CTarget, library_path: str = ""
    ) -> None:
        self.library = library
        self.objects = objects
        self.target = target
        self.library_path = library_path


def load_runtime(compiler: Tool, progress: Callable[[str], None]) -> Runtime:
    sources = _sources()
    digests = {name: cache.digest(text) for name, text in sources.items()}
    flags = [*C_FLAGS, *BASELINE_SPELLINGS]
    key = cache.key_of("runtime", digests, flags, compiler.identity, os.uname().machine)
    if entry := cache.load(key):
        objects, target = entry.details
        return Runtime(entry.payload, objects, CTarget(*target), entry.path)
    progress("building the runtime (once) for")
    try:
        runtime = _build(compiler, sources)
    except ToolError as error:
        error.message = f"cannot build doxac's runtime: {error.message}"
        error.help = "it needs a C compiler and the C library's headers; CC picks the compiler"
        raise
    cache.store(key, runtime.library, (runtime.objects, tuple(runtime.target)))
    return runtime


def _sources() -> dict[str, bytes]:
    folder = runtime_folder()
    paths = (os.path.join(folder, name) for name in sorted(os.listdir(folder)))
    return {os.path.basename(path): read_file(path) for path in paths if os.path.isfile(path)}


def _build(compiler: Tool, sources: dict[str, bytes]) -> Runtime:
    from concurrent.futures import ThreadPoolExecutor

    target = target_of(compiler)
    baseline = target.baseline_flags
    folder = process.scratch_folder()
    write_files(folder, sources)
    stems = [name.removesuffix(".c") for name in sources if name.endswith(".c")]

    def compile_file(stem: str) -> str:
        compiler.run([*C_FLAGS, *baseline, "-c", f"{stem}.c", "-o", f"{stem}.o"], folder)
        return f"{stem}.o"

    with ThreadPoolExecutor(min(os.cpu_count() or 1, 4)) as pool:
        objects = list(pool.map(compile_file, stems))
    compiler.run(["-shared", *baseline, "-o", "runtime.so", *objects, *SYSTEM_LIBRARIES], folder)
    built = {name: read_file(os.path.join(folder, name)) for name in objects}
    return Runtime(read_file(os.path.join(folder, "runtime.so")), built, target)
