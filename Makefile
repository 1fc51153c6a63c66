PYTHON ?= python3
BIN := .venv/bin

.PHONY: run demo-pair setup test test-fast lint bench

run: setup
	$(BIN)/broadcastd run --practice --now --console

demo-pair: .venv/.standby .venv/.stream
	$(BIN)/python demo/pair.py

setup: .venv/.chart

# The first command builds the default voice, which would disturb the tests on the real clock.
# Those tests mostly wait, so two cores keep three workers busy.
test: .venv/.dev
	$(BIN)/broadcastd read practice > /dev/null
	$(BIN)/pytest -n 3 --dist worksteal

test-fast: .venv/.dev
	$(BIN)/pytest -n 2 --dist worksteal -m "not realtime and not voice"

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/.dev
	$(BIN)/python -m benchmarks

$(BIN)/pip:
	$(PYTHON) -m venv .venv

# A stamp for each extra of pyproject.toml that is installed.
.venv/.%: pyproject.toml broadcastd/dsp/picola.c | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[$*]'
	@touch $@
