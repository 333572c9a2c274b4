PYTHON ?= python3
BIN := .venv/bin

# Installing compiles nothing, which saves half a minute, so what the run imports must be allowed into the cache.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test lint

run: .venv/.has-run
	$(BIN)/robustopt run $(ARGS)

test: .venv/.has-test
	$(BIN)/python -m pytest -n 2 -rs $(ARGS)

lint: .venv/.has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.has-run: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile --editable .
	touch $@

.venv/.has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	touch $@

.PRECIOUS: .venv/.has-%
