# Each target sets up what it needs in .venv.
PYTHON ?= python3
VENV ?= .venv
RUN = $(VENV)/bin/python -m
PYTEST = $(RUN) pytest --numprocesses auto --maxprocesses 4 --dist loadfile

.PHONY: demo test test-drivers lint benchmark pictures

demo: $(VENV)/.has-polygons
	$(RUN) demos.flight_sim

test: $(VENV)/.has-test
	$(PYTEST)

# What is drawn, again on two other drivers. Linux only: they are Mesa's.
RENDERING = tests/drivers/test_the_driver.py tests/drivers/test_doctor.py \
	tests/rendering/test_lighting.py tests/shadows/test_planar.py tests/embedding/test_state.py
LAVAPIPE = $(firstword $(wildcard /usr/share/vulkan/icd.d/lvp_icd*.json))

test-drivers: $(VENV)/.has-test
	EXPECTED_GL=zink LIBGL_ALWAYS_SOFTWARE=1 GALLIUM_DRIVER=zink VK_ICD_FILENAMES=$(LAVAPIPE) \
		$(PYTEST) $(RENDERING)
	EXPECTED_GL=forward-compatible MESA_GL_VERSION_OVERRIDE=4.1FC \
		MESA_EXTENSION_OVERRIDE="-GL_ARB_sample_shading -GL_ARB_texture_gather" \
		$(PYTEST) $(RENDERING)

lint: $(VENV)/.has-lint $(VENV)/.has-test
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(RUN) mypy
	$(VENV)/bin/lint-imports --no-cache

benchmark: $(VENV)/.has-benchmark
	for name in speed workloads scale effects methods accuracy; do \
		$(RUN) tests.benchmarks.$$name || exit; done

pictures: $(VENV)/.has-polygons
	$(RUN) docs.make_pictures

$(VENV)/bin/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.has-%: setup.cfg | $(VENV)/bin/pip
	$(RUN) pip install --quiet --editable ".[$*]"
	touch $@
