PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
# The matrices are small: extra BLAS threads only get in each other's way.
SERIAL := OPENBLAS_NUM_THREADS=1

.PHONY: book test browser-test refresh bench clean

book: $(READY)
	$(BIN)/qutrit-battery build --force

test: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(SERIAL) $(BIN)/pytest -q -n auto
	$(SERIAL) $(BIN)/pytest -q -n auto --dist loadscope --nbval --nbval-current-env book

browser-test: book
	$(BIN)/pytest -q -m browser tests/test_browser.py

refresh: $(READY)
	$(BIN)/python -m qutrit_battery.commands.refresh $(CHAPTERS)

bench: $(READY)
	$(BIN)/python benchmarks/run.py
	$(BIN)/python benchmarks/sweep.py

clean:
	rm -rf _build

$(READY): requirements.txt pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install -q -r requirements.txt
	$(BIN)/python -m pip install -q --no-deps --no-build-isolation -e .
	touch $@
