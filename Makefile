PYTHON ?= python$(shell cat .python-version)
VENV ?= .venv
BIN := $(VENV)/bin
INSTALLER ?= pip
INSTALLED := $(VENV)/.installed
KILLS := tests/faults/test_interruptions.py::test_kills
RELEASED_NOTEBOOKS := tests/stored/test_notebooks.py

.PHONY: install demo test slow-tests lint notebooks sanitize wheel-check oldest

install: $(INSTALLED)

$(INSTALLED): pyproject.toml CMakeLists.txt $(shell find native -type f)
	test -x $(BIN)/pip || $(PYTHON) -m venv $(VENV)
ifeq ($(INSTALLER),uv)
	$(BIN)/pip install --quiet uv
	$(BIN)/uv pip install --quiet --python $(BIN)/python --compile-bytecode --editable ".[dev]"
else
	$(BIN)/pip install --quiet --editable ".[dev]"
endif
	touch $@

demo: install
	$(BIN)/docgraph demo

# Sorted by their number of tests, the few slow tests of tests/faults would come last and leave the other cores idle.
# The workers fill the cores, so BLAS's own threads would only spin.
test: install
	$(BIN)/python -m compileall -q docgraph  # the tests start hundreds of processes, which may not cache bytecode
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q --numprocesses auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder \
	  --deselect $(KILLS) --ignore $(RELEASED_NOTEBOOKS)

slow-tests: install
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q --numprocesses 2 $(KILLS) $(RELEASED_NOTEBOOKS)

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

notebooks: install
	PATH="$(abspath $(BIN)):$$PATH" jupyter execute notebooks/*.ipynb

sanitize: install
	bash .ci/sanitize $(abspath $(BIN))

wheel-check: install
	bash .ci/wheel-check $(abspath $(BIN))

oldest: install
	bash .ci/oldest $(abspath $(BIN))
