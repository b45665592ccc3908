PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready

.PHONY: search install test lint bench bounds paper open-problem report

search: $(READY)
	$(BIN)/adversary campaign experiments/standard.toml
	$(BIN)/adversary report results

install: $(READY)

test: $(READY)
	$(BIN)/pytest -q -n 2 --dist worksteal

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(READY)
	$(BIN)/python -m experiments.benchmarks $(ONLY)

# Each entry is k:capacity:seconds. A saved strategy is replaced only by a better one.
BOUNDS ?= 2:1:20 3:1:20 4:1:20 5:1:20 6:1:60 7:1:120 8:1:240 9:1:300 \
	2:2:20 3:2:20 4:2:60 5:2:120 6:2:180 7:2:120
bounds: $(READY)
	for entry in $(BOUNDS); do \
		set -- $$(echo $$entry | tr : ' '); \
		$(BIN)/adversary game -k $$1 --capacity $$2 --seconds $$3 || exit; \
	done
	$(BIN)/adversary report results

paper: $(READY)
	$(BIN)/adversary paper
	$(BIN)/adversary report results

open-problem: $(READY)
	$(BIN)/adversary campaign experiments/open-problem.toml
	$(BIN)/adversary report results

report: $(READY)
	$(BIN)/adversary report results

$(READY): pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[dev]'
	$(BIN)/python -m adversary.warm_up
	touch $@
