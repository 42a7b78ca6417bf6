PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test test-quick lint models

run: .venv/requirements.txt
	$(BIN)/python -m fogcore serve $(ARGS)

# One thread a worker: numerical libraries slow each other down when each takes every core.
# Bytecode is kept, since the tests start dozens of processes that would each compile the package.
test: .venv/requirements-dev.txt
	PYTHONDONTWRITEBYTECODE= OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -n 2 --dist loadfile $(ARGS)

test-quick:
	$(MAKE) test ARGS='-m "not slow" $(ARGS)'

lint: .venv/requirements-dev.txt
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	DENO_NO_UPDATE_CHECK=1 $(BIN)/deno lint
	DENO_NO_UPDATE_CHECK=1 $(BIN)/deno fmt --check

# ARGS='[--data FOLDER] [--out FOLDER] [FAMILY...]'. One thread, so that sums round alike in every run.
models: .venv/requirements.txt
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/python -m benchmarks.bundle $(ARGS)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "fogcore needs Python 3.11 or newer: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

# A copy in .venv records which list was installed.
.venv/%.txt: %.txt requirements.txt | $(BIN)/python
	$(BIN)/python -m pip install -r $<
	cp $< $@
