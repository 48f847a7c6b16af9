# The program that benchmarks ztext's codecs against other codecs, and the benchmarks that cover both databases.
LINTS += lint-bench
BENCHES += $(if $(FILES),,bench-databases bench-small-memory)
PYTHON_SOURCE += bench/made_up.py bench/tpch.py bench/whole_databases.py $(wildcard bench/small_memory*.py)

BENCH_CRATE := --locked --manifest-path bench/codecs/Cargo.toml --target-dir bench/target
BENCH_PROGRAM := bench/target/release/ztext-bench

.PHONY: bench-program bench-packages bench-databases bench-small-memory lint-bench

bench-packages: $(VENV)
	$(PYTHON) -m pip install -q -r bench/requirements.txt

bench-databases: sqlite sqlite-shell postgresql-stage bench-packages data
	@mkdir -p build/bench
	PYTHONPATH=tests/postgresql $(PYTHON) bench/whole_databases.py >build/bench/databases.md
	@cat build/bench/databases.md

bench-small-memory: sqlite postgresql-stage-18 bench-packages data
	@mkdir -p build/bench
	PYTHONPATH=tests/postgresql $(PYTHON) bench/small_memory.py build/bench/memory.svg >build/bench/small-memory.md
	@cat build/bench/small-memory.md

bench-program: toolchain
	@$(NEED) xz-utils pkg-config zlib1g-dev
	$(CARGO) build $(BENCH_CRATE) --release

lint-bench: toolchain
	@$(NEED) pkg-config zlib1g-dev
	$(CARGO) fmt --check --manifest-path bench/codecs/Cargo.toml
	$(CARGO) clippy $(BENCH_CRATE) --all-targets -- -D warnings
