"""Building under `ulimit -v`, where LLVM's library alone takes much of the allowance."""

from __future__ import annotations

import resource

from doxac.driver.errors import CommandError

LEAST_FOR_LLVM = 200_000_000
_M_ARENA_MAX = -8


def limit() -> int | None:
    """The bytes of address space that this process may have, if they are limited."""
    allowed = resource.getrlimit(resource.RLIMIT_AS)[0]
    return None if allowed == resource.RLIM_INFINITY else allowed


def share_one_heap() -> None:
    """glibc would set 64 MB aside for the heap of each thread."""
    if limit():
        import ctypes

        if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
            mallopt(_M_ARENA_MAX, 1)


def require_room_for_llvm() -> None:
    if (allowed := limit()) and allowed < LEAST_FOR_LLVM:
        raise CommandError("there is not enough memory to load LLVM", hint())


def hint() -> str:
    if not (allowed := limit()):
        return ""
    return (
        f"`ulimit -v` allows {allowed // 1_000_000} MB, which may be too little to compile; "
        "an executable from `doxac compile` needs much less"
    )
