# The ordered codec: its built-in model, its figures on the corpus, and its benchmark.
LINTS += lint-ordered
BENCHES += bench-ordered

ORDERED_BENCH := --locked --manifest-path bench/ordered/Cargo.toml --target-dir bench/target

.PHONY: builtin-model lint-ordered bench-ordered

# Stored values depend on codec/data/builtin.model, so this makes a copy to compare with it.
builtin-model: toolchain data
	@$(NEED) xz-utils
	@mkdir -p build
	$(CARGO) run --locked --release -p ztext-conformance --bin train-builtin build/builtin.model
	@cmp build/builtin.model codec/data/builtin.model && echo "It is the same as codec/data/builtin.model."

lint-ordered: toolchain
	$(CARGO) fmt --check --manifest-path bench/ordered/Cargo.toml
	$(CARGO) clippy $(ORDERED_BENCH) --all-targets -- -D warnings

bench-ordered: toolchain $(if $(FILES),,data)
	@$(NEED) xz-utils
	$(CARGO) run $(ORDERED_BENCH) --release build/bench $(FILES)
