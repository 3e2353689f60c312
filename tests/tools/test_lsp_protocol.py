"""The order of a session, its faults, and what each editor can take: `doxac lsp` over pipes."""

import json
import signal
import subprocess
import threading

import pytest

from tests.support import DOXAC, SECONDS

URI = "untitled:main"
TEXT = "struct Point { x :: int }\nenum Side { Left }\nconst größe is 1\n"
SHUTDOWN, EXIT = {"id": "bye", "method": "shutdown"}, {"method": "exit"}


def framed(message):
    is_raw = isinstance(message, bytes)
    body = message if is_raw else json.dumps({"jsonrpc": "2.0", **message}).encode()
    return b"Content-Length: %d\r\n\r\n%s" % (len(body), body)


def initialize(capabilities=None, id="hello"):
    return {"id": id, "method": "initialize", "params": {"capabilities": capabilities or {}}}


def opened(text, uri=URI):
    item = {"uri": uri, "languageId": "doxa", "version": 7, "text": text}
    return {"method": "textDocument/didOpen", "params": {"textDocument": item}}


def asking(what, line=0, character=0, id=1, uri=URI):
    params = {"textDocument": {"uri": uri}, "position": {"line": line, "character": character}}
    return {"id": id, "method": f"textDocument/{what}", "params": params}


def talk(folder, *messages, status=0):
    """Sends everything at once, and gives all that the server sent before it quietly ended."""
    result = folder.doxac("lsp", stdin=b"".join(map(framed, messages)))
    assert (result.status, result.stderr) == (status, "")
    parts = result.stdout.split("Content-Length: ")[1:]
    return [json.loads(part.partition("\r\n\r\n")[2]) for part in parts]


def answers(folder, capabilities, text, *requests):
    sent = talk(folder, initialize(capabilities), opened(text), *requests, SHUTDOWN, EXIT)
    return [each["result"] for each in sent if "id" in each][1:-1]


def errors(sent):
    return [(each["id"], each["error"]["code"]) for each in sent if "error" in each]


def published(sent):
    method = "textDocument/publishDiagnostics"
    return [each["params"] for each in sent if each.get("method") == method]


class Live:
    """A server whose input stays open."""

    def __init__(self, process):
        self.process = process

    def send(self, *messages):
        self.process.stdin.write(b"".join(map(framed, messages)))
        self.process.stdin.flush()

    def receive(self):
        length = int(self.process.stdout.readline().split()[1])
        self.process.stdout.readline()
        return json.loads(self.process.stdout.read(length))

    def ending(self):
        return self.process.wait(), self.process.stderr.read()


@pytest.fixture
def live():
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([*DOXAC, "lsp"], **pipes) as process:
        watchdog = threading.Timer(SECONDS, process.kill)
        watchdog.start()
        yield Live(process)
        watchdog.cancel()
        process.kill()


def test_a_clean_end(live):
    live.send(initialize(), {"method": "initialized", "params": {}}, SHUTDOWN)
    assert live.receive()["result"]["serverInfo"]["name"] == "doxac"
    assert live.receive() == {"jsonrpc": "2.0", "id": "bye", "result": None}
    live.send(EXIT)
    assert live.ending() == (0, b"")


def test_a_signal_ends_a_server_that_is_waiting(live):
    live.send(initialize())
    live.receive()
    live.process.terminate()
    assert live.ending() == (-signal.SIGTERM, b"")


@pytest.mark.parametrize(
    ("messages", "status"),
    [
        ([EXIT], 1),
        ([initialize(), EXIT], 1),
        ([SHUTDOWN, EXIT], 1),
        ([initialize()], 1),
        ([initialize(), SHUTDOWN], 0),
        ([initialize(), SHUTDOWN | {"params": {}}, EXIT | {"params": None}], 0),
    ],
)
def test_the_status_says_whether_there_was_a_shutdown(folder, messages, status):
    sent = talk(folder, *messages, status=status)
    assert [each["id"] for each in sent] == [each["id"] for each in messages if "id" in each]


def test_messages_at_the_wrong_time(folder):
    early = [asking("hover", id=1), opened("oops")]
    late = [asking("hover", id=3), opened("oops"), SHUTDOWN, initialize(id=4)]
    sent = talk(folder, *early, initialize(), initialize(id=2), SHUTDOWN, *late, EXIT, SHUTDOWN)
    assert errors(sent) == [(1, -32002), (2, -32600), (3, -32600), ("bye", -32600), (4, -32600)]
    assert published(sent) == []


def test_a_faulty_message_is_answered_and_the_session_goes_on(folder):
    faulty = [
        b"{",
        b'"\xff"',
        b"[" * 100_000,
        b"[]",
        {"id": 1},
        {"id": 2, "method": "textDocument/codeLens", "params": {}},
        {"id": 3, "method": "$/unknown"},
        {"id": 4, "method": "textDocument/hover"},
        asking("hover", line=-1, id=5),
        opened("") | {"id": 6},
    ]
    ignored = [{"method": "$/cancelRequest", "params": {"id": 9}}, {"method": "new/feature"}]
    sent = talk(folder, initialize(), *faulty, *ignored, SHUTDOWN, EXIT)
    assert errors(sent) == [
        *[(None, -32700)] * 3,
        *[(None, -32600), (1, -32600), (2, -32601), (3, -32601)],
        *[(4, -32602), (5, -32602), (6, -32601)],
    ]
    assert len(sent) == len(faulty) + 2


def test_a_faulty_notification_is_logged(folder):
    _, logged, _ = talk(folder, initialize(), {"method": "textDocument/didOpen"}, SHUTDOWN)
    assert logged["method"] == "window/logMessage"
    assert "`textDocument/didOpen`" in logged["params"]["message"]


