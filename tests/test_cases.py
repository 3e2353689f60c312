"""Runs every case of tests/cases/*.cases."""

import zlib

import pytest

from tests.support.cases import all_cases

WAYS = {
    "jit": ("jit", []),
    "exe": ("exe", []),
    "O0": ("jit", ["-O0"]),
    "valgrind": ("valgrind", []),
    "debug": ("exe", ["-g", "-O0"]),
    "split": ("jit", [], {"DOXAC_UNIT_SIZE": "1"}),  # each function is a unit
    "grouped": ("valgrind", [], {"DOXAC_UNIT_SIZE": "40"}),  # and here some are copied
}
# By default, one case in this many also runs in that way.
SHARES = {"O0": 4, "valgrind": 10, "debug": 10, "split": 8, "grouped": 40}
SLOW = ("valgrind", "debug", "grouped")


def ways_to_run(case, every_mode):
    if case.error:
        return ["jit", "exe"] if every_mode else ["jit"]
    # The choice hangs on the name alone, so that adding a case does not reshuffle the others.
    chosen = [
        way
        for way in WAYS
        if every_mode or zlib.crc32(f"{way} {case.name}".encode()) % SHARES.get(way, 1) == 0
    ]
    return [way for way in chosen if not (way in SLOW and case.megabytes)]


def pytest_generate_tests(metafunc):
    every_mode = metafunc.config.getoption("--every-mode")
    runs = [
        pytest.param(case, way, id=f"{case.name} ({way})", marks=case.marks)
        for case in all_cases()
        for way in ways_to_run(case, every_mode)
    ]
    metafunc.parametrize(("case", "way"), runs)


def test_case(case, way, folder):
    case.check(folder, *WAYS[way])
