"""A process that imports doxac once, and forks a copy of itself for each command.

Importing doxac and LLVM takes longer than compiling a small program, and there are thousands.
"""

import contextlib
import functools
import gc
import importlib
import os
import pickle
import pkgutil
import resource
import select
import signal
import subprocess
import sys
import tempfile
import threading

PRELOADED = ("syntax", "check", "builtins", "ir", "lower", "passes", "codegen", "driver")
# A miscompiled program must not take the machine with it.
LIMITS = {resource.RLIMIT_AS: 12 << 30, resource.RLIMIT_FSIZE: 1 << 30, resource.RLIMIT_CORE: 0}

_turn = threading.Lock()


def run(words, folder, variables, stdin, seconds):
    """Gives the status, standard output and standard error of `doxac WORDS`."""
    with _turn:
        server = _server()
        pickle.dump((words, folder, variables, stdin, seconds), server.stdin)
        server.stdin.flush()
        return pickle.load(server.stdout)


@functools.cache
def _server():
    command = [sys.executable, "-P", __file__]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)


def _serve():
    gc.disable()
    # A broken module should fail the tests that need it, with their own messages.
    with contextlib.suppress(Exception):
        _preload()
    while sys.stdin.buffer.peek(1):
        pickle.dump(_answer(*pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
        sys.stdout.flush()


def _preload():
    for name in ("cli.main", "cli.run", "cli.compile", "cli.check"):
        importlib.import_module(f"doxac.{name}")
    for name in PRELOADED:
        package = importlib.import_module(f"doxac.{name}")
        for module in pkgutil.walk_packages(package.__path__, f"doxac.{name}."):
            importlib.import_module(module.name)
    from doxac.source import Source
    from doxac.syntax import parse

    parse(Source("warm.doxa", "1\n"))


def _answer(words, folder, variables, stdin, seconds):
    with contextlib.ExitStack() as stack:
        streams = [stack.enter_context(tempfile.TemporaryFile()) for _ in range(3)]
        streams[0].write(stdin)
        streams[0].seek(0)
        child = os.fork()
        if child == 0:
            _be_doxac(words, folder, variables, streams)
        ending = os.pidfd_open(child)
        stack.callback(os.close, ending)
        if not select.select([ending], [], [], seconds)[0]:
            os.killpg(child, signal.SIGKILL)
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        for stream in streams:
            stream.seek(0)
        return status, streams[1].read(), streams[2].read()


def _be_doxac(words, folder, variables, streams):
    try:
        os.setpgid(0, 0)
        for number, stream in enumerate(streams):
            os.dup2(stream.fileno(), number)
        for kind, limit in LIMITS.items():
            with contextlib.suppress(ValueError):
                resource.setrlimit(kind, (limit, limit))
        os.chdir(folder)
        os.environ.clear()
        os.environ.update(variables)
        tempfile.tempdir = None
        sys.argv = ["doxac", *words]
        importlib.import_module("doxac.cli.main").main()
    except BaseException:
        sys.excepthook(*sys.exc_info())
    finally:
        os._exit(70)


if __name__ == "__main__":
    _serve()
