# Every target sets up what it needs in .venv. Prerequisites: Python 3.11 or later, make and g++.

PYTHON ?= python3
QRSCORE_DATA ?= $(firstword $(wildcard ../shared/data) $(shell $(BIN)/python -c \
	'from qrscore.support.files import cache_dir; print(cache_dir() / "data")'))
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt
PYTEST := $(BIN)/pytest --numprocesses=auto --dist=worksteal

.PHONY: demo test test-slow regression lint bench mutants weights lock

demo: .venv/.run
	$(BIN)/qrscore demo

test: .venv/.dev
	$(PYTEST)

test-slow: .venv/.dev
	$(PYTEST) -m slow

# Options: CORE=swt RECORD=208 DURATION=12 (seconds) WAVES=1 ICARUS=all
regression: .venv/.dev
	@test -d "$(QRSCORE_DATA)/mitdb" || { echo 'no data: run `$(BIN)/qrscore download mitdb`'; exit 2; }
	RESULTS=build/regression $(PYTEST) -m "" -rPs tests/sim/test_cocotb.py \
		-k "test_regression$(if $(CORE), and $(CORE))" --junitxml=build/regression/junit.xml

# Limits, each a list: CORE=swt TABLE="errors area" SET=mitdb. PEERS=no keeps the peers' figures.
bench: .venv/.dev
	$(BIN)/python -m qrscore.bench "$(QRSCORE_DATA)" $(if $(CORE),--core $(CORE)) \
		$(if $(TABLE),--table $(TABLE)) $(if $(SET),--set $(SET)) $(if $(filter no,$(PEERS)),--no-peers)

mutants: .venv/.dev
	$(BIN)/python -m qrscore.bench.mutants "$(QRSCORE_DATA)" $(if $(CORE),--core $(CORE))

weights: .venv/.dev
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m qrscore.train "$(QRSCORE_DATA)" $(if $(CORE),--core $(CORE))

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/pyright

lock: | $(BIN)/python
	$(BIN)/python -m pip install --quiet --upgrade --upgrade-strategy=eager --editable '.[dev,bench,train]'
	{ head -n 1 constraints.txt && $(BIN)/python -m pip freeze --exclude-editable; } >.venv/lock
	mv .venv/lock constraints.txt

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable .
	touch $@

.venv/.dev: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable '.[dev,bench,train]'
	touch $@ .venv/.run
