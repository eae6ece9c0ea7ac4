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
REGRESS = $(BIN)/qrscore regress "$(QRSCORE_DATA)/mitdb/$(or $(RECORD),208)" $(if $(filter 1,$(WAVES)),--waves)
regression: .venv/.run
	@test -d "$(QRSCORE_DATA)/mitdb" || { echo 'no data: run `$(BIN)/qrscore download mitdb`'; exit 2; }
	@status=0; \
	regress() { at=build/regression/$$1; shift; $(REGRESS) --out $$at --junit $$at/junit.xml "$$@" || status=1; }; \
	covered="--coverage --seconds $(or $(DURATION),12)"; \
	for core in $(or $(CORE),$$($(BIN)/python -c 'import qrscore; print(*qrscore.cores())')); do \
		regress $$core-verilator --core $$core $$covered; \
		[ $$core != multiband ] || regress $$core-classes-verilator --core $$core --set classes=on $$covered; \
		[ $$core != swt -a "$(ICARUS)" != all ] || regress $$core-icarus --core $$core --simulator icarus --seconds 2; \
	done; exit $$status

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
