"""The protocol's messages on a pair of streams: headers, an empty line, and then JSON."""

from __future__ import annotations

import json
import os
import re
import select
import time
from typing import BinaryIO

from doxac.driver.errors import CommandError

_LENGTH = re.compile(rb"(?im)^content-length:[ \t]*([0-9]{1,18})[ \t]*\r?$")
_END_OF_HEADERS = re.compile(rb"\r?\n\r?\n")
_CHUNK = 1 << 16


class Transport:
    def __init__(self, input: int, output: BinaryIO) -> None:
        self._input = input
        self._output = output
        self._unread = bytearray()

    def receive(self, deadline: float | None) -> bytes | None:
        """The next message's body, or None once `time.monotonic()` has reached `deadline`.

        Raises `EOFError` at the end of the input, also in the middle of a message.
        """
        while (body := self._take_message()) is None:
            patience = None if deadline is None else max(0, deadline - time.monotonic())
            if not select.select([self._input], [], [], patience)[0]:
                return None
            chunk = os.read(self._input, _CHUNK)
            if not chunk:
                raise EOFError
            self._unread += chunk
        return body

    def _take_message(self) -> bytes | None:
        gap = _END_OF_HEADERS.search(self._unread)
        if gap is None:
            return None
        length = _LENGTH.search(self._unread, 0, gap.start())
        if length is None:  # Nothing then says where the next message starts.
            raise CommandError(
                "a message to the language server has no valid `Content-Length` header",
                "`doxac lsp` is for an editor to start",
            )
        end = gap.end() + int(length[1])
        if len(self._unread) < end:
            return None
        body = bytes(self._unread[gap.end() : end])
        del self._unread[:end]
        return body

    def send(self, message: dict[str, object]) -> None:
        body = json.dumps({"jsonrpc": "2.0", **message}).encode()
        self._output.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self._output.flush()
