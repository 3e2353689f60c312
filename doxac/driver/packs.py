"""The many small things that a program's last builds made, kept together in one cache entry."""

from __future__ import annotations

import marshal
from itertools import islice
from typing import Any

from doxac.driver import cache

SPARE = 32  # items of earlier builds, so that undoing an edit finds its code


class Pack:
    """Plain data by the digest of what it was made from. With no `key` nothing is kept."""

    def __init__(self, key: str | None) -> None:
        self._key = key
        entry = cache.load(key) if key else None
        self._earlier: dict[bytes, Any] = marshal.loads(entry.payload) if entry else {}
        self._used: dict[bytes, Any] = {}
        self._has_grown = False

    def get(self, digest: bytes) -> Any:
        if digest in self._earlier:
            self._used[digest] = self._earlier.pop(digest)
        return self._used.get(digest)

    def put(self, digest: bytes, item: Any) -> None:
        self._used[digest] = item
        self._has_grown = True

    def save(self) -> None:
        if self._key and self._has_grown:
            spare = dict(islice(self._earlier.items(), SPARE))
            cache.store(self._key, marshal.dumps(self._used | spare))
