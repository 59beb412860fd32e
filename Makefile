PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
HYPERCUBE := $(BIN)/hypercube

.PHONY: run test samples docs clean

run: $(VENV)/.installed
	@$(HYPERCUBE) run decks/winnipeg.yaml

test: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pytest -q -n auto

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
	@$(BIN)/pip install --quiet --editable '.[dev]' >&2
	@touch $@ $(VENV)/.installed
