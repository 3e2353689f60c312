"""Deep recursion inside the compiler."""

import signal
import sys

import pytest

from doxac.stack import with_deep_stack

DESCEND = """
from doxac.stack import with_deep_stack
def descend(n):
    return n and 1 + sum(map(descend, [n - 1]))
"""


def depth(n):
    return n and 1 + sum(map(depth, [n - 1]))


def test_recursion_through_c_goes_deep_and_the_limit_comes_back():
    limit = sys.getrecursionlimit()
    assert with_deep_stack(lambda: depth(50_000)) == 50_000
    assert sys.getrecursionlimit() == limit


def test_an_exception_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        with_deep_stack(lambda: with_deep_stack(lambda: 1 / 0))


def test_little_address_space_gives_a_smaller_stack_and_no_crash(folder):
    limit = "import resource; resource.setrlimit(resource.RLIMIT_AS, (400 << 20, 400 << 20))"
    endless = "try: with_deep_stack(lambda: descend(-1))\nexcept RecursionError: print('stopped')"
    script = f"{limit}{DESCEND}print(with_deep_stack(lambda: descend(10_000)))\n{endless}"
    assert folder.execute(sys.executable, "-c", script).succeeded() == "10000\nstopped\n"


def test_ctrl_c_reaches_the_caller_while_the_work_goes_on(folder):
    script = f"""{DESCEND}
import os
def spin():
    os.kill(os.getpid(), {signal.SIGINT:d})
    while True: pass
try: with_deep_stack(spin)
except KeyboardInterrupt: print("interrupted")
"""
    assert folder.execute(sys.executable, "-c", script).succeeded() == "interrupted\n"
