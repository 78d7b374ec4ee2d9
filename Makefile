PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
LOWEST = build/lowest
COMPILED = $(wildcard spacy_mwe/*.pyx spacy_mwe/*.pxd spacy_mwe/*/*.pyx spacy_mwe/*/*.pxd spacy_mwe/*/*.h)

.PHONY: install demo test test-lowest lint wheel clean

install: $(VENV)/.installed

$(VENV)/.installed: pyproject.toml setup.py $(COMPILED)
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@

demo: install
	$(BIN)/spacy-mwe parse --format view --text \
	  "She took a rain check. By and large, the prime minister made a few good decisions."

test: install
	$(BIN)/python -m pytest

# The oldest version of every dependency that pyproject.toml allows. The wheel saves compiling again.
test-lowest: wheel
	$(PYTHON) -m venv --clear $(LOWEST)
	$(BIN)/python .ci/lowest.py > $(LOWEST)/constraints.txt
	$(LOWEST)/bin/python -m pip install --quiet --constraint $(LOWEST)/constraints.txt \
	  "$$(echo dist/*.whl)[dev]"
	$(LOWEST)/bin/python -m pytest

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PATH="$(abspath $(BIN)):$$PATH" cython-lint $(filter-out %.h,$(COMPILED))
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy

wheel: install
	rm -rf dist
	$(BIN)/python -m build

clean:
	rm -rf $(VENV) build dist *.egg-info spacy_mwe/*.c spacy_mwe/*.so spacy_mwe/*/*.c spacy_mwe/*/*.so
