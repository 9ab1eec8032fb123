PYTHON ?= python3
BIN := .venv/bin
LOWEST := .venv-lowest/bin
# These start many processes or a browser, or go over the same code many times for statistics.
SLOW := tests/test_install.py tests/test_manual.py tests/cli/test_pipeline.py tests/report/page \
	tests/calibration/test_calibrate.py tests/formats/test_properties.py tests/location/test_robust.py \
	tests/location/test_real_earth.py tests/location/test_advice.py tests/formats/test_damaged.py \
	tests/relocation/test_command.py tests/relocation/test_relocate.py tests/tools

.PHONY: demo test test-lowest lint docs

demo: .venv/.installed
	$(BIN)/hypocentre locate examples/sequence/picks.csv --event 1

test: .venv/.developer
	$(BIN)/pytest -q -n 2

# The oldest libraries that we accept, no extras, and numba without our shortcuts.
test-lowest: .venv-lowest/.installed
	HYPOCENTRE_STOCK_NUMBA=1 $(LOWEST)/pytest -q -p no:cacheprovider -m "not shared" \
		-k "not cover_the_truth" $(SLOW:%=--ignore=%)

lint: .venv/.developer
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/check-jsonschema --builtin-schema vendor.github-workflows .github/workflows/*.yml
	$(BIN)/check-jsonschema --builtin-schema vendor.citation-file-format CITATION.cff

docs: .venv/.developer
	$(BIN)/sphinx-build --quiet --fresh-env --fail-on-warning docs build/site

$(BIN)/uv:
	$(PYTHON) -m venv .venv
	$(BIN)/pip install -q uv

.venv/.installed: pyproject.toml | $(BIN)/uv
	$(BIN)/uv pip install -q --python $(BIN)/python -e .
	touch $@

.venv/.developer: pyproject.toml | $(BIN)/uv
	$(BIN)/uv pip install -q --python $(BIN)/python -e '.[dev]'
	touch $@ .venv/.installed

.venv-lowest/.installed: pyproject.toml | $(BIN)/uv
	$(PYTHON) -m venv --clear --without-pip .venv-lowest
	$(BIN)/uv pip install -q --python $(LOWEST)/python --resolution lowest-direct --only-binary :all: -r pyproject.toml
	$(BIN)/uv pip install -q --python $(LOWEST)/python -e . hypothesis pytest
	touch $@
