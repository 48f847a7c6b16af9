# Builds and lints the program that benchmarks ztext's codecs against other codecs.
LINTS += lint-bench

BENCH_CRATE := --locked --manifest-path bench/codecs/Cargo.toml --target-dir bench/target
BENCH_PROGRAM := bench/target/release/ztext-bench

.PHONY: bench-program lint-bench

bench-program: toolchain
	@$(NEED) xz-utils pkg-config zlib1g-dev
	$(CARGO) build $(BENCH_CRATE) --release

lint-bench: toolchain
	@$(NEED) pkg-config zlib1g-dev
	$(CARGO) fmt --check --manifest-path bench/codecs/Cargo.toml
	$(CARGO) clippy $(BENCH_CRATE) --all-targets -- -D warnings
