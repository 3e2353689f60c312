"""One session with an editor: which message is allowed when, and what each fault is answered with.

    initialize → requests and notifications → shutdown → exit

Messages are handled one at a time, in order, so there is never a request left to cancel.
"""

from __future__ import annotations

import json
import sys
import time
from collections.abc import Callable
from typing import Any

from lsprotocol import converters
from lsprotocol import types as lsp

from doxac.driver.errors import InternalError
from doxac.tools.lsp.client import Client
from doxac.tools.lsp.refusal import Refusal
from doxac.tools.lsp.server import HANDLERS, Server
from doxac.tools.lsp.transport import Transport

_PAUSE_IN_TYPING = 0.1  # seconds


def serve() -> int:
    """The protocol asks for status 1 if the editor leaves without a shutdown."""
    if sys.stdin is None:
        return 1
    session = Session(Transport(sys.stdin.fileno(), sys.stdout.buffer))
    session.run()
    return 0 if session.is_shut_down else 1


class Session:
    def __init__(self, transport: Transport) -> None:
        self.is_shut_down = False
        self._transport = transport
        self._converter = converters.get_converter()
        self._server: Server | None = None
        self._publish_at: float | None = None

    def run(self) -> None:
        """Returns at `exit`, or at the end of the input."""
        try:
            while True:
                body = self._transport.receive(self._publish_at)
                if body is None:
                    self._publish()
                else:
                    self._receive(body)
        except EOFError:
            return

    def _receive(self, body: bytes) -> None:
        try:
            message = json.loads(body)
        except (ValueError, RecursionError):
            self._refuse(None, Refusal(lsp.ErrorCodes.ParseError, "the message is not JSON"))
            return
        match message:
            case {"method": str(method), "id": int() | str() as id}:
                self._answer(id, method, message.get("params"))
            case {"method": lsp.EXIT}:
                raise EOFError
            case {"method": str(method)} if "id" not in message:
                self._logging_faults(lambda: self._notice(method, message.get("params")))
            case {"result": _} | {"error": _}:
                pass  # The editor's answer about file watchers changes nothing.
            case _:
                given = message.get("id") if isinstance(message, dict) else None
                refusal = Refusal(lsp.ErrorCodes.InvalidRequest, "the message is not a request")
                self._refuse(given if isinstance(given, int | str) else None, refusal)

    def _answer(self, id: int | str, method: str, params: object) -> None:
        try:
            result = self._converter.unstructure(self._result(method, params))
        except Refusal as refusal:
            self._refuse(id, refusal)
        except Exception as fault:
            self._refuse(id, Refusal(lsp.ErrorCodes.InternalError, InternalError(fault).message))
        else:
            self._transport.send({"id": id, "result": result})

    def _refuse(self, id: int | str | None, refusal: Refusal) -> None:
        error = {"code": refusal.code.value, "message": refusal.message}
        self._transport.send({"id": id, "error": error})

    def _result(self, method: str, params: object) -> object:
        if self.is_shut_down:
            raise Refusal(lsp.ErrorCodes.InvalidRequest, "the server has been shut down")
        if method == lsp.INITIALIZE:
            return self._initialize(params)
        if self._server is None:
            raise Refusal(lsp.ErrorCodes.ServerNotInitialized, "`initialize` must come first")
        if method == lsp.SHUTDOWN:
            if self._publish_at is not None:
                self._publish()
            self.is_shut_down = True
            return None
        if method not in HANDLERS or _is_notification(method):
            raise Refusal(lsp.ErrorCodes.MethodNotFound, f"doxac does not answer `{method}`")
        return HANDLERS[method](self._server, self._typed(method, params))

    def _initialize(self, params: object) -> lsp.InitializeResult:
        if self._server is not None:
            raise Refusal(lsp.ErrorCodes.InvalidRequest, "the server is already initialized")
        if not isinstance(params, dict):
            raise Refusal(lsp.ErrorCodes.InvalidParams, "`initialize` needs its parameters")
        self._server = Server(Client(params.get("capabilities")), _workspace_folders(params))
        return self._server.introduction()

    def _notice(self, method: str, params: object) -> None:
        """A notification that is unknown, or comes at the wrong time, is dropped."""
        if self._server is None or self.is_shut_down:
            return
        if method == lsp.INITIALIZED and (watchers := self._server.watchers_to_register()):
            self._send(lsp.CLIENT_REGISTER_CAPABILITY, watchers, id="watch")
        elif method in HANDLERS and _is_notification(method):
            HANDLERS[method](self._server, self._typed(method, params))
            self._publish_at = time.monotonic() + _PAUSE_IN_TYPING

    def _typed(self, method: str, params: object) -> object:
        kind: Any = lsp.METHOD_TO_TYPES[method][2]
        try:
            return self._converter.structure(params, kind)
        except Exception:  # The converter lets through whatever a wrong value makes it raise.
            message = f"the parameters of `{method}` are not a valid `{kind.__name__}`"
            raise Refusal(lsp.ErrorCodes.InvalidParams, message) from None

    def _publish(self) -> None:
        self._publish_at = None
        self._logging_faults(self._send_diagnostics)

    def _send_diagnostics(self) -> None:
        for params in self._server.diagnostics() if self._server else ():
            self._send(lsp.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS, params)

    def _logging_faults(self, work: Callable[[], None]) -> None:
        """Where there is no request to refuse, the editor's log is told."""
        try:
            work()
        except Exception as fault:
            text = (fault if isinstance(fault, Refusal) else InternalError(fault)).message
            self._send(lsp.WINDOW_LOG_MESSAGE, lsp.LogMessageParams(lsp.MessageType.Error, text))

    def _send(self, method: str, params: object, **request: str) -> None:
        unstructured = self._converter.unstructure(params)
        self._transport.send({**request, "method": method, "params": unstructured})


def _is_notification(method: str) -> bool:
    return lsp.METHOD_TO_TYPES[method][1] is None


def _workspace_folders(params: dict[str, object]) -> list[str]:
    """Their URIs. An older editor names one root."""
    listed = params.get("workspaceFolders")
    folders = listed if isinstance(listed, list) else []
    uris = [each.get("uri") for each in folders if isinstance(each, dict)]
    root = params.get("rootUri") or params.get("rootPath")
    return [each for each in uris or [root] if isinstance(each, str)]
