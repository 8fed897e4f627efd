# Each target sets up its own virtual environment, so Python 3.11 or newer is all that it needs.
PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
PIP = $(BIN)/python -m pip install --quiet --disable-pip-version-check
PYTEST = -m pytest -q -rfEs --numprocesses auto --dist loadfile --max-worker-restart 0 $(ARGS)

.PHONY: demo serve test lint dev osrm test-wheel test-oldest clean

# Solve the bundled day, and write plan.html and plan.xlsx.
demo: $(VENV)/.has-trptw
	test -e tuesday.xlsx || $(BIN)/trptw template --sample tuesday.xlsx
	$(BIN)/trptw solve tuesday.xlsx --time-limit 10 -o plan.html -o plan.xlsx

# Start the service and the planning board. ARGS goes to `trptw serve`.
serve: $(VENV)/.has-serve
	$(BIN)/trptw serve $(ARGS)

# Tests that need an extra, a browser, OSRM or the public data skip without it. ARGS goes to pytest.
test: $(VENV)/.has-test
	PATH="$$PATH:$(abspath $(VENV))/osrm/osrm/bin" $(BIN)/python $(PYTEST)

lint: $(VENV)/.has-dev
	$(BIN)/ruff format --check .
	$(BIN)/ruff check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Every extra, so that no test skips for want of one.
dev: $(VENV)/.has-all

# OSRM's programs, for the tests of road travel. Their wheel is for Python 3.12 and newer, but they need no Python.
osrm: | $(VENV)/pyvenv.cfg
	test -d $(VENV)/osrm || $(PIP) --no-deps --only-binary :all: --python-version 3.12 --target $(VENV)/osrm osrm-bindings

test-wheel: $(VENV)/.has-dev
	.ci/check-wheel $(BIN)/python

# The tests again, on the oldest version of each dependency that setup.cfg allows.
test-oldest:
	$(PYTHON) -m venv --clear .venv-oldest
	sed -n '/^install_requires/,/^test =/s/^ *\(.*\)>=/\1==/p' setup.cfg > .venv-oldest/oldest.txt
	.venv-oldest/bin/python -m pip install --quiet --constraint .venv-oldest/oldest.txt --editable '.[test,dask,serve]'
	.venv-oldest/bin/python $(PYTEST)

clean:
	rm -rf .venv .venv-ci .venv-oldest build dist *.egg-info plan.html plan.xlsx

$(VENV)/pyvenv.cfg:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.has-trptw: setup.cfg | $(VENV)/pyvenv.cfg
	$(PIP) --editable .
	touch $@

$(VENV)/.has-test $(VENV)/.has-dev $(VENV)/.has-serve: $(VENV)/.has-%: setup.cfg | $(VENV)/pyvenv.cfg
	$(PIP) --editable '.[$*]'
	touch $@ $(VENV)/.has-trptw

$(VENV)/.has-all: setup.cfg | $(VENV)/pyvenv.cfg
	$(PIP) --editable '.[test,dev,bench,dask,serve]'
	touch $@ $(VENV)/.has-trptw $(VENV)/.has-test $(VENV)/.has-dev $(VENV)/.has-serve
