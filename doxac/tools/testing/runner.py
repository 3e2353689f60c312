"""Runs one test in a process of its own, and says how it ended."""

from __future__ import annotations

import os
import re
import selectors
import subprocess
import time

from doxac.driver.process import describe_status
from doxac.nodes import node
from doxac.tools.testing.suite import CHOICE_VARIABLE, Test

KEPT_BYTES = 16 * 1024
_POLL_SECONDS = 0.05
_PANIC = re.compile(r"^(?:.*:\d+:\d+: |.*: )?panic: ", re.MULTILINE)
_VARIANT = re.compile(r"error: (\.\w+)\n\Z")


@node
class Outcome:
    """`failure` gives the place and the message, and is empty if the test passed."""

    failure: str
    stdout: str
    stderr: str
    seconds: float


def run_test(test: Test, time_limit: int) -> Outcome:
    start = time.monotonic()
    with subprocess.Popen(
        [test.span.source.path],
        executable=test.executable,
        env={**os.environ, CHOICE_VARIABLE: test.name, "DOXA_BACKTRACE": "1"},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
    ) as child:
        try:
            stdout, stderr = _collect(child, start + time_limit)
            status = child.wait(max(0.0, start + time_limit - time.monotonic()))
        except subprocess.TimeoutExpired:
            failure = f"{test.span.place}: stopped after {time_limit} s; `--timeout` allows more"
        else:
            failure, stderr = _explain(test, status, stderr)
        finally:
            child.kill()
    return Outcome(failure, stdout, stderr, time.monotonic() - start)


def _collect(child: subprocess.Popen[bytes], deadline: float) -> list[str]:
    """The ends of both streams. A process that the test left running is not waited for."""
    assert child.stdout and child.stderr
    tails = {child.stdout.fileno(): b"", child.stderr.fileno(): b""}
    with selectors.DefaultSelector() as selector:
        for descriptor in tails:
            selector.register(descriptor, selectors.EVENT_READ)
        while selector.get_map() and time.monotonic() < deadline:
            ended = child.poll() is not None
            ready = selector.select(0 if ended else _POLL_SECONDS)
            if ended and not ready:
                break
            for key, _ in ready:
                if data := os.read(key.fd, 1 << 16):
                    tails[key.fd] = (tails[key.fd] + data)[-KEPT_BYTES:]
                else:
                    selector.unregister(key.fd)
    return [
        ("…" if len(tail) == KEPT_BYTES else "") + tail.decode(errors="replace")
        for tail in tails.values()
    ]


def _explain(test: Test, status: int, stderr: str) -> tuple[str, str]:
    """The failure, and what is left of standard error without it."""
    if status == 0:
        return "", stderr
    if status > 0 and (panics := list(_PANIC.finditer(stderr))):
        start = panics[-1].start()
        return stderr[start:].rstrip("\n"), stderr[:start]
    if status == 1 and (variant := _VARIANT.search(stderr)):
        return f"{test.span.place}: returned {variant[1]}", stderr[: variant.start()]
    return f"{test.span.place}: {describe_status(status)}", stderr
