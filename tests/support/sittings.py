"""Drives `doxac repl` while it runs, through pipes or on a pseudo-terminal."""

import os
import re
import select
import subprocess
import time

from tests.support import DOXAC, SECONDS, environment

_ESCAPE = re.compile(r"\x1b\[[0-9;?]*[ -/]*[A-Za-z]")


class Sitting:
    """`raw` is all that it has written, to either stream."""

    def __init__(self, folder, words=("repl",), terminal=False, env=None):
        settings = {"TERM": "xterm", "XDG_STATE_HOME": folder / "state", **(env or {})}
        how = {"cwd": folder.path, "env": environment({"PROMPT_TOOLKIT_NO_CPR": "1", **settings})}
        self.raw, self._read_up_to = "", 0
        if terminal:
            self._keys, far_end = os.openpty()
            self._screen = os.dup(self._keys)
            streams = dict.fromkeys(("stdin", "stdout", "stderr"), far_end)
            # As the controlling terminal, it turns the key Ctrl-C into the signal.
            command = ["sh", "-c", 'exec "$@" <>"$0"', os.ttyname(far_end), *DOXAC, *words]
            self.process = subprocess.Popen(command, start_new_session=True, **streams, **how)
            os.close(far_end)
        else:
            (entries, self._keys), (self._screen, answers) = os.pipe(), os.pipe()
            streams = {"stdin": entries, "stdout": answers, "stderr": answers}
            self.process = subprocess.Popen([*DOXAC, *words], **streams, **how)
            os.close(entries)
            os.close(answers)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        os.close(self._keys)
        os.close(self._screen)

    def send(self, keys):
        os.write(self._keys, keys.encode())

    def expect(self, wanted):
        """Gives the new text up to the end of `wanted`, without colours and cursor movements."""
        deadline = time.monotonic() + SECONDS
        while wanted not in (new := _ESCAPE.sub("", self.raw)[self._read_up_to :]):
            is_ready = select.select([self._screen], [], [], max(0, deadline - time.monotonic()))[0]
            assert is_ready, f"no {wanted!r} in {new!r}"
            data = os.read(self._screen, 65536)
            assert data, f"it ended with no {wanted!r} in {new!r}"
            self.raw += data.decode(errors="replace")
        end = new.index(wanted) + len(wanted)
        self._read_up_to += end
        return new[:end]
