"""Failures that end a command and have no place in a source file."""

from __future__ import annotations

import os
import sys

from doxac.driver import process


class CommandError(Exception):
    """A failure, with what to do about it if that is known."""

    status = 1

    def __init__(self, message: str, help: str = "") -> None:
        super().__init__(message)
        self.message = message
        self.help = help

    @staticmethod
    def from_os(error: OSError, action: str = "") -> CommandError:
        """`action` is what could not be done: "cannot read `a.doxa`"."""
        reason = error.strerror or str(error)
        subject = action or (f"`{error.filename}`" if error.filename else "input or output failed")
        return CommandError(f"{subject}: {reason[:1].lower()}{reason[1:]}")

    def report(self) -> int:
        """Writes it to standard error, and gives the status to exit with."""
        process.say(self.render(process.wants_colour(sys.stderr)))
        return self.status

    def render(self, colour: bool) -> str:
        error, help = "error", "help"
        if colour:
            error, help = f"\x1b[1;31m{error}\x1b[0m", f"\x1b[1;36m{help}\x1b[0m"
        lines = [f"doxac: {error}: {self.message}"]
        if self.help:
            lines.append(f"{help}: {self.help}")
        return "\n".join(lines) + "\n"


class UsageError(CommandError):
    """The command line itself is wrong."""

    status = 2


class InternalError(CommandError):
    """A fault in doxac itself, reported by its stage and place instead of a traceback."""

    def __init__(self, cause: BaseException, stage: str = "", path: str = "") -> None:
        if os.environ.get("DOXAC_TRACEBACK"):
            import traceback

            traceback.print_exception(cause)
        code, place = _locate(cause)
        during = f" while {stage} {place or path}" if stage else ""
        summary = " ".join(f"{type(cause).__name__}: {cause}".split())[:400]
        super().__init__(
            f"internal error{during}\n  {summary}\n  at {code}",
            "this is a fault in doxac; please report it with the program that shows it",
        )


def _locate(cause: BaseException) -> tuple[str, str]:
    """The innermost line of doxac that was running, and the innermost Doxa place that it held."""
    package = os.path.dirname(os.path.dirname(__file__))
    code, span = "an unknown place", None
    link = cause.__traceback__
    while link is not None:
        frame = link.tb_frame
        if frame.f_code.co_filename.startswith(package):
            path = os.path.relpath(frame.f_code.co_filename, os.path.dirname(package))
            code = f"{path}:{link.tb_lineno} in {frame.f_code.co_name}"
            held = (getattr(value, "span", None) for value in frame.f_locals.values())
            span = next((found for found in held if hasattr(type(found), "place")), span)
        link = link.tb_next
    return code, span.place if span else ""
