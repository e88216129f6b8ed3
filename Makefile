PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile

# Compiled modules are kept in .venv whatever the environment says, or each of the tests' many processes would compile anew.
unexport PYTHONDONTWRITEBYTECODE
export PYTHONPYCACHEPREFIX := $(CURDIR)/.venv/cache

.PHONY: run test test-long test-slow test-install lint bench evidence

run: .venv/installed  # the demonstration
	$(BIN)/atp run

test: .venv/installed-dev  # the quick, seeded tests
	$(BIN)/pytest -n auto --dist worksteal -q -rs -m 'not slow and not long'

test-long: .venv/installed-dev  # the others that CI runs: every bundled scenario, the browser, the searches
	$(BIN)/pytest -n auto --dist worksteal -q -rs -m 'long and not slow'

test-slow: .venv/installed-dev  # whole lines, several trains on MicroPython, and emulated Picos if ATP_PICO_UF2 names an image
	$(BIN)/pytest -n auto -q -rs -m slow

test-install: .venv/installed-dev  # the wheel and the git URL, outside the checkout
	$(BIN)/pytest -n 2 --dist loadgroup -q -m slow tests/install

lint: .venv/installed-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/installed-dev  # each benchmark runs, also after one has missed its figure
	@$(if $(or $(ONLY),$(ATP_PICO_UF2)),,echo "pico_cycle is left out: ATP_PICO_UF2 names no image (see docs/emulation.md)")
	@status=0; for name in $(or $(ONLY),speed $(if $(ATP_PICO_UF2),pico_cycle) modem scaling); do \
		echo "== $$name"; $(BIN)/python benchmarks/$$name.py || status=1; done; exit $$status

evidence: .venv/installed-dev
	$(BIN)/python -m hil.evidence

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "sop-atp needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(PIP) -e .
	@touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/python
	$(PIP) -e '.[dev]'
	@touch .venv/installed $@
