# Every target sets up what it needs in .venv. The machine needs Python 3.11 and a C compiler.

PYTHON ?= python3
FUZZ_SECONDS ?= 60
BIN := .venv/bin

.PHONY: run test lint bench fuzz bytecode clean

run: .venv/.installed bytecode
	$(BIN)/doxac run examples/showcase.doxa

test: lint bytecode
	$(BIN)/pytest -q -n auto

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/.installed bytecode
	$(BIN)/python benchmarks/suite.py $(BENCH_FLAGS)
	$(BIN)/python benchmarks/startup.py

fuzz: .venv/.installed-dev bytecode
	$(BIN)/python -m fuzz.programs --seconds $(FUZZ_SECONDS)
	$(BIN)/python -m fuzz.damaged --seconds $(FUZZ_SECONDS)
	$(BIN)/python -m fuzz.edits --count $(FUZZ_SECONDS) --seed $$$$

# Python does this by itself, except where PYTHONDONTWRITEBYTECODE is set.
bytecode: | $(BIN)/python
	@$(BIN)/python -m compileall -q doxac

clean:
	rm -rf .venv build dist .hypothesis .import_linter_cache .mypy_cache .pytest_cache .ruff_cache

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	touch $@

.venv/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[dev,zig]'
	touch $@ .venv/.installed
