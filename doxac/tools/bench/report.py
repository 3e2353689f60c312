"""The results of a race: as a table with remarks, as JSON, and as a chart."""

from __future__ import annotations

import json
import math
import shutil

from doxac.tools.bench.chart import Bar, bar_chart
from doxac.tools.bench.entrants import Entrant
from doxac.tools.terminal import BOLD, CYAN, DIM, GREEN, RED, YELLOW, paint

_HEADINGS = ["", "median", "spread", "peak memory", "build", "ratio"]
_LONGEST_NAME = 40
_LONGEST_BAR, _SHORTEST_BAR = 30, 8
_EIGHTHS = " ▏▎▍▌▋▊▉"


def ranked(entrants: list[Entrant]) -> list[Entrant]:
    return sorted((each for each in entrants if not each.failure), key=lambda each: each.median)


def as_text(entrants: list[Entrant]) -> str:
    finished = ranked(entrants)
    remarks = [paint(RED, "error:") + f" `{e.name}` {e.failure}" for e in entrants if e.failure]
    remarks += [paint(YELLOW, "warning:") + f" {text}" for text in warnings(entrants)]
    sections = [_table(finished), _verdict(finished) + remarks] if finished else [remarks]
    return "\n\n".join("\n".join(lines) for lines in sections if lines)


def warnings(entrants: list[Entrant]) -> list[str]:
    finished = [each for each in entrants if not each.failure]
    found = [
        f"outputs differ: `{each.name}` does not print what `{finished[0].name}` does"
        for each in finished
        if each.output != finished[0].output
    ]
    if len(finished) < 2:
        return found
    fastest, *others = ranked(finished)
    if len(fastest.times) == 1:
        return [*found, "one run cannot tell a difference from noise"]
    return found + [
        f"the noise is larger than the difference between `{fastest.name}` and `{each.name}`"
        for each in others
        if _within_noise(fastest, each)
    ]


def as_json(entrants: list[Entrant]) -> str:
    fastest = min((each.median for each in ranked(entrants)), default=0.0)
    results = [
        {"name": each.name, "error": each.failure}
        if each.failure
        else {
            "name": each.name,
            "median_seconds": each.median,
            "spread_seconds": each.spread,
            "ratio": each.median / fastest,
            "peak_memory_bytes": each.peak_bytes,
            "build_seconds": each.build_seconds,
            "output_sha256": each.output.hex(),
            "seconds": each.times,
            "cpu_seconds": each.cpu_times,
        }
        for each in entrants
    ]
    return json.dumps({"results": results, "warnings": warnings(entrants)}, indent=2) + "\n"


def as_chart(entrants: list[Entrant]) -> str:
    finished = ranked(entrants)
    bars = [
        Bar(
            label=_short(each.name),
            value=each.median,
            text=f"{duration(each.median)} ({each.median / finished[0].median:.2f}×)",
            extent=(min(each.times), max(each.times)),
            stands_out=each is finished[0],
        )
        for each in finished
    ]
    runs = len(finished[0].times)
    note = f"Median of {runs} runs, with a line from the fastest to the slowest. Shorter is better."
    scale, unit = _unit(finished[-1].median)
    return bar_chart("Run time", note, bars, lambda tick: f"{tick / scale:g} {unit}")


def duration(seconds: float) -> str:
    scale, unit = _unit(seconds)
    value = seconds / scale
    return f"{value:.{2 if value < 10 else 1 if value < 100 else 0}f} {unit}"


def _unit(seconds: float) -> tuple[float, str]:
    return (1, "s") if seconds >= 1 else (1e-3, "ms") if seconds >= 1e-3 else (1e-6, "µs")


def _table(finished: list[Entrant]) -> list[str]:
    rows = [_HEADINGS, *(_cells(each, finished[0]) for each in finished)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    heading, *lines = (
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in rows
    )
    room = shutil.get_terminal_size((100, 24)).columns - len(heading) - 3
    length = max(_SHORTEST_BAR, min(_LONGEST_BAR, room))
    table = [paint(DIM, heading)]
    for entrant, line in zip(finished, lines, strict=True):
        bar = _bar(length * entrant.median / finished[-1].median)
        first = entrant is finished[0]
        table.append(
            f"{paint(BOLD if first else '', line)}  {paint(GREEN if first else CYAN, bar)}"
        )
    return table


def _cells(entrant: Entrant, fastest: Entrant) -> list[str]:
    return [
        _short(entrant.name),
        duration(entrant.median),
        f"± {entrant.spread / entrant.median:.1%}",
        f"{entrant.peak_bytes / 1e6:.1f} MB",
        "-" if entrant.build_seconds is None else duration(entrant.build_seconds),
        f"{entrant.median / fastest.median:.2f}×",
    ]


def _verdict(finished: list[Entrant]) -> list[str]:
    count = len(finished[0].times)
    runs = f"{count} {'run' if count == 1 else 'runs'}"
    if len(finished) == 1:
        return [f"{runs}."]
    first, second = finished[:2]
    if count == 1 or _within_noise(first, second):
        return [f"{runs} each."]
    lead = f"{second.median / first.median:.2f}×"
    return [f"{runs} each. `{paint(BOLD, first.name)}` is {lead} as fast as `{second.name}`."]


def _within_noise(faster: Entrant, slower: Entrant) -> bool:
    """A few slow runs widen the spread, but do not hide runs that never overlap."""
    is_close = slower.median - faster.median <= math.hypot(faster.spread, slower.spread)
    return is_close and max(faster.times) >= min(slower.times)


def _bar(length: float) -> str:
    whole, eighths = divmod(max(1, round(length * 8)), 8)
    return ("█" * whole + _EIGHTHS[eighths]).rstrip()


def _short(name: str) -> str:
    name = "".join(letter if letter.isprintable() else " " for letter in name)
    half = _LONGEST_NAME // 2
    return name if len(name) <= _LONGEST_NAME else f"{name[: half - 1]}…{name[-half:]}"
