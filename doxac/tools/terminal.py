"""Colour for what the tools print on standard output."""

import sys

from doxac.driver.process import wants_colour

BOLD, DIM, RED, GREEN, YELLOW, CYAN = "1", "2", "1;31", "32", "33", "36"


def paint(style: str, text: str) -> str:
    return f"\x1b[{style}m{text}\x1b[0m" if style and wants_colour(sys.stdout) else text
