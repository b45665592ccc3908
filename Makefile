PYTHON ?= python3
BIN := .venv/bin
# The package alone, and then with the tools for development and every kernel compiled.
INSTALLED := .venv/.installed
READY := .venv/.ready
# Python compiles each module when it is first imported, which is far less than pip would compile.
unexport PYTHONDONTWRITEBYTECODE
PIP_INSTALL := $(BIN)/pip install --quiet --quiet --no-compile --constraint constraints.txt

.PHONY: search install test test-indices lint bench bounds paper open-problem coq report

search: $(INSTALLED)
	@$(BIN)/adversary rediscover

install: $(READY)

test: $(READY)
	$(BIN)/pytest -q -n 2 --dist worksteal

# The kernels, with numba's bounds checks on. They compile afresh, into a cache of their own.
test-indices: $(READY)
	NUMBA_BOUNDSCHECK=1 NUMBA_CACHE_DIR=$(CURDIR)/.bounds_checks_cache \
		$(BIN)/pytest -q tests/bounds_checks.py tests/solvers/compiled \
		tests/adversary/engines/game/test_alpha_beta.py tests/adversary/engines/solve/*_capacity

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(READY)
	$(BIN)/python -m experiments.benchmarks $(ONLY)

# Each entry is k:capacity:seconds. A saved record is replaced only by a better one.
BOUNDS ?= 2:1:5 3:1:15 4:1:20 5:1:40 6:1:90 7:1:150 8:1:150 9:1:150 10:1:240 \
	2:2:5 3:2:15 3:3:15 3:4:15 4:2:30 5:2:60
# Each entry is k:seconds.
RANDOMISED ?= 2:2 3:10 4:10 5:40 6:60 7:60 8:60
bounds: $(INSTALLED)
	for entry in $(BOUNDS); do \
		set -- $$(echo $$entry | tr : ' '); \
		$(BIN)/adversary solve -k $$1 --capacity $$2 --seconds $$3 || exit; \
	done
	for entry in $(RANDOMISED); do \
		$(BIN)/adversary game -k $${entry%:*} --randomised --seconds $${entry#*:} || exit; \
	done
	$(BIN)/python -m experiments.share_bounds
	$(BIN)/adversary report results

paper: $(INSTALLED)
	$(BIN)/adversary paper --results results/tables
	$(BIN)/adversary report results

# Each entry is k:seconds.
PRICED ?= 3:30 4:60 5:90 6:120 7:480
open-problem: $(INSTALLED)
	for entry in $(PRICED); do \
		$(BIN)/adversary solve -k $${entry%:*} --capacity any --seconds $${entry#*:} || exit; \
	done
	$(BIN)/python -m experiments.fewest_states
	$(BIN)/adversary campaign experiments/open-problem.toml
	$(BIN)/adversary report results

# Needs coqc. RECORDS may name other files.
coq: $(INSTALLED)
	$(BIN)/python -m experiments.coq $(RECORDS)

report: $(INSTALLED)
	$(BIN)/adversary report results

$(INSTALLED): pyproject.toml constraints.txt
	@echo "Installing into .venv, which takes about half a minute." >&2
	@$(PYTHON) -m venv .venv
	@$(PIP_INSTALL) --editable .
	@touch $@

$(READY): $(INSTALLED)
	$(PIP_INSTALL) --editable '.[dev]'
	-$(BIN)/python -m compileall -qq -j 0 .venv/lib adversary solvers
	$(BIN)/python -m adversary.warm_up
	touch $@
