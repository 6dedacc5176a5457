PYTHON ?= python3
BIN := .venv/bin
SUDO := $(if $(filter 0,$(shell id -u)),,sudo)
VIRTUAL_PI_NEEDS := qemu-system-arm squashfs-tools device-tree-compiler kmod cpio \
	dosfstools exfatprogs mtools fdisk debian-archive-keyring

.PHONY: demo quick test lint bytecode docs bench operators bundle virtual-pi

demo: .venv/.base
	$(BIN)/ckcbox demo

quick: lint bytecode
	$(BIN)/pytest -n 2 --dist worksteal -m "not slow"

# Some tests wait in real time, so three workers keep two cores busy.
test: lint bytecode
	$(BIN)/python -m tools.prerequisites --install
	$(BIN)/pytest -n 3 --dist worksteal; status=$$?; \
		$(BIN)/python -m tools.prerequisites; exit $$status

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Many tests start the command, which would compile itself each time where Python keeps no bytecode.
bytecode: .venv/.dev
	$(BIN)/python -m compileall -q ckcbox device dsp hal stim tools

docs: .venv/.dev
	$(BIN)/mkdocs build --strict

bench: .venv/.bench
	$(BIN)/python -m tools.bench $(PARTS)

operators: .venv/.head
	$(BIN)/python -m tools.head_model

bundle: .venv/.packaging
	$(BIN)/python -m tools.bundle $(OPTIONS)

virtual-pi: .venv/.packaging
	$(SUDO) apt-get update
	$(SUDO) apt-get install --yes --no-install-recommends $(VIRTUAL_PI_NEEDS)
	PATH="$$PATH:/usr/sbin" $(BIN)/python -m tools.virtual_pi

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.packaging: | $(BIN)/python
	$(BIN)/pip install --quiet packaging
	touch $@

.venv/.base: pyproject.toml dsp/networks/pte_kernel.c | $(BIN)/python
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/.%: pyproject.toml dsp/networks/pte_kernel.c | $(BIN)/python
	$(BIN)/pip install --quiet --editable ".[$*]"
	touch $@
