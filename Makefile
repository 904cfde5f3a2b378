# Needs only Python 3.11 or later: each target sets up what it needs in .venv.

PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test test-versions bench clean

demo: $(VENV)/.installed-demo
	$(BIN)/hydro solve scenarios/ter.yaml --out results/ter

# One solve compiles the kernels first, so that the two test workers do not both do it.
test: $(VENV)/.installed-test
	$(BIN)/ruff check .
	$(BIN)/mypy
	$(BIN)/python -c "import hydro; hydro.solve(hydro.load('scenarios/ter.yaml'))"
	$(BIN)/pytest -n 2

# A short test with every dependency at its declared lower bound, then with the newest of all on the newest Python.
# uv fetches a Python that is not installed. OLDEST and NEWEST may also be paths of interpreters.
OLDEST ?= 3.11
NEWEST ?= 3.14
SHORT_TEST := tests/test_cli.py tests/released tests/scenario/files tests/report/test_workbook.py \
	tests/report/test_plots.py tests/studies/test_processes.py tests/studies/test_cluster.py \
	tests/commitment/test_enumeration.py tests/policies/test_folder.py tests/operate/test_rolling.py

define short_test
	$(BIN)/uv venv --quiet --clear --python $(2) $(VENV)/$(1)
	$(BIN)/uv pip install --quiet --compile-bytecode --python $(VENV)/$(1) --resolution $(1) --extra cluster -r pyproject.toml
	$(BIN)/uv pip install --quiet --python $(VENV)/$(1) --editable . pytest hypothesis
	NUMBA_CACHE_DIR=$(abspath $(VENV))/$(1)/numba $(VENV)/$(1)/bin/pytest -q $(SHORT_TEST)
endef

test-versions: $(BIN)/uv
	$(call short_test,lowest-direct,$(OLDEST))
	$(call short_test,highest,$(NEWEST))

bench: $(VENV)/.installed-bench
	$(BIN)/python -m benchmarks $(ARGS)

clean:
	rm -rf $(VENV) .mypy_cache .ruff_cache .pytest_cache .hypothesis

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(BIN)/uv: | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check uv

# The tests need the benchmark's peers too, as independent solvers.
$(VENV)/.installed-test: EXTRAS = [dev,bench]
$(VENV)/.installed-bench: EXTRAS = [bench]
$(VENV)/.installed-%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".$(EXTRAS)"
	@touch $@
