PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
HYPERCUBE := $(BIN)/hypercube
against = sample_runs/archive/$(1).txt --known sample_runs/archive/$(1).known.yaml

.PHONY: run lint quick test bench mutate regress samples docs clean

run: $(VENV)/.installed
	@$(HYPERCUBE) run decks/winnipeg.yaml

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

quick: lint
	$(BIN)/pytest -q -n auto --quick

test: lint
	$(BIN)/pytest -q -n auto

bench: $(VENV)/.installed-dev
	@$(BIN)/python -m benchmarks $(ONLY)

# For example: make mutate ONLY=calibration SAMPLE=200 SEED=2. SAMPLE=0 tries every mutant.
mutate: $(VENV)/.installed-mutation
	@$(BIN)/python tools/mutate.py $(or $(ONLY),calibration planning report) \
		$(if $(SAMPLE),--sample $(SAMPLE)) $(if $(SEED),--seed $(SEED))

regress: $(VENV)/.installed
	$(HYPERCUBE) compare decks/winnipeg.yaml $(call against,winnipeg-estimated-times)
	$(HYPERCUBE) compare decks/winnipeg.cards $(call against,winnipeg-estimated-times)
	$(HYPERCUBE) compare decks/winnipeg-coordinates.yaml $(call against,winnipeg-coordinates)
	sed 's/^CALLS    0.28/CALLS    0.33/' decks/winnipeg.cards | \
		$(HYPERCUBE) compare - $(call against,winnipeg-growth)

samples: $(VENV)/.installed
	$(BIN)/python tools/samples.py

docs: $(VENV)/.installed
	$(BIN)/python tools/reference.py

clean:
	rm -rf $(VENV) build dist .hypothesis .mypy_cache .pytest_cache .ruff_cache

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: try make PYTHON=python3.11")'
	@$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	@echo "Installing into $(VENV)" >&2
	@$(BIN)/pip install --quiet --editable . >&2
	@touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/python
	@echo "Installing the test tools into $(VENV)" >&2
	@$(BIN)/pip install --quiet --editable '.[dev,gis]' >&2
	@touch $@ $(VENV)/.installed

$(VENV)/.installed-mutation: $(VENV)/.installed-dev
	@echo "Installing the mutation tool into $(VENV)" >&2
	@$(BIN)/pip install --quiet --editable '.[mutation]' >&2
	@touch $@
