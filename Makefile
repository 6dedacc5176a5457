PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint bench operators

demo: .venv/.base
	$(BIN)/ckcbox demo

test: lint
	$(BIN)/pytest -n 2 --dist worksteal

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/.bench
	$(BIN)/python -m tools.bench

operators: .venv/.head
	$(BIN)/python -m tools.head_model

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.base: pyproject.toml dsp/networks/pte_kernel.c | $(BIN)/python
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/.%: pyproject.toml dsp/networks/pte_kernel.c | $(BIN)/python
	$(BIN)/pip install --quiet --editable ".[$*]"
	touch $@
