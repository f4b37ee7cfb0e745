PYTHON ?= python3
BIN := .venv/bin
# The tests start the command hundreds of times, so it should be compiled only once.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-all ready lint bench site clean

demo: .venv/.installed
	$(BIN)/squitter run demo

test: ready
	$(BIN)/pytest -n auto --dist worksteal

test-all: ready
	$(BIN)/pytest -n auto --dist worksteal -m ''

ready:
	@$(MAKE) --no-print-directory --jobs 2 tools lint

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy
	$(BIN)/mypy --config-file firmware/mypy.ini

bench: .venv/.installed-dev
	$(BIN)/python -m bench $(ONLY)

site: .venv/.installed
	$(BIN)/python -m web

clean:
	rm -rf .venv build dist site web/node_modules .mypy_cache .ruff_cache .pytest_cache .hypothesis

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

.venv/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile --editable '.[dev]'
	$(BIN)/python -m pip install --quiet --upgrade --target .venv/micropython-stubs 'micropython-rp2-stubs==1.28.*'
	@touch $@ .venv/.installed

-include hdl/hdl.mk
