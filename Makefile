PYTHON ?= python3
BIN := .venv/bin
LOWEST := .venv-lowest/bin
NEWEST := .venv-newest/bin
NEWEST_PYTHON := 3.14
# For the oldest and newest versions. Left out is what starts many processes or a browser, or goes
# over the same code many times for statistics.
QUICK := -q -p no:cacheprovider -m "not shared and not slow" \
	-k "not (cover_the_truth or interpreter or posterior or misspelt or before_anyone_reads)" \
	tests/stations tests/report/terminal tests/location/test_exact.py \
	$(addprefix tests/cli/test_,locate.py convert.py inputs.py runtime.py platforms.py example.py)
# The oldest libraries also get every format, and each kind of model.
LIBRARIES := tests/release tests/papers tests/traveltime tests/formats tests/report/figures \
	$(addprefix --ignore=tests/formats/test_,properties.py damaged.py field_kinds.py)

.PHONY: demo test test-slow test-lowest test-stock test-newest lint docs

demo: .venv/.installed
	$(BIN)/hypocentre locate examples/sequence/picks.csv --event 1

test: .venv/.developer
	$(BIN)/pytest -q -n 2 -m "not slow"

test-slow: .venv/.developer
	$(BIN)/pytest -q -n 2 -m slow

# The oldest libraries that we accept, and no extras.
test-lowest: .venv-lowest/.installed
	$(LOWEST)/pytest $(QUICK) $(LIBRARIES)

# Numba without our shortcuts. It takes minutes to compile the solver, so run this after changing a kernel.
test-stock: .venv-lowest/.installed
	HYPOCENTRE_STOCK_NUMBA=1 $(LOWEST)/hypocentre locate examples/sequence/picks.csv --event 1

# As a newcomer has it: an ordinary install, and then the README's first commands.
test-newest: | $(BIN)/uv
	.ci/newest-python .venv-newest $(NEWEST_PYTHON)
	$(BIN)/uv pip install -q --python $(NEWEST)/python --reinstall-package hypocentre . hypothesis pytest
	rm -rf build/readme && mkdir -p build/readme
	sed -n '/^```sh$$/,/^```$$/{/^```$$/q;/^```/!p;}' README.md >build/readme/first.sh
	cd build/readme && test -s first.sh && PATH="$(CURDIR)/$(NEWEST):$$PATH" bash -ex first.sh >/dev/null
	$(NEWEST)/pytest $(QUICK)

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
