"""The command that runs seeded sequences of edits."""

from __future__ import annotations

import argparse
import os
import sys
import tempfile
from collections import Counter
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from random import Random

from fuzz.edits.plants import PLANTS
from fuzz.edits.project import EDITS, Project, edited, new_project, texts
from fuzz.programs.modes import INPUT, in_child, load_compiler
from fuzz.programs.verdict import Outcome

EDITS_IN_A_SEQUENCE = 5
UNIT_SIZES = (1, 1, 40, 100, 200)
WHOLE = 10**6


def run_sequence(seed: int) -> tuple[Counter[str], str]:
    """What was done, and a report if a build went wrong."""
    chance, done = Random(seed), Counter[str]()
    history, size = [new_project(chance)], chance.choice(UNIT_SIZES)
    with tempfile.TemporaryDirectory(prefix="doxa-edits-") as folder:
        Path(folder, INPUT).touch()
        for name in ["first build", *chance.choices([*EDITS, "undo"], k=EDITS_IN_A_SEQUENCE)]:
            if name in EDITS:
                history.append(edited(history[-1], EDITS[name], chance))
            elif name == "undo":
                history.append(chance.choice(history))
            cached, clean = _outcomes(folder, history[-1], size)
            if cached != clean or "error" in clean.stderr:
                return done, _report(seed, name, history[-1], cached, clean)
            done[name] += 1
    return done, ""


def _outcomes(folder: str, project: Project, unit_size: int) -> tuple[Outcome, Outcome]:
    for name, text in texts(project).items():
        Path(folder, name).write_text(text, encoding="utf-8")
    cached = in_child(folder, partial(_run, unit_size))
    return cached, in_child(folder, partial(_run, WHOLE, "--no-cache", "-O0"))


def _run(unit_size: int, *flags: str) -> None:
    from doxac.cli.main import main

    os.environ.update(DOXAC_UNIT_SIZE=str(unit_size), DOXA_BACKTRACE="1")
    sys.argv = ["doxac", "run", *flags, "main.doxa"]
    main()


def _report(seed: int, edit: str, project: Project, cached: Outcome, clean: Outcome) -> str:
    files = "".join(f"--- {name}\n{text}" for name, text in texts(project).items())
    return f"seed {seed}, after {edit}:\n{files}--- cached\n{cached}\n--- clean\n{clean}\n"


def main() -> int:
    parser = argparse.ArgumentParser(description=sys.modules["fuzz.edits"].__doc__)
    parser.add_argument("--seed", type=int, default=0, help="of the first sequence")
    parser.add_argument("--count", type=int, default=20, help="how many sequences")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--plant", choices=PLANTS, help="break the compiler, to see the hunt fail")
    options = parser.parse_args()
    if options.plant:
        PLANTS[options.plant]()
    total, finished = Counter[str](), 0
    with tempfile.TemporaryDirectory(prefix="doxa-cache-") as cache:
        os.environ.setdefault("DOXAC_CACHE_DIR", cache)
        load_compiler()
        from doxac.driver import trees

        trees.WORTH_KEEPING = 0  # so that even these small files are read from the cache
        with get_context("fork").Pool(options.jobs) as pool:
            for done, report in pool.imap(
                run_sequence, range(options.seed, options.seed + options.count)
            ):
                if report:
                    print(report)
                    return 1
                total, finished = total + done, finished + 1
    print(", ".join(f"{count} {name}" for name, count in sorted(total.items())))
    print(f"{finished} sequences passed")
    return 0


if __name__ == "__main__":
    sys.exit(main())
