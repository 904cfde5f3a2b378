# Needs only Python 3.11 or later: each target sets up what it needs in .venv.

PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test bench clean

demo: $(VENV)/.installed-demo
	$(BIN)/hydro solve scenarios/ter.yaml --out results/ter

# One solve compiles the kernels first, so that the two test workers do not both do it.
test: $(VENV)/.installed-test
	$(BIN)/ruff check .
	$(BIN)/mypy
	$(BIN)/python -c "import hydro; hydro.solve(hydro.load('scenarios/ter.yaml'))"
	$(BIN)/pytest -n 2

bench: $(VENV)/.installed-bench
	$(BIN)/python -m benchmarks $(ARGS)

clean:
	rm -rf $(VENV) .mypy_cache .ruff_cache .pytest_cache .hypothesis

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

# The tests need the benchmark's peers too, as independent solvers.
$(VENV)/.installed-test: EXTRAS = [dev,bench]
$(VENV)/.installed-bench: EXTRAS = [bench]
$(VENV)/.installed-%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".$(EXTRAS)"
	@touch $@