def test_headers(folder):
    loose = framed(initialize()).replace(b"Content-Length", b"Content-Type: a/b\r\ncontent-length")
    cut_short = folder.doxac("lsp", stdin=loose + framed(SHUTDOWN)[:-1])
    assert (cut_short.status, cut_short.stderr) == (1, "")
    assert cut_short.stdout.count("Content-Length") == 1
    lost = folder.doxac("lsp", stdin="Content-Length: many\r\n\r\n{}")
    assert lost.status == 1 and "no valid `Content-Length`" in lost.stderr


def test_a_change_on_the_disk_reaches_the_files_that_import_it(live, tmp_path):
    library = tmp_path / "library.doxa"
    library.write_text("public const size is 1")
    watching = {"workspace": {"didChangeWatchedFiles": {"dynamicRegistration": True}}}
    live.send(initialize(watching), {"method": "initialized", "params": {}})
    live.receive()
    request = live.receive()
    (registration,) = request["params"]["registrations"]
    assert request["method"] == "client/registerCapability"
    assert {"globPattern": "**/*.doxa"} in registration["registerOptions"]["watchers"]
    main = opened('import size from "./library.doxa"', (tmp_path / "main.doxa").as_uri())
    live.send({"id": request["id"], "result": None}, main)
    assert live.receive()["params"]["diagnostics"] == []
    library.write_text("")
    changes = [{"uri": library.as_uri(), "type": 2}]
    live.send({"method": registration["method"], "params": {"changes": changes}})
    assert "`size`" in live.receive()["params"]["diagnostics"][0]["message"]


def test_an_editor_that_cannot_watch_is_not_asked_to(folder):
    sent = talk(folder, initialize(), {"method": "initialized", "params": {}}, SHUTDOWN)
    assert [each["id"] for each in sent] == ["hello", "bye"]


@pytest.mark.parametrize(
    ("formats", "kind"),
    [
        (None, "plaintext"),
        (["plaintext"], "plaintext"),
        (["plaintext", "markdown"], "plaintext"),
        (["html", "markdown", "plaintext"], "markdown"),
    ],
)
def test_text_comes_in_the_format_that_the_editor_prefers(folder, formats, kind):
    item = {"completionItem": {"documentationFormat": formats}}
    capabilities = {"textDocument": {"hover": {"contentFormat": formats}, "completion": item}}
    requests = asking("hover", 0, 2), asking("completion", 0, 1)
    found, choices = answers(folder, capabilities, "@pop([1])", *requests)
    hover = found["contents"]
    assert (hover["kind"], "`" in hover["value"]) == (kind, kind == "markdown")
    assert "@pop(items :: T[]) returns T" in hover["value"]
    text = next(each["documentation"] for each in choices if each["label"] == "insert")
    if kind == "markdown":
        assert text["kind"] == kind and text["value"].startswith("Inserts before `index`")
    else:
        assert text.startswith("Inserts before index")


def test_an_old_editor_gets_flat_symbols_and_the_kinds_that_it_knows(folder):
    symbols, choices = answers(folder, {}, TEXT, asking("documentSymbol"), asking("completion", 3))
    assert [(each["name"], each["kind"], each.get("containerName")) for each in symbols] == [
        ("Point", 5, None),
        ("x", 8, "Point"),
        ("Side", 10, None),
        ("Left", 14, "Side"),
        ("größe", 14, None),
    ]
    assert {each["location"]["uri"] for each in symbols} == {URI}
    assert max(each["kind"] for each in choices) <= 18


@pytest.mark.parametrize(
    ("offered", "chosen", "column"),
    [(None, "utf-16", 6), (["utf-7", "utf-8"], "utf-8", 8), (["utf-32", "utf-16"], "utf-32", 5)],
)
def test_positions_are_in_the_agreed_encoding(folder, offered, chosen, column):
    hello = initialize({"general": {"positionEncodings": offered}})
    sent = talk(folder, hello, opened('"😀"; oops'), SHUTDOWN)
    assert sent[0]["result"]["capabilities"]["positionEncoding"] == chosen
    assert published(sent)[0]["diagnostics"][0]["range"]["start"]["character"] == column


@pytest.mark.parametrize("is_modern", [False, True])
def test_a_warning_is_published(folder, is_modern):
    support = {"versionSupport": True, "tagSupport": {"valueSet": [1, 99]}} if is_modern else {}
    hello = initialize({"textDocument": {"publishDiagnostics": support}})
    (params,) = published(talk(folder, hello, opened("return\n@println(1)"), SHUTDOWN))
    (warning,) = params["diagnostics"]
    assert (warning["code"], warning["severity"]) == ("W0913", 2)
    assert (params.get("version"), warning.get("tags")) == ((7, [1]) if is_modern else (None, None))


def test_a_change_of_a_part_is_applied(folder):
    corners = {"start": {"line": 0, "character": 11}, "end": {"line": 0, "character": 12}}
    changes = [{"range": corners, "text": "1.5"}]
    params = {"textDocument": {"uri": URI, "version": 8}, "contentChanges": changes}
    change = {"method": "textDocument/didChange", "params": params}
    sent = talk(
        folder, initialize(), opened("const n is 1"), change, asking("hover", 0, 6), SHUTDOWN
    )
    assert sent[1]["result"]["contents"]["value"] == "const n :: float"


def test_a_file_that_is_not_open_is_read_from_the_disk(folder):
    folder.write({"closed.doxa": "const n is 1"})
    there, absent = ((folder / name).as_uri() for name in ("closed.doxa", "absent.doxa"))
    requests = asking("hover", 0, 6, uri=there), asking("hover", uri=absent)
    _, found, missing, _ = talk(folder, initialize(), *requests, SHUTDOWN)
    assert (found["result"]["contents"]["value"], missing["result"]) == ("const n :: int", None)
