"""Options and fixtures for all the tests."""

import os
import signal

import pytest

pytest.register_assert_rewrite("tests.support")

from tests.support import CACHE, Folder  # noqa: E402

os.environ.update(DOXAC_VALIDATE="1", DOXAC_CACHE_DIR=str(CACHE))
for name in ("NO_COLOR", "DOXA_BACKTRACE", "DOXA_DEBUG_HEAP", "DOXAC_TRACEBACK"):
    os.environ.pop(name, None)

# A background job ignores Ctrl-C, and so would all that it starts. A handler is not inherited.
for ending in (signal.SIGINT, signal.SIGTERM):
    if signal.getsignal(ending) == signal.SIG_IGN:
        signal.signal(ending, lambda number, frame: None)


def pytest_addoption(parser):
    parser.addoption("--every-mode", action="store_true", help="run every case in every way")


@pytest.fixture
def folder(tmp_path):
    """An empty folder in which to write programs and run commands."""
    return Folder(tmp_path)


@pytest.fixture(params=["jit", "exe"])
def mode(request):
    """Runs a test once under the JIT and once as an executable."""
    return request.param
