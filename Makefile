PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test exhaustive reworded sweep lint bench

demo: .venv/ready
	$(BIN)/geomgen build gear_pair --formats step,stl,dxf,csv,html
	@echo "Open outputs/gear_pair/report.html in a browser."

test: .venv/ready
	$(BIN)/pytest -q -n auto --maxprocesses 4

exhaustive: .venv/ready
	$(BIN)/pytest -q -n auto --maxprocesses 4 -m exhaustive

# No code reads a message: with every message changed, only the tests that are marked `wording` may fail.
reworded: .venv/ready
	PYTHONPATH=$(CURDIR)/tests/reworded $(BIN)/pytest -q -n auto --maxprocesses 4 -m "not wording and not exhaustive"

# `make sweep ONLY=gear` sweeps one kind.
sweep: .venv/ready
	$(BIN)/python -m tests.sweep --jobs 2 $(ONLY)

lint: .venv/ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

# `make bench ONLY=gears` runs one of them.
bench: .venv/ready .venv-peer/ready
	$(BIN)/python -m tests.benchmarks $(ONLY)

# pip would compile every module on one core, the libraries' own tests included, which takes minutes.
# The last commands name the system package if the CAD kernel lacks a library, and compile the check's inner loops.
.venv/ready: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --no-compile --editable '.[dev]'
	@$(BIN)/python -m compileall -qq -j 0 -x '/tests?/' .venv/lib geomgen || true
	@$(BIN)/python -c 'import sys; sys.excepthook = lambda _, error, __: print("error:", error); import geomgen.solids'
	@$(BIN)/python -c 'import cadquery, geomgen; geomgen.check_assembly([cadquery.Solid.makeCone(2, 1, 1)] * 2)'
	@touch $@

# py-gearworks needs another build of the kernel than cadquery does.
.venv-peer/ready:
	$(PYTHON) -m venv .venv-peer
	.venv-peer/bin/pip install --quiet py-gearworks==0.0.24 mechanism==1.1.10
	@touch $@
