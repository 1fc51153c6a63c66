PYTHON ?= python3
BIN := .venv/bin

.PHONY: run demo-pair setup test test-fast lint catalogue bench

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

# A simulated daemon saves its state at every sentence, so on a disk it mostly waits for fsync.
IN_MEMORY = $(shell df /dev/shm | awk 'NR == 2 && $$4 > 2000000 { print "TMPDIR=/dev/shm" }')

test-fast: .venv/.dev
	$(IN_MEMORY) $(BIN)/pytest -n auto --dist worksteal -m "not realtime and not voice"

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Adds an empty entry to ja.po for each new message, and drops those that are gone.
catalogue: .venv/.dev
	$(BIN)/pybabel -q extract --no-default-keywords -k msg --add-location=file --sort-by-file \
		--project=broadcastd -o .venv/messages.pot broadcastd
	$(BIN)/pybabel -q update -l ja --no-fuzzy-matching --ignore-obsolete --no-wrap \
		--ignore-pot-creation-date -i .venv/messages.pot -o broadcastd/translation/ja.po

bench: .venv/.dev
	$(BIN)/python -m benchmarks

$(BIN)/pip:
	$(PYTHON) -m venv .venv

# The version is the commit's.
.venv/.chart: $(wildcard .git/logs/HEAD)

# A stamp for each extra of pyproject.toml that is installed.
.venv/.%: pyproject.toml broadcastd/dsp/picola.c | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[$*]'
	@touch $@
