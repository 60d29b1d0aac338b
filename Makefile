PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
READY := $(VENV)/.ready
# Every pinned package has a wheel for each of these. `make lock` checks that.
PYTHONS := 3.11 3.12 3.13 3.14
PLATFORMS := x86_64-manylinux_2_28 x86_64-apple-darwin aarch64-apple-darwin x86_64-pc-windows-msvc
# The matrices are small: extra BLAS threads only get in each other's way.
SERIAL := OPENBLAS_NUM_THREADS=1
# JupyterLab lives apart: one of its dependencies adds a second to every import of nbformat.
LAB := $(VENV)/lab
LOCK := uv pip compile -q --universal --python-version $(firstword $(PYTHONS)) --no-annotate \
	--custom-compile-command "make lock"

.PHONY: book reproduce pdf lab lint check test browser-test refresh diffs bench lock clean \
	supported-python

book: $(READY)
	$(BIN)/qutrit-battery build --force

reproduce: $(READY)
	$(BIN)/qutrit-battery reproduce --force

pdf: $(READY)
	$(BIN)/qutrit-battery build --pdf --force

lab: $(READY) $(LAB)/.ready
	$(BIN)/python -m ipykernel install --prefix $(LAB) --display-name qutrit-battery
	JUPYTER_PREFER_ENV_PATH=1 $(LAB)/bin/jupyter-lab book $(OPTIONS)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy --platform win32 --cache-dir .mypy_cache/win32

check: lint
	$(SERIAL) $(BIN)/pytest -q -n auto -m "not slow and not browser"

test: lint
	$(SERIAL) $(BIN)/pytest -q -n auto --dist worksteal
	$(SERIAL) $(BIN)/pytest -q -n auto --dist loadscope --nbval --nbval-current-env book

browser-test: book
	npx --yes @biomejs/biome@2.6.11 ci --error-on-warnings
	npm install --silent --no-save --prefix .venv axe-core@4.14.1
	$(SERIAL) $(BIN)/pytest -q -n auto -m browser tests

refresh: $(READY)
	$(BIN)/python -m qutrit_battery.commands.refresh $(if $(FORCE),--force) $(CHAPTERS)

diffs: $(READY)
	git config diff.notebook.textconv "$(BIN)/python -m nbconvert --to markdown --stdout --log-level ERROR"
	git config diff.notebook.cachetextconv true

bench: $(READY)
	$(BIN)/python benchmarks/run.py
	$(BIN)/python benchmarks/two_qutrits.py
	$(BIN)/python benchmarks/sweep.py
	$(BIN)/python benchmarks/waiting.py

lock:
	$(LOCK) pyproject.toml --all-extras -o requirements.txt
	$(LOCK) --group lab -o requirements-lab.txt
	@for pins in requirements.txt requirements-lab.txt; do \
	for platform in $(PLATFORMS); do for python in $(PYTHONS); do \
		uv pip compile -q $$pins --only-binary :all: \
			--python-platform $$platform --python-version $$python >/dev/null || { \
			echo "error: $$pins lacks a wheel for Python $$python on $$platform." \
				"Hold that package back under [tool.uv] in pyproject.toml." >&2; exit 1; }; \
	done; done; done

clean:
	rm -rf _build

# An environment keeps the Python that made it, whatever PYTHON says now.
supported-python:
	@python="$(if $(wildcard $(BIN)/pip),$(BIN)/python,$(PYTHON))"; \
	found=$$($$python -c 'import sys; print("%d.%d" % sys.version_info[:2])'); \
	case " $(PYTHONS) " in *" $$found "*) exit 0;; esac; \
	echo "error: the pinned packages need Python $(firstword $(PYTHONS)) to $(lastword $(PYTHONS))," \
		"and $$python is $${found:-missing}." >&2; \
	echo "Install one of those, and run: rm -rf $(VENV) &&" \
		"make $(MAKECMDGOALS) PYTHON=python$(lastword $(PYTHONS))" >&2; \
	exit 1

$(READY): requirements.txt pyproject.toml | supported-python
	test -x $(BIN)/pip || $(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install -q -r requirements.txt
	$(BIN)/python -m pip install -q --no-deps --no-build-isolation -e .
	touch $@

$(LAB)/.ready: requirements-lab.txt | $(READY)
	test -x $(LAB)/bin/pip || $(BIN)/python -m venv $(LAB)
	$(LAB)/bin/python -m pip install -q -r requirements-lab.txt
	touch $@
