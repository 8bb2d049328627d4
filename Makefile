PYTHON ?= python3
BIN := .venv/bin
PIP := -m pip install --quiet
LOCKED := $(BIN)/python $(PIP) --constraint requirements.lock
DEPENDENCIES := $(PYTHON) -c 'import tomllib; print(*tomllib.load(open("pyproject.toml", "rb"))["project"]["dependencies"], sep="\n")'
# Each target installs what it needs and no more: the package, JupyterLab too, or every tool.
PACKAGE := .venv/.package
LAB := .venv/.lab
READY := .venv/.installed
LOWEST := .venv-lowest
# A notebook's cells, and the tests that share a fixture, stay in one process and in their order.
ALL_CORES := --numprocesses auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder

.PHONY: figures book lab notebooks test .pytest lint test-lowest test-browser test-install benchmark referee lock

figures: $(PACKAGE)  ## Every figure: into figures/, or with PARAMS=params/x.yaml into output/x/
	@$(BIN)/betis figures $(if $(PARAMS),--params "$(PARAMS)",--out figures)

book: .venv/.book-extra  ## A web site in output/paper/book/, or with PARAMS=params/x.yaml in output/x/book/
	@$(BIN)/betis book $(if $(PARAMS),--params "$(PARAMS)")

lab: $(LAB)  ## Open the notebooks in JupyterLab
	$(BIN)/jupyter lab notebooks/00_start_here.ipynb --ServerApp.root_dir=.

notebooks: $(PACKAGE)  ## Refresh the committed notebooks, figures and README table
	$(BIN)/betis figures --out figures
	$(BIN)/python -m betis.workbook.refresh

test: $(READY)  ## Linters, unit tests, and a rerun of every notebook against its committed output
	@$(MAKE) --no-print-directory --jobs 2 lint .pytest

.pytest:  # a target of its own, so that it need not wait for mypy
	$(BIN)/pytest -q $(ALL_CORES) --nbval --nbval-current-env notebooks tests

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

test-lowest: $(LOWEST)/.installed  ## Unit tests and one notebook, on the oldest versions that we allow
	$(LOWEST)/bin/pytest -q $(ALL_CORES) --disable-warnings -m "not browser and not install and not slow"
	$(LOWEST)/bin/pytest -q --nbval --nbval-current-env notebooks/02_identification.ipynb

test-browser: $(READY)  ## The playground in JupyterLab and Chromium; screenshots in output/browser/
	$(BIN)/pytest -q -m browser

test-install: $(READY)  ## Installs from a wheel and from git, each in a clean environment
	$(BIN)/pytest -q -m install

benchmark: $(PACKAGE)  ## The table of docs/performance.md; ROWS="filters million" runs some rows only
	$(BIN)/python -m benchmarks.run $(ROWS)

referee: .venv/.referee-extra  ## Score the filters on Covasim's outbreaks, for docs/evidence.md
	$(BIN)/python -m benchmarks.referee

lock: $(READY)  ## Resolve requirements.lock again after a change to pyproject.toml
	$(BIN)/uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 \
		--fork-strategy fewest --no-header --no-annotate --quiet -o requirements.lock

$(PACKAGE): requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "betis needs Python 3.11 or later: try make PYTHON=python3.11")'
	@echo "Installing into .venv, which takes a minute or two"
	@$(PYTHON) -m venv .venv
	@$(LOCKED) hatchling editables $$($(DEPENDENCIES) | grep -v jupyterlab)
	@$(LOCKED) --no-deps --no-build-isolation --editable .
	@touch $@

$(LAB): $(PACKAGE)
	@$(LOCKED) jupyterlab
	@touch $@

.venv/.%-extra: $(PACKAGE)
	@$(LOCKED) --no-build-isolation --editable ".[$*]"
	@touch $@

$(READY): $(PACKAGE)
	@$(LOCKED) --no-build-isolation --editable ".[book,cluster,dev]"
	@touch $@

$(LOWEST)/.installed: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info[:2] != (3, 11) and "the oldest versions need Python 3.11: try make PYTHON=python3.11")'
	@$(PYTHON) -m venv --clear $(LOWEST)
	@$(LOWEST)/bin/python $(PIP) $$($(DEPENDENCIES) | sed "s/>=/==/") hypothesis nbval pytest pytest-xdist --editable .
	@touch $@
