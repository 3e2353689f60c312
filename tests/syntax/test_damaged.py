"""A quick round of the damaged-source fuzzer."""

from doxac.stack import with_deep_stack
from fuzz import damaged


def test_damaged_sources_are_explained_or_compiled():
    sound, faults = with_deep_stack(lambda: damaged.fuzz(seed=1, count=400, seconds=None))
    assert not faults
    assert set(sound) == {"did not parse", "refused by the checker", "compiled"}


def test_a_planted_fault_is_found_and_shrunk(monkeypatch, capsys):
    def trips_over_defer(data):
        assert b"defer" not in data
        return "compiled"

    monkeypatch.setattr(damaged, "compile_source", trips_over_defer)
    _, faults = damaged.fuzz(seed=1, count=400, seconds=None)
    assert len(faults) == 1
    _, _, program, after, *_ = capsys.readouterr().out.splitlines()
    assert "defer" in program
    assert after.startswith("Traceback")
