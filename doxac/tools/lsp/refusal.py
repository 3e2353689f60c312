"""The error that answers a request."""

from __future__ import annotations

from lsprotocol import types as lsp


class Refusal(Exception):
    def __init__(self, code: lsp.ErrorCodes | lsp.LSPErrorCodes, message: str) -> None:
        self.code = code
        self.message = message
