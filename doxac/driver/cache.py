"""A private, bounded store of things that doxac can always build again.

An entry is one file, named by its key:

    | payload | details, marshalled | the payload's size | digest of all that |

The payload comes first so that an executable or a shared library can be used where it lies. An
entry appears by a rename and is checked on every read, so races and kills need no locks, and a
damaged entry is a missing one. Nothing here but `clear` raises because of the disk.
"""

from __future__ import annotations

import marshal
import os
import stat
from _blake2 import blake2b  # What `hashlib` gives, without the time it takes to load OpenSSL.

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

MOST_BYTES = 256 << 20
MOST_ENTRIES = 1000

_FOLDER = "doxac-store"
_SUFFIX = ".entry"
_DIGEST_SIZE = 20
_LENGTH_SIZE = 8


class Entry:
    """`descriptor` is open on the very file that was checked, until the entry is dropped."""

    def __init__(self, path: str, descriptor: int, payload: bytes, details: Any) -> None:
        self.path = path
        self.descriptor = descriptor
        self.payload = payload
        self.details = details

    def __del__(self) -> None:
        os.close(self.descriptor)


def digest(data: bytes) -> bytes:
    return blake2b(data, digest_size=_DIGEST_SIZE).digest()


def key_of(*parts: object) -> str:
    """A name for the entry that depends on `parts`, which are plain data."""
    return digest(ascii(parts).encode()).hex()


def root() -> str:
    if chosen := os.environ.get("DOXAC_CACHE_DIR"):
        return os.path.abspath(chosen)
    base = os.environ.get("XDG_CACHE_HOME", "")
    return os.path.join(base if os.path.isabs(base) else os.path.expanduser("~/.cache"), "doxac")


def load(key: str) -> Entry | None:
    try:
        path = os.path.join(_private_folder(), key + _SUFFIX)
        with open(path, "rb", buffering=0) as file:
            data = file.read()
            body = data[:-_DIGEST_SIZE]
            if digest(body) != data[-_DIGEST_SIZE:] or not _is_private(os.fstat(file.fileno())):
                return None
            size = int.from_bytes(body[-_LENGTH_SIZE:], "little")
            entry = Entry(path, os.dup(file.fileno()), body[:size], marshal.loads(body[size:]))
    except OSError:
        return None
    _mark_used(path)
    return entry


def store(key: str, payload: bytes, details: Any = None) -> None:
    body = payload + marshal.dumps(details) + len(payload).to_bytes(_LENGTH_SIZE, "little")
    try:
        folder = _private_folder(create=True)
    except OSError:
        return
    # A draft that a kill leaves behind is named as an entry is, so it is evicted as one.
    draft = os.path.join(folder, os.urandom(_DIGEST_SIZE).hex() + _SUFFIX)
    try:
        with open(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o700), "wb") as file:
            file.write(body + digest(body))
        os.replace(draft, os.path.join(folder, key + _SUFFIX))
        _evict(folder)
    except OSError:
        _remove(draft)


def clear() -> tuple[int, int]:
    """Removes the entries and nothing else. Gives their number and their size in bytes."""
    try:
        folder = _private_folder()
    except (FileNotFoundError, NotADirectoryError):
        return 0, 0
    entries = _entries(folder)
    for _, _, path in entries:
        try:
            os.unlink(path)
        except FileNotFoundError:
            continue
    return len(entries), sum(size for _, size, _ in entries)


def _private_folder(create: bool = False) -> str:
    """Entries are run, so they are kept only where nobody else can put one."""
    folder = os.path.join(root(), _FOLDER)
    if create:
        os.makedirs(root(), 0o700, exist_ok=True)
        os.makedirs(folder, 0o700, exist_ok=True)
    status = os.lstat(folder)
    if not (stat.S_ISDIR(status.st_mode) and _is_private(status)):
        raise PermissionError(0, "not a folder that only this user can write to", folder)
    return folder


def _is_private(status: os.stat_result) -> bool:
    return status.st_uid == os.geteuid() and not status.st_mode & (stat.S_IWGRP | stat.S_IWOTH)


def _entries(folder: str) -> list[tuple[float, int, str]]:
    """The time of last use, the size and the path of each entry."""
    found = []
    for item in os.scandir(folder):
        key = item.name.removesuffix(_SUFFIX)
        if key != item.name and len(key) == 2 * _DIGEST_SIZE and not key.strip("0123456789abcdef"):
            try:
                status = item.stat(follow_symlinks=False)
            except FileNotFoundError:
                continue
            if stat.S_ISREG(status.st_mode):
                found.append((status.st_mtime, status.st_size, item.path))
    return found


def _evict(folder: str) -> None:
    total = 0
    for count, (_, size, path) in enumerate(sorted(_entries(folder), reverse=True), 1):
        total += size
        if total > MOST_BYTES or count > MOST_ENTRIES:
            _remove(path)


def _mark_used(path: str) -> None:
    try:
        os.utime(path)
    except OSError:
        return


def _remove(path: str) -> None:
    try:
        os.unlink(path)
    except OSError:
        return
