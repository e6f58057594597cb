# Each target sets up what it needs in .venv.
PYTHON ?= python3
VENV ?= .venv
RUN = $(VENV)/bin/python -m

.PHONY: demo test lint benchmark pictures

demo: $(VENV)/.has-polygons
	$(RUN) demos.flight_sim

test: $(VENV)/.has-test
	$(RUN) pytest --numprocesses auto --maxprocesses 4 --dist loadfile

lint: $(VENV)/.has-lint $(VENV)/.has-test
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(RUN) mypy
	$(VENV)/bin/lint-imports --no-cache

benchmark: $(VENV)/.has-benchmark
	for name in accuracy speed scale effects methods; do $(RUN) tests.benchmarks.$$name || exit; done

pictures: $(VENV)/.has-polygons
	$(RUN) docs.make_pictures

$(VENV)/bin/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.has-%: setup.cfg | $(VENV)/bin/pip
	$(RUN) pip install --quiet --editable ".[$*]"
	touch $@
