PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile
# Prefect starts half as fast without bytecode. pip would compile on one core; a few vendored files fail.
COMPILE := $(BIN)/python -m compileall -qq -j 0 .venv/lib || true
# The groups and their order are those of tests/harness/grouping.py.
PYTEST := $(BIN)/pytest -q -n 2 --dist loadgroup --no-loadscope-reorder

.PHONY: demo test quick endurance suite lint docs lock

demo: .venv/.installed
	$(BIN)/meantime demo

test: .venv/.installed-dev
	@$(MAKE) --no-print-directory -j 2 lint suite

quick: .venv/.installed-dev
	$(PYTEST) -m quick

endurance: .venv/.installed-dev
	$(PYTEST) -m endurance

suite: .venv/.installed-dev
	$(PYTEST) -m 'not endurance'

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/.installed
	$(BIN)/python -m warehouse.dictionary > docs/reference/tables.md

# Needs uv. Its own lock file names the registry, so only the exported lists are committed.
lock:
	uv export -q --no-header --no-emit-project --no-dev --group build -o requirements.txt
	uv export -q --no-header --no-emit-project --all-extras --group build -o requirements-dev.txt

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(None if (3, 11) <= sys.version_info < (3, 15) else "Meantime needs Python 3.11 to 3.14. Try: make PYTHON=python3.13")'
	$(PYTHON) -m venv .venv

.venv/.installed: requirements.txt pyproject.toml | $(BIN)/python
	@echo "Installing into .venv; the first time takes about two minutes."
	$(PIP) --require-hashes -r requirements.txt
	$(PIP) --no-deps --no-build-isolation -e .
	$(COMPILE)
	touch $@

# DuckDB 1.1 has no wheel past Python 3.13; there its one test is skipped.
.venv/.installed-dev: requirements-dev.txt tests/old-duckdb.txt .venv/.installed
	$(PIP) --require-hashes -r requirements-dev.txt
	$(PIP) --require-hashes --no-warn-conflicts --upgrade --target .venv/old-duckdb -r tests/old-duckdb.txt
	$(COMPILE)
	touch $@
