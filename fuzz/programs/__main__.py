"""`python -m fuzz.programs`: compares doxac with the evaluator on generated programs."""

from __future__ import annotations

import argparse
import itertools
import math
import os
import random
import sys
import textwrap
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from dataclasses import replace
from pathlib import Path

from fuzz.programs import campaign, sources
from fuzz.programs.campaign import Failure, Tally
from fuzz.programs.modes import MODES, Mode
from fuzz.programs.plants import PLANTS
from fuzz.programs.verdict import Case

DEFAULT_COUNT = 200
PROGRESS_PERIOD = 500


def parse(words: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m fuzz.programs", description=__doc__)
    add = parser.add_argument
    add("--count", type=int, help=f"programs to try; {DEFAULT_COUNT} if there is no time limit")
    add("--seconds", type=float, help="start no program after this long")
    add("--seed", type=int, default=random.randrange(10**9), help="of the first program")
    add(
        "--source",
        choices=sources.names(),
        default=sources.ANY,
        metavar="NAME",
        help="of the programs: any, grown, sketches, a file of sketches, or one sketch",
    )
    add("--jobs", type=positive, default=os.cpu_count() or 1, help="worker processes")
    add("--mode", action="append", choices=[it.name for it in MODES], help="run all in this mode")
    add("--all-modes", action="store_true", help="run every program in every mode")
    add("--failures", type=positive, default=5, help="stop after this many (default: 5)")
    add("--shrink-seconds", type=float, default=60, help="for each failure (default: 60)")
    add("--output", type=Path, default=Path("build/fuzz"), help="folder for failing cases")
    add("--plant", choices=list(PLANTS), help="put a known fault into the compiler")
    add("--show", action="store_true", help="print the seed's program as a case, and stop")
    return parser.parse_args(words)


def positive(word: str) -> int:
    if int(word) < 1:
        raise argparse.ArgumentTypeError("must be at least 1")
    return int(word)


def chosen_modes(options: argparse.Namespace) -> list[Mode]:
    chosen = [it for it in MODES if not options.mode or it.name in options.mode]
    if options.mode or options.all_modes:
        chosen = [replace(it, period=1) for it in chosen]
    if not all(it.is_available for it in chosen):
        if options.mode:
            sys.exit("valgrind is not installed")
        print("valgrind is not installed, so that mode is left out")
    return [it for it in chosen if it.is_available]


def hunt(workers: ProcessPoolExecutor, options: argparse.Namespace) -> Tally:
    count = DEFAULT_COUNT if options.count is None and options.seconds is None else options.count
    seeds = itertools.islice(itertools.count(options.seed), count)
    start = time.monotonic()
    deadline = start + (math.inf if options.seconds is None else options.seconds)
    tally = Tally()
    modes = chosen_modes(options)
    for trial in campaign.trials(workers, options.jobs, seeds, options.source, modes, deadline):
        tally.add(trial)
        if found := trial.failure:
            print(f"program {tally.programs}: {title(found)}", flush=True)
        if len(tally.failures) >= options.failures:
            break
        if tally.programs % PROGRESS_PERIOD == 0:
            print(f"{tally.programs} programs", flush=True)
    seconds = time.monotonic() - start
    print(f"runs: {listed(tally.runs)}\nendings: {listed(tally.endings)}")
    print(f"programs with: {listed(tally.features)}")
    print(f"{tally.programs} programs in {seconds:.0f} s, {len(tally.failures)} failed", flush=True)
    return tally


def listed(counts: Counter[str]) -> str:
    return ", ".join(f"{count} {name}" for name, count in counts.most_common())


def title(failure: Failure) -> str:
    return f"seed {failure.seed}, {failure.mode.name}: {failure.fault.kind}"


def distinct(failures: list[Failure]) -> list[Failure]:
    """A kind with a colon quotes the compiler and so names its cause: one of those will do."""
    by_cause = {it.fault.kind if ":" in it.fault.kind else it.seed: it for it in failures}
    return list(by_cause.values())


def report(failure: Failure, folder: Path) -> None:
    path = folder / f"seed-{failure.seed}.cases"
    folder.mkdir(parents=True, exist_ok=True)
    path.write_text(failure.case.written(title(failure)), encoding="utf-8")
    detail = "\n".join(line[:200] for line in failure.fault.detail.splitlines()[:20])
    print(f"\n{path}: {title(failure)}\n{textwrap.indent(detail, '    ')}", flush=True)


def main(words: list[str]) -> int:
    options = parse(words)
    if options.show:
        program = sources.program_of(options.seed, options.source)
        print(Case.of(program).written(f"seed {options.seed}"), end="")
        return 0
    print(f"starting at seed {options.seed}", flush=True)
    with campaign.start_workers(options.jobs, options.plant) as workers:
        failures = distinct(hunt(workers, options).failures)
        for failure in workers.map(
            campaign.shrunk, failures, itertools.repeat(options.shrink_seconds)
        ):
            report(failure, options.output)
    return 1 if failures else 0


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except BrokenProcessPool:
        sys.exit("a worker could not load the compiler, or was killed")
