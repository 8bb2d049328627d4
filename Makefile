PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed

.PHONY: figures lab notebooks test lint test-browser test-install benchmark lock

figures: $(READY)  ## Every figure: into figures/, or with PARAMS=params/x.yaml into output/x/
	@$(BIN)/betis figures $(if $(PARAMS),--params "$(PARAMS)",--out figures)

lab: $(READY)  ## Open the notebooks in JupyterLab
	$(BIN)/jupyter lab notebooks/00_start_here.ipynb --ServerApp.root_dir=.

notebooks: $(READY)  ## Refresh the committed notebooks, figures and README table
	$(BIN)/betis figures --out figures
	$(BIN)/python -m betis.workbook.refresh

test: lint  ## Linters, unit tests, and a rerun of every notebook against its committed output
	$(BIN)/pytest -q
	$(BIN)/pytest -q --nbval --nbval-current-env notebooks

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

test-browser: $(READY)  ## The playground in JupyterLab and Chromium; screenshots in output/browser/
	$(BIN)/pytest -q -m browser

test-install: $(READY)  ## Installs from a wheel and from git, each in a clean environment
	$(BIN)/pytest -q -m install

benchmark: $(READY)  ## The table of docs/performance.md; ROWS="filters million" runs some rows only
	$(BIN)/python -m benchmarks.run $(ROWS)

lock: $(READY)  ## Resolve requirements.lock again after a change to pyproject.toml
	$(BIN)/uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 \
		--fork-strategy fewest --no-header --no-annotate --quiet -o requirements.lock

$(READY): requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "betis needs Python 3.11 or later: try make PYTHON=python3.11")'
	@echo "Installing into .venv, which takes a minute or two"
	@$(PYTHON) -m venv .venv
	@$(BIN)/python -m pip install --quiet --requirement requirements.lock
	@$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --editable .
	@touch $@
