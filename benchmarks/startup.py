"""Measures how fast doxac starts and how compile time grows, as ratios taken in one run.

    python benchmarks/startup.py [--runs N]

The commands take turns, and the least time of each counts, which holds up on a busy machine.
The status is 1 if a goal is missed.
"""

from __future__ import annotations

import argparse
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

DOXAC = str(Path(sys.executable).with_name("doxac"))
HELLO = '@println("hello")\n'
HELLO_WITH_STD = 'module std from @std()\nstd.io.println("hello")\n'
# Twenty lines, with the loops, strings, arrays and structs of an ordinary program.
SECTION = """\
struct Item{n} {{
    name :: string
    weight :: int
}}
function work{n}(count :: int) returns int {{
    var items :: Item{n}[]
    for i while i < count do i += 1 {{
        @push(items, $Item{n} {{ name is "item {{i}}", weight is (i * {n}) % 97 }})
    }}
    var total is 0
    each item in items {{
        if item.weight > 40 {{
            total += item.weight
        }} else {{
            total += @length(item.name)
        }}
    }}
    return total
}}
@println(work{n}({n} + 10))
"""
# Each function calls the last, and the entries after it use all that came before.
ENTRIES = (
    "function f{n}(x :: int) returns int {{ return f{last}(x) + {n} }}",
    "var v{n} is [f{n}(1), 2]",
    'var s{n} is "{{v{n}}} and {{f{n}(2)}}"',
    "for i while i < 100 do i += 1 {{ v{n}.push(f{n}(i)) }}",
    "v{n}[0] + s{n}.len",
)


@dataclass
class Timing:
    seconds: float = float("inf")
    megabytes: float = 0.0


def measure(commands: dict[str, list[str]], runs: int) -> dict[str, Timing]:
    timings = {name: Timing() for name in commands}
    quiet = [(os.POSIX_SPAWN_OPEN, 1, os.devnull, os.O_WRONLY, 0)]
    for _ in range(runs):
        for name, command in commands.items():
            start = time.perf_counter()
            child = os.posix_spawn(command[0], command, os.environ, file_actions=quiet)
            _, status, usage = os.wait4(child, 0)
            if status != 0:
                sys.exit(f"`{' '.join(command)}` failed")
            timings[name].seconds = min(timings[name].seconds, time.perf_counter() - start)
            timings[name].megabytes = usage.ru_maxrss / 1024
    return timings


def program_of(lines: int) -> str:
    return "".join(SECTION.format(n=n) for n in range(lines // SECTION.count("\n")))


def take_timings(folder: Path, runs: int) -> dict[str, Timing]:
    def source(name: str, text: str) -> str:
        (folder / name).write_text(text, encoding="utf-8")
        return str(folder / name)

    def build(lines: int) -> list[str]:
        path = source(f"{lines}.doxa", program_of(lines))
        return [DOXAC, "compile", "--no-cache", path, "-o", os.devnull]

    def edit(lines: int) -> list[str]:
        """Each run first changes a number in one function."""
        script = 'sed -i "s/(i [*] 7) % [0-9]*/(i * 7) % $$/" "$1" && exec "$0" run "$1"'
        return ["/bin/sh", "-c", script, DOXAC, source(f"edited{lines}.doxa", program_of(lines))]

    os.environ["DOXAC_CACHE_DIR"] = str(folder / "cache")
    hello = source("hello.doxa", HELLO)
    # The path is in the cache's keys, so each of these runs misses, and then stores.
    miss = ["/bin/sh", "-c", 'exec "$0" run "/proc/$$/root$1"', DOXAC]
    starts = {
        "python": [sys.executable, "-c", "pass"],
        "cached": [DOXAC, "run", hello],
        "uncached": [*miss, hello],
        "no cache": [DOXAC, "run", "--no-cache", hello],
        "std": [DOXAC, "run", "--no-cache", source("std.doxa", HELLO_WITH_STD)],
        "edited": edit(1000),
    }
    measure(starts, 1)
    return measure(starts, runs) | measure({"1,000": build(1000), "10,000": build(10_000)}, 2)


def entry_times(runs: int) -> list[float]:
    """For each entry of a sitting with 200 functions, the least time until its answer."""
    entries = ["function f0(x :: int) returns int { return x }"]
    for n in range(1, 201):
        entries += [each.format(n=n, last=n - 1) for each in ENTRIES[: None if n % 10 == 0 else 1]]
    least = [float("inf")] * len(entries)
    for _ in range(runs):
        pipe = subprocess.PIPE
        with subprocess.Popen([DOXAC, "repl"], stdin=pipe, stdout=pipe, text=True) as repl:
            assert repl.stdin and repl.stdout
            for at, entry in enumerate(["0", *entries], start=-1):
                start = time.perf_counter()
                print(f"{entry}\n:help", file=repl.stdin, flush=True)
                next(line for line in repl.stdout if "Ctrl-D" in line)
                if at >= 0:
                    least[at] = min(least[at], time.perf_counter() - start)
    return sorted(least)


def main() -> int:
    parser = argparse.ArgumentParser(description="Measures start-up and the growth of builds.")
    parser.add_argument("--runs", type=int, default=15, metavar="N")
    runs = parser.parse_args().runs
    with tempfile.TemporaryDirectory() as folder:
        timings = take_timings(Path(folder), runs)
        entries = entry_times(max(1, runs // 5))

    ratios = [
        ("a cached run, against `python -c pass`", "cached", "python", 3),
        ("a first run of hello, against `python -c pass`", "uncached", "python", 30),
        ("the same with --no-cache", "no cache", "python", 30),
        ("hello through std, against plain hello", "std", "no cache", 1.2),
        ("1,000 lines after an edit, against a clean build", "edited", "1,000", 0.5),
        ("compiling 10,000 lines, against 1,000", "10,000", "1,000", 11),
    ]
    rows = []
    for title, measured, baseline, goal in ratios:
        top, bottom = timings[measured].seconds, timings[baseline].seconds
        rows.append((title, top / bottom, goal, f"{top * 1000:.0f} ms / {bottom * 1000:.0f} ms"))
    rows.append(("megabytes to compile 10,000 lines", timings["10,000"].megabytes, 1000, ""))
    median = f"the median is {entries[len(entries) // 2] * 1000:.0f} ms"
    rows.append(("milliseconds for the REPL's slowest entry", entries[-1] * 1000, 50, median))
    print(f"{'':48}{'measured':>9}{'goal':>6}")
    for title, figure, goal, detail in rows:
        verdict = "" if figure <= goal else "  MISSED"
        print(f"{title:48}{figure:9.2f}{goal:6}  {detail}{verdict}".rstrip())
    return 0 if all(figure <= goal for _, figure, goal, _ in rows) else 1


if __name__ == "__main__":
    sys.exit(main())
