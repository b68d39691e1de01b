# Every target sets up what it needs, in .venv, from Python 3.11 or later.
PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt

.PHONY: demo demo-live test test-lowest lint bench clean

demo: .venv/.run
	$(BIN)/beachmark demo demo

demo-live: .venv/.run
	$(BIN)/python deploy/demo_live.py demo-live

test: lint
	$(BIN)/python -m pytest --numprocesses 2 --dist loadfile $(PYTEST_ARGS)

# The tests again, on the lowest version of each dependency that pyproject.toml allows.
test-lowest: .venv-lowest/.ready
	NUMBA_CACHE_DIR=$(CURDIR)/.venv-lowest/kernels .venv-lowest/bin/python -m pytest --numprocesses 2 --dist loadfile $(PYTEST_ARGS)

lint: .venv/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/.bench .venv-py-fatigue/.ready
	$(BIN)/python -m benchmarks $(ONLY)

clean:
	rm -rf .venv .venv-lowest .venv-py-fatigue .*_cache .hypothesis

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Beachmark needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml constraints.txt | $(BIN)/pip
	$(PIP) --editable .
	@touch $@

.venv/.test .venv/.bench: .venv/.%: pyproject.toml constraints.txt | $(BIN)/pip
	$(PIP) --editable '.[$*]'
	@touch $@ .venv/.run

# mat-io, which is optional, needs a later numpy than the lowest.
.venv-lowest/.ready: pyproject.toml .venv/.test
	$(PYTHON) -m venv --clear --without-pip .venv-lowest
	sed -n '/^dependencies/,/^]/s/^ *"\([^>]*\)>=\([^,"]*\).*/\1==\2/p' pyproject.toml > .venv-lowest/lowest.txt
	echo mat-io | $(BIN)/uv pip install --quiet --python .venv-lowest --constraint .venv-lowest/lowest.txt --excludes - --editable '.[test]'
	@touch $@

# py-fatigue pins an older numba, so the peer of the crack benchmark has an environment of its own.
.venv-py-fatigue/.ready:
	$(PYTHON) -m venv .venv-py-fatigue
	.venv-py-fatigue/bin/python -m pip install --quiet --disable-pip-version-check py-fatigue==2.1.1
	@touch $@
