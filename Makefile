# Each part of the project adds its own steps, from mk/, to these lists.
TESTS := test-rust
CONFORMANCE :=
LINTS := lint-rust lint-python
BENCHES :=
PACKAGES :=
# Python that is not a test, for mypy.
PYTHON_SOURCE := scripts/check-layers

DATA ?= ../shared
CARGO ?= cargo
NEED := scripts/need
VENV := .venv/ready
PYTHON := .venv/bin/python
PYTEST := $(PYTHON) -m pytest -q
# Debian 12's Node.js is too old for better-sqlite3, so the virtual environment has its own.
VENV_FIRST = export PATH="$(abspath .venv/bin):$$PATH"
export ZTEXT_DATA := $(abspath $(DATA))

.DEFAULT_GOAL := sqlite
.NOTPARALLEL:

include $(sort $(wildcard mk/*.mk))

.PHONY: test conformance lint bench dist clean toolchain data test-rust lint-rust lint-python

test: $(TESTS)
conformance: data $(CONFORMANCE)
lint: $(LINTS)
# On the corpus this rewrites docs/benchmarks.md. With FILES= it only prints.
bench: $(BENCHES)
	$(if $(FILES),,scripts/benchmarks-page)
dist: $(PACKAGES)

clean:
	rm -rf target bench/target fuzz/target build dist .venv

# Rust needs a C linker.
toolchain:
	@$(NEED) gcc libc6-dev

data:
	@test -d "$(DATA)/corpus" -a -d "$(DATA)/formats" -a -d "$(DATA)/unicode" || \
		{ echo "$(DATA) lacks corpus/, formats/ or unicode/: see docs/data.md" >&2; exit 1; }

# Debian's own Python can load SQLite extensions, which many other builds cannot.
$(VENV): $(wildcard tests/requirements*.txt tests/*/requirements.txt)
	@$(NEED) python3 python3-venv
	$(firstword $(wildcard /usr/bin/python3) python3) -m venv .venv
	$(PYTHON) -m pip install -q $(addprefix -r ,$^)
	@touch $@

test-rust: toolchain
	$(CARGO) test --locked

lint-rust: toolchain
	@$(NEED) python3
	scripts/check-layers codec sqlite-ext pg-ext
	$(CARGO) fmt --all --check
	$(CARGO) clippy --locked --all-targets -- -D warnings

lint-python: $(VENV)
	$(PYTHON) -m ruff check .
	$(PYTHON) -m ruff format --check .
	$(if $(PYTHON_SOURCE),$(PYTHON) -m mypy --strict $(PYTHON_SOURCE))
