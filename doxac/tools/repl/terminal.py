"""The line editor, with its history. Only a terminal loads it."""

from __future__ import annotations

import os
from contextlib import suppress

from prompt_toolkit import PromptSession
from prompt_toolkit.application import get_app
from prompt_toolkit.enums import DEFAULT_BUFFER
from prompt_toolkit.filters import Condition, has_focus
from prompt_toolkit.history import FileHistory, History, InMemoryHistory
from prompt_toolkit.input.typeahead import get_typeahead, store_typeahead
from prompt_toolkit.input.vt100_parser import Vt100Parser
from prompt_toolkit.key_binding import KeyBindings, KeyPress, KeyPressEvent
from prompt_toolkit.keys import Keys
from prompt_toolkit.styles import Style

from doxac.stack import with_deep_stack
from doxac.tools.repl.commands import is_unfinished
from doxac.tools.repl.completion import EntryCompleter
from doxac.tools.repl.highlighting import COLOURS, EntryLexer
from doxac.tools.repl.session import Session

INDENT = "    "


class Terminal:
    def __init__(self, session: Session, prompt: str, continuation: str) -> None:
        self._guest = session.guest
        has_colour = not os.environ.get("NO_COLOR")
        self._editor: PromptSession[str] = PromptSession(
            prompt,
            multiline=True,
            prompt_continuation=continuation,
            history=_history(),
            lexer=EntryLexer() if has_colour else None,
            style=Style.from_dict(COLOURS),
            completer=EntryCompleter(session),
            complete_while_typing=False,
            reserve_space_for_menu=4,
            key_bindings=_key_bindings(),
        )

    def read(self) -> str | None:
        """What is typed ahead goes to `@input` if that asks for it, and else to the next prompt."""
        keys: list[KeyPress] = []
        left_over = self._guest.take_input().decode(errors="surrogateescape")
        Vt100Parser(keys.append).feed_and_flush(left_over)
        store_typeahead(self._editor.input, keys)
        self._start_a_line()
        try:
            text = self._editor.prompt(handle_sigint=False)
        except KeyboardInterrupt:
            return ""
        except EOFError:
            return None
        ahead = (it.data for it in get_typeahead(self._editor.input) if it.key != Keys.CPRResponse)
        typed = "".join(ahead).replace("\r\n", "\n").replace("\r", "\n")
        self._guest.give_input(typed.encode(errors="surrogateescape"))
        return text

    def _start_a_line(self) -> None:
        """The prompt would erase output that has no line end. A row of spaces wraps only then."""
        output = self._editor.output
        output.write_raw(" " * output.get_size().columns + "\r")
        output.flush()


@Condition
def _is_at_margin() -> bool:
    document = get_app().current_buffer.document
    return document.cursor_position_row > 0 and not document.current_line_before_cursor.strip()


def _key_bindings() -> KeyBindings:
    bindings = KeyBindings()

    @bindings.add("enter", filter=has_focus(DEFAULT_BUFFER))
    def enter(event: KeyPressEvent) -> None:
        buffer, document = event.current_buffer, event.current_buffer.document
        if buffer.complete_state and buffer.complete_state.current_completion:
            buffer.complete_state = None
        elif with_deep_stack(lambda: is_unfinished(document.text)):
            buffer.insert_text("\n")
        else:
            buffer.validate_and_handle()

    @bindings.add("escape", "enter")
    def add_line(event: KeyPressEvent) -> None:
        event.current_buffer.insert_text("\n")

    @bindings.add("tab", filter=_is_at_margin)
    def indent(event: KeyPressEvent) -> None:
        event.current_buffer.insert_text(INDENT)

    return bindings


class _History(FileHistory):
    """A full disk does not stop the sitting."""

    def store_string(self, string: str) -> None:
        with suppress(OSError, UnicodeError):
            super().store_string(string)


def _history() -> History:
    state = os.environ.get("XDG_STATE_HOME", "")
    folder = state if os.path.isabs(state) else os.path.expanduser("~/.local/state")
    path = os.path.join(folder, "doxac", "history")
    try:
        os.makedirs(os.path.dirname(path), mode=0o700, exist_ok=True)
        os.close(os.open(path, os.O_RDWR | os.O_CREAT, 0o600))
    except OSError:
        return InMemoryHistory()
    return _History(path)
