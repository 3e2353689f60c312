"""Tries many seeds on a pool of workers, and shrinks what fails."""

from __future__ import annotations

import multiprocessing
import time
from collections import Counter
from collections.abc import Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from dataclasses import dataclass, field, replace

from fuzz.programs import inputs, modes, plants
from fuzz.programs.features import features_of
from fuzz.programs.modes import Mode
from fuzz.programs.shrinker import shrink
from fuzz.programs.sources import program_of
from fuzz.programs.verdict import Case, Fault, judge


@dataclass(frozen=True)
class Failure:
    """A program that doxac got wrong."""

    seed: int
    source: str
    variant: int  # of the input
    mode: Mode
    case: Case
    fault: Fault


@dataclass(frozen=True)
class Trial:
    """What became of one seed. The modes after one that fails are not run."""

    modes: list[str]
    ending: str
    features: set[str]
    failure: Failure | None


@dataclass
class Tally:
    """The trials so far."""

    programs: int = 0
    runs: Counter[str] = field(default_factory=Counter)
    endings: Counter[str] = field(default_factory=Counter)
    features: Counter[str] = field(default_factory=Counter)
    failures: list[Failure] = field(default_factory=list)

    def add(self, trial: Trial) -> None:
        self.programs += 1
        self.runs.update(trial.modes)
        self.endings[trial.ending] += 1
        self.features.update(sorted(trial.features))
        if trial.failure:
            self.failures.append(trial.failure)


def start_workers(jobs: int, plant: str | None) -> ProcessPoolExecutor:
    return ProcessPoolExecutor(jobs, multiprocessing.get_context("fork"), _prepare, (plant,))


def _prepare(plant: str | None) -> None:
    modes.load_compiler()
    if plant:
        plants.PLANTS[plant]()


def trials(
    workers: ProcessPoolExecutor,
    jobs: int,
    seeds: Iterable[int],
    source: str,
    chosen: list[Mode],
    deadline: float,
) -> Iterator[Trial]:
    """Gives each trial as it ends, and starts none after the deadline."""
    running: set[Future[Trial]] = set()
    for seed in seeds:
        if time.monotonic() > deadline:
            break
        running.add(workers.submit(try_seed, seed, source, chosen))
        if len(running) >= jobs:
            ended, running = wait(running, return_when=FIRST_COMPLETED)
            yield from (future.result() for future in ended)
    yield from (future.result() for future in running)


def try_seed(seed: int, source: str, chosen: list[Mode]) -> Trial:
    program = program_of(seed, source)
    case = Case.of(program)
    ending = case.panic[1].partition(":")[0] if case.panic else "normal"
    features = features_of(program)
    names = []
    for mode in chosen:
        if mode.period and seed % mode.period == 0:
            names.append(mode.name)
            cases = inputs.cases_of(program, mode.inputs) if mode.inputs > 1 else [(0, case)]
            with modes.runner(case, mode) as run:
                for variant, each in cases:
                    if fault := judge(each, run(each)):
                        failure = Failure(seed, source, variant, mode, each, fault)
                        return Trial(names, ending, features, failure)
    return Trial(names, ending, features, None)


def shrunk(failure: Failure, seconds: float) -> Failure:
    smallest = failure

    def fails(case: Case) -> bool:
        nonlocal smallest
        fault = judge(case, modes.run(case, failure.mode))
        if fault is None or fault.kind != failure.fault.kind:
            return False
        smallest = replace(failure, case=case, fault=fault)
        return True

    program = program_of(failure.seed, failure.source)
    shrink(inputs.with_other_input(program, failure.variant), fails, seconds)
    return smallest
