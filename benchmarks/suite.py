"""Times each NAME.doxa here beside its twin NAME.c with `doxac bench`, and sums the results up.

    python benchmarks/suite.py [NAME...] [--runs N] [--table FILE.md] [--plot FILE.svg]

The baseline is the faster of gcc's and clang's builds, where both are installed.
"""

from __future__ import annotations

import argparse
import hashlib
import json
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean
from typing import Any

from doxac.tools.bench.chart import Bar, bar_chart
from doxac.tools.bench.report import duration

FOLDER = Path(__file__).parent
C_FAMILIES = (("gcc",), ("clang-22", "clang"))


@dataclass
class Comparison:
    """`doxa` and `c` are results as `doxac bench --json` writes them."""

    name: str
    doxa: dict[str, Any]
    c: dict[str, Any]
    compiler: str

    @property
    def ratio(self) -> float:
        return float(self.doxa["median_seconds"] / self.c["median_seconds"])


def compare(name: str, compilers: list[str], runs: int) -> Comparison | None:
    """Gives nothing if a program failed, or printed something other than NAME.out."""
    with tempfile.TemporaryDirectory() as scratch:
        report = Path(scratch, "report.json")
        command = [sys.executable, "-m", "doxac", "bench", f"{name}.doxa", f"{name}.c"]
        command += [f"--runs={runs}", f"--json={report}", *(f"--cc={cc}" for cc in compilers)]
        if subprocess.call(command, cwd=FOLDER) != 0:
            return None
        doxa, *twins = json.loads(report.read_text())["results"]
    recorded = hashlib.sha256((FOLDER / f"{name}.out").read_bytes()).hexdigest()
    if any(side["output_sha256"] != recorded for side in (doxa, *twins)):
        return None
    pairs = zip(twins, compilers or ["cc"], strict=True)
    return Comparison(name, doxa, *min(pairs, key=lambda pair: pair[0]["median_seconds"]))


def table(comparisons: list[Comparison]) -> str:
    rows = [["benchmark", "ratio", "Doxa", "C", "built by", "Doxa memory", "C memory"], ["---"] * 7]
    for each in comparisons:
        times = (duration(side["median_seconds"]) for side in (each.doxa, each.c))
        peaks = (f"{side['peak_memory_bytes'] / 1e6:.0f} MB" for side in (each.doxa, each.c))
        rows.append([each.name, f"{each.ratio:.2f}", *times, each.compiler, *peaks])
    rows.append(["geometric mean", f"{mean_ratio(comparisons):.2f}", *[""] * 5])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "".join(f"| {' | '.join(map(str.ljust, row, widths))} |\n" for row in rows)


def chart(comparisons: list[Comparison]) -> str:
    ordered = sorted(comparisons, key=lambda each: each.ratio)
    bars = [Bar(e.name, e.ratio, f"{e.ratio:.2f}×", stands_out=e.ratio <= 1) for e in ordered]
    note = (
        f"Every check is on. The geometric mean is {mean_ratio(comparisons):.2f}×. "
        "Shorter is better."
    )
    title = "Doxa's run time as a multiple of the best C build's"
    return bar_chart(title, note, bars, lambda tick: f"{tick:g}×", reference=1.0)


def mean_ratio(comparisons: list[Comparison]) -> float:
    return geometric_mean(each.ratio for each in comparisons)


def main() -> int:
    parser = argparse.ArgumentParser(description="Times the benchmarks beside their C twins.")
    parser.add_argument("names", nargs="*", metavar="NAME", help="default: all of them")
    parser.add_argument("--runs", type=int, default=7, metavar="N")
    parser.add_argument("--table", type=Path, metavar="FILE.md", help="also write the table here")
    parser.add_argument("--plot", type=Path, metavar="FILE.svg", help="write a chart of the ratios")
    options = parser.parse_args()

    found = (next(filter(shutil.which, family), None) for family in C_FAMILIES)
    compilers = [name for name in found if name]
    results = {}
    for name in options.names or sorted(path.stem for path in FOLDER.glob("*.doxa")):
        results[name] = compare(name, compilers, options.runs)
        print(flush=True)
    if comparisons := [each for each in results.values() if each]:
        print(table(comparisons))
        if options.table:
            options.table.write_text(table(comparisons), encoding="utf-8")
        if options.plot:
            options.plot.write_text(chart(comparisons), encoding="utf-8")
    if failed := [name for name in results if not results[name]]:
        print(f"failed, or printed something other than NAME.out: {', '.join(failed)}")
    return 1 if failed or not results else 0


if __name__ == "__main__":
    sys.exit(main())
