"""A short round of edits to cached programs, and the faults that it must be able to find."""

import subprocess
import sys

import pytest

from tests.support import ROOT, environment

# The first seed at which each is caught.
PLANTS = {"stale-lines": 0, "stale-constant": 2, "unseen-write": 23}


def hunt(*words):
    command = [sys.executable, "-m", "fuzz.edits", *words]
    return subprocess.run(command, cwd=ROOT, env=environment(), capture_output=True, text=True)


@pytest.mark.parametrize("seed", PLANTS.values())
def test_a_cached_build_behaves_as_a_clean_one(seed):
    done = hunt(f"--seed={seed}", "--count=1")
    assert (done.returncode, done.stdout.splitlines()[-1]) == (0, "1 sequences passed"), done


@pytest.mark.parametrize(("plant", "seed"), PLANTS.items())
def test_a_planted_fault_is_caught(plant, seed):
    done = hunt(f"--seed={seed}", "--count=1", f"--plant={plant}")
    assert done.returncode == 1
    assert done.stdout.startswith(f"seed {seed}, after ")
    assert "internal error" not in done.stdout
