"""Room for deep recursion: a chain of 5,000 operators is a tree 5,000 levels deep."""

import _thread
import sys
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")

_MEBIBYTE = 1024 * 1024
# Only touched pages cost memory, but `ulimit -v` counts them all.
_STACK_SIZES = (512 * _MEBIBYTE, 128 * _MEBIBYTE, 32 * _MEBIBYTE, 8 * _MEBIBYTE)
# A generous share for a Python call that passes through C, so that the limit trips first.
_BYTES_PER_CALL = 1024
# For the second limit of Python 3.12 and 3.13, which counts each entry to the interpreter twice.
_COUNTS_PER_CALL = 2
_FIELDS_SEARCHED = 32
_PROBES = 100

_deep_threads: set[int] = set()


def with_deep_stack(work: Callable[[], T]) -> T:
    """Runs `work` on a thread with a large stack, and gives its result or raises its exception.

    The caller only waits, so Ctrl-C reaches it at once. If no thread can be started, `work` runs
    on the caller's stack, under the usual recursion limit.
    """
    if _thread.get_ident() in _deep_threads:
        return work()
    results: list[T] = []
    failures: list[BaseException] = []
    finished = _thread.allocate_lock()
    finished.acquire()

    def run(stack_size: int) -> None:
        _deep_threads.add(_thread.get_ident())
        try:
            _allow_calls(stack_size // _BYTES_PER_CALL)
            results.append(work())
        except BaseException as failure:
            failures.append(failure)
        finally:
            _deep_threads.discard(_thread.get_ident())
            finished.release()

    usual_limit = sys.getrecursionlimit()
    if not any(_start_thread(run, size) for size in _affordable_sizes()):
        return work()
    finished.acquire()
    if not _deep_threads:
        sys.setrecursionlimit(usual_limit)
    if failures:
        raise failures.pop()
    return results[0]


def _allow_calls(depth: int) -> None:
    sys.setrecursionlimit(max(sys.getrecursionlimit(), depth))
    if (3, 12) <= sys.version_info < (3, 14):
        _allow_calls_through_c(depth)


def _allow_calls_through_c(depth: int) -> None:
    """Python 3.12 and 3.13 also count the calls that pass through C, as `map` and `@cache` do.

    That allowance is fixed, whatever the stack's size. Its only setter adds one at a time, which is
    too slow for all of `depth`, but shows where in the thread's state the counter lies.
    """
    try:
        import ctypes
    except ImportError:
        return
    thread_state = ctypes.PYFUNCTYPE(ctypes.c_void_p)(("PyThreadState_Get", ctypes.pythonapi))
    add_one = ctypes.PYFUNCTYPE(None)(("Py_LeaveRecursiveCall", ctypes.pythonapi))
    fields = (ctypes.c_int * _FIELDS_SEARCHED).from_address(thread_state())
    before = fields[:]
    for _ in range(_PROBES):
        add_one()
    grown = [index for index, old in enumerate(before) if fields[index] == old + _PROBES]
    if len(grown) == 1:
        fields[grown[0]] += depth * _COUNTS_PER_CALL


def _affordable_sizes() -> list[int]:
    """Under `ulimit -v`, most of the address space is left to the heap and to LLVM."""
    import resource

    limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    if limit == resource.RLIM_INFINITY:
        return list(_STACK_SIZES)
    return [size for size in _STACK_SIZES if size * 12 <= limit]


def _start_thread(run: Callable[[int], None], stack_size: int) -> bool:
    usual_size = _thread.stack_size(stack_size)
    try:
        _thread.start_new_thread(run, (stack_size,))
    except (RuntimeError, MemoryError):
        return False
    finally:
        _thread.stack_size(usual_size)
    return True
