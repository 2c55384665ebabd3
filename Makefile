# `make demo` and `make test` need only Python 3.11 or later. Each makes its own environment.
PYTHON ?= python3
PIP_INSTALL = -m pip install --quiet --disable-pip-version-check

.PHONY: demo test lint benchmarks pins clean

demo: .venv-demo/installed  ## make demo FLAGS=--stay keeps it up
	@.venv-demo/bin/framewarden demo $(FLAGS)

# The daemon listens at niceness 10, and would starve beside busy workers at 0.
test: .venv/installed
	nice -n 9 .venv/bin/pytest -n auto --dist loadfile --no-loadscope-reorder $(FLAGS)

lint: .venv/installed
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy
	.venv/bin/lint-imports

benchmarks: .venv/installed
	.venv/bin/python -m benchmarks

.venv-demo/installed: pyproject.toml requirements/demo.txt
	$(PYTHON) -m venv .venv-demo
	.venv-demo/bin/python $(PIP_INSTALL) --require-hashes -r requirements/demo.txt
	.venv-demo/bin/python $(PIP_INSTALL) --no-deps --editable .
	.venv-demo/bin/python -m compileall -q agent
	touch $@

.venv/installed: pyproject.toml requirements/dev.txt
	$(PYTHON) -m venv .venv
	.venv/bin/python $(PIP_INSTALL) --require-hashes -r requirements/dev.txt
	.venv/bin/python $(PIP_INSTALL) --no-deps --editable .
	.venv/bin/python -m compileall -q agent
	touch $@

# Needs uv. Its own lock file holds download addresses, so only these exports are kept.
UV ?= uv
EXPORT = $(UV) export --quiet --no-emit-project --no-header --no-annotate
pins:
	$(EXPORT) --no-dev --extra netconf --extra notify --extra air -o requirements/agent.txt
	$(EXPORT) --no-dev --extra demo -o requirements/demo.txt
	$(EXPORT) --all-extras -o requirements/dev.txt
	rm uv.lock

clean:
	rm -rf .venv .venv-demo dist
