"""A horizontal bar chart as an SVG file that stands alone."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from html import escape

_MARGIN, _TOP, _ROW, _THICKNESS, _PLOT_WIDTH = 24, 76, 30, 18, 460
_LETTER_WIDTH = 7.8  # generous for 13-pixel type, since nothing here can measure it
_INK, _FAINT, _GRID, _PLAIN, _ACCENT = "#1f2328", "#59636e", "#e2e6ea", "#9db2c7", "#2f9e6e"


@dataclass
class Bar:
    """`extent` is the lowest and the highest of the values that `value` stands for."""

    label: str
    value: float
    text: str
    extent: tuple[float, float] | None = None
    stands_out: bool = False

    @property
    def end(self) -> float:
        return self.extent[1] if self.extent else self.value


def bar_chart(
    title: str,
    note: str,
    bars: list[Bar],
    tick_text: Callable[[float], str],
    reference: float | None = None,
) -> str:
    """`reference` is a value to mark with a line across all the bars."""
    left = _MARGIN + _width_of([bar.label for bar in bars]) + 10
    plot_end = left + _PLOT_WIDTH + _width_of([bar.text for bar in bars]) + 8
    width = round(max(plot_end, _MARGIN + 0.85 * _width_of([note])) + _MARGIN)
    bottom = _TOP + _ROW * len(bars)
    largest = max(reference or 0, *(bar.end for bar in bars))

    def x(value: float) -> float:
        return round(left + _PLOT_WIDTH * value / largest, 1)

    shapes = [
        f"<title>{escape(title)}</title>",
        '<rect width="100%" height="100%" fill="#fff"/>',
        _text(_MARGIN, 32, title, 'font-size="17" font-weight="600"'),
        _text(_MARGIN, 53, note, f'font-size="12" fill="{_FAINT}"'),
    ]
    for tick in _ticks(largest):
        style = f'font-size="11" fill="{_FAINT}" text-anchor="middle"'
        shapes.append(f'<path d="M{x(tick)} {_TOP}V{bottom}" stroke="{_GRID}"/>')
        shapes.append(_text(x(tick), bottom + 16, tick_text(tick), style))
    if reference:
        dashes = f'stroke="{_FAINT}" stroke-dasharray="4 3"'
        shapes.append(f'<path d="M{x(reference)} {_TOP}V{bottom}" {dashes}/>')
    for row, bar in enumerate(bars):
        shapes += _bar_shapes(bar, _TOP + _ROW * row + _ROW // 2, x)
    height = bottom + 20 + _MARGIN
    opening = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" role="img" fill="{_INK}" '
        'font-family="system-ui, sans-serif" font-size="13">'
    )
    return "\n".join([opening, *shapes, "</svg>\n"])


def _bar_shapes(bar: Bar, y: int, x: Callable[[float], float]) -> list[str]:
    # A white outline keeps grid lines from running through the figure.
    outline = 'stroke="#fff" stroke-width="4" paint-order="stroke"'
    shapes = [
        _text(x(0) - 10, y + 4, bar.label, 'text-anchor="end"'),
        f'<rect x="{x(0)}" y="{y - _THICKNESS // 2}" width="{max(1, x(bar.value) - x(0)):.1f}" '
        f'height="{_THICKNESS}" rx="2" fill="{_ACCENT if bar.stands_out else _PLAIN}"/>',
        _text(x(bar.end) + 8, y + 4, bar.text, outline),
    ]
    if bar.extent:
        low, high = map(x, bar.extent)
        whisker = f"M{low} {y - 4}v8m0 -4H{high}m0 -4v8"
        shapes.append(f'<path d="{whisker}" fill="none" stroke="{_INK}"/>')
    return shapes


def _ticks(largest: float) -> list[float]:
    """At most seven round values, from zero."""
    power = 10.0 ** math.floor(math.log10(largest / 6))
    step = next(power * each for each in (1, 2, 5, 10) if power * each * 6 >= largest)
    return [step * count for count in range(int(largest / step) + 1)]


def _text(x: float, y: float, words: str, style: str) -> str:
    return f'<text x="{x:.1f}" y="{y}" {style}>{escape(words)}</text>'


def _width_of(texts: list[str]) -> float:
    return _LETTER_WIDTH * max(map(len, texts))
