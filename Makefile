PYTHON ?= python3
CORES ?= all
# Cases of typical days for `make bench`, a case of hours, and options of benchmarks/solve.py.
CASES ?= $(or $(filter %.yaml %.yml,$(MAKECMDGOALS)),results/cases/base.yaml)
HOURS ?= results/cases/history.yaml
BENCH ?=
# Where `make test-slow` looks.
SLOW ?= tests

BIN := .venv/bin
PYTEST := $(BIN)/pytest -n 2 --dist loadgroup
export PATH := $(CURDIR)/$(BIN):$(PATH)

QUICK := formats history results model solve verify
BENCHMARKS := bench-solve bench-sizing bench-trade bench-stages bench-operator bench-adequacy bench-intervals bench-runs
# Each takes ten to twenty minutes, so `make bench` leaves them out.
LONG_BENCHMARKS := bench-early-plans bench-rules bench-quality bench-steps bench-regions
# These draw their systems as the tests do.
DRAWING := PYTHONPATH=tests $(BIN)/python
REPLAYED := work/operator_inputs.nc sizing/bound/summary.json
BASE := results/export-base
FIRM := results/firm-power/cases/history.yaml

.PHONY: run study test test-quick test-slow lint bench $(BENCHMARKS) $(LONG_BENCHMARKS) test-wheel test-slurm docs

run: .venv/.installed
	@$(BIN)/tiestore run --cores $(CORES) plan sizing

study: .venv/.installed
	@$(BIN)/tiestore run --cores $(CORES)

test: .venv/.installed-dev
	$(PYTEST) -m "not slow"

test-quick: .venv/.installed-dev
	$(PYTEST) -m "not slow" tests/test_*.py $(addprefix tests/,$(QUICK))

test-slow: .venv/.installed-dev
	$(PYTEST) -m slow $(SLOW)

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

bench: $(BENCHMARKS)

bench-solve: .venv/.installed-bench $(CASES)
	$(BIN)/python benchmarks/solve.py $(BENCH) $(CASES)

bench-early-plans: .venv/.installed $(CASES)
	$(BIN)/python benchmarks/early_plans.py $(BENCH) $(CASES)

bench-sizing: .venv/.installed-bench $(HOURS)
	$(BIN)/python benchmarks/sizing.py $(HOURS)
	$(BIN)/python benchmarks/sizing_pypsa.py $(HOURS)

bench-trade: .venv/.installed-bench $(FIRM)
	$(BIN)/python benchmarks/sizing_obligations.py $(FIRM)

bench-stages: .venv/.installed-bench $(HOURS)
	$(BIN)/python benchmarks/sizing_stages.py $(HOURS)

bench-operator: .venv/.installed $(addprefix results/,$(REPLAYED)) $(BASE)/sizing/bound/summary.json
	$(BIN)/python benchmarks/operator_speed.py results
	$(BIN)/python benchmarks/operator_speed.py $(BASE) --as-given

bench-rules: .venv/.installed-dev $(addprefix results/,$(REPLAYED)) $(BASE)/sizing/bound/summary.json
	$(DRAWING) benchmarks/operator_rules.py results $(BASE) $(BENCH)

bench-quality: .venv/.installed-dev
	$(DRAWING) benchmarks/operator_quality.py $(BENCH)

bench-steps: .venv/.installed-dev
	$(DRAWING) benchmarks/sizing_steps.py $(BENCH)

bench-regions: .venv/.installed-dev
	$(DRAWING) benchmarks/sizing_regions.py $(BENCH)

bench-runs: .venv/.installed
	$(BIN)/python benchmarks/whole_runs.py $(BENCH)

bench-adequacy: .venv/.installed results/cases/history.yaml results/plans/base/summary.json
	$(BIN)/python benchmarks/adequacy.py results/cases/history.yaml --plan results/plans/base

bench-intervals: .venv/.installed-bench results/work/forecasts.nc
	$(BIN)/python benchmarks/intervals.py results/work/forecasts.nc

test-wheel: .venv/.installed
	bash tests/wheel.sh

test-slurm: .venv/.installed-dev
	bash tests/slurm/run.sh

docs: .venv/.installed
	$(BIN)/python -m tiestore.schema.reference > docs/reference/config.md

$(BASE)/sizing/bound/summary.json: | .venv/.installed
	$(BIN)/tiestore run --cores $(CORES) --config config/examples/export-base.yaml $(addprefix $(BASE)/,$(REPLAYED))

$(FIRM): | .venv/.installed
	$(BIN)/tiestore run --cores $(CORES) --config config/examples/firm-power.yaml $@

results/%: | .venv/.installed
	$(BIN)/tiestore run --cores $(CORES) $@

.venv/.installed: envs/requirements.txt pyproject.toml
	@$(PYTHON) envs/check_platform.py
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet -r envs/requirements.txt
	$(BIN)/pip install --quiet --no-deps --editable .
	touch $@

.venv/.installed-bench: .venv/.installed envs/requirements-bench.txt
	$(BIN)/pip install --quiet -r envs/requirements-bench.txt
	touch $@

.venv/.installed-dev: .venv/.installed envs/requirements-dev.txt
	$(BIN)/pip install --quiet -r envs/requirements-dev.txt
	touch $@
