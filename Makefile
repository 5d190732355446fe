PYTHON ?= python3
CORES ?= all
# Case files for `make bench`, and further options of benchmarks/solve.py.
CASES ?= $(or $(filter %.yaml %.yml,$(MAKECMDGOALS)),results/cases/base.yaml)
BENCH ?=

BIN := .venv/bin
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: run study test lint bench test-wheel test-slurm docs

run: .venv/.installed
	$(BIN)/snakemake --cores $(CORES) --quiet rules -- plan

study: .venv/.installed
	$(BIN)/snakemake --cores $(CORES)

test: .venv/.installed-dev
	$(BIN)/pytest -n 2 --dist loadgroup

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

bench: .venv/.installed $(CASES)
	$(BIN)/python benchmarks/solve.py $(BENCH) $(CASES)

test-wheel: .venv/.installed
	bash tests/wheel.sh

test-slurm: .venv/.installed-dev
	bash tests/slurm/run.sh

docs: .venv/.installed
	$(BIN)/python -m tiestore.schema.reference > docs/config.md

results/cases/base.yaml: | .venv/.installed
	$(BIN)/snakemake --cores $(CORES) $@

.venv/.installed: envs/requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Tiestore needs Python 3.11 or newer. Try: make PYTHON=python3.11")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet -r envs/requirements.txt
	$(BIN)/pip install --quiet --no-deps --editable .
	touch $@

.venv/.installed-dev: .venv/.installed envs/requirements-dev.txt
	$(BIN)/pip install --quiet -r envs/requirements-dev.txt
	touch $@
