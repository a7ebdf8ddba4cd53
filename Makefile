PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
# More test processes than two cores can run, since many tests wait on servers.
JOBS ?= 4

.PHONY: demo serve test test-all lint install lock clean

demo: install
	"$(BIN)/fleetrel" demo

serve: install
	"$(BIN)/fleetrel" up --detach
	"$(BIN)/fleetrel" serve

# Bytecode is kept, since the tests start the program often.
PYTEST = PYTHONDONTWRITEBYTECODE= "$(BIN)/pytest" -n $(JOBS) --dist loadfile --no-loadscope-reorder

test: install
	$(PYTEST) -m "not thorough" $(ARGS)

test-all: install
	$(PYTEST) $(ARGS)

# mypy and import-linter cannot follow setuptools' package-dir, so they get the tree as installed.
lint: install
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	rm -rf build/lint && mkdir -p build/lint
	cp -Rp fleetrel pyproject.toml build/lint/ && cp -Rp workers migrations build/lint/fleetrel/
	cd build/lint && "$(BIN)/mypy" --cache-dir ../../.mypy_cache fleetrel
	cd build/lint && "$(BIN)/lint-imports" --no-cache

install: $(VENV)/installed

$(VENV)/installed: pyproject.toml requirements.lock
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "fleetrel needs Python 3.11 or later: try make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)
	"$(BIN)/python" -m pip install --quiet --requirement requirements.lock
	"$(BIN)/python" -m pip install --quiet --no-deps --editable .
	touch $@

lock:
	uv pip compile --universal --python-version 3.11 --no-header --no-annotate --extra dev \
		pyproject.toml --output-file requirements.lock

clean:
	rm -rf $(VENV) build dist *.egg-info .*_cache
