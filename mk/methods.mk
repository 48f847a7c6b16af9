# The four published methods: Unishox2, TN31, PPM and LZW, and the Unicode tables.
CONFORMANCE += conformance-methods
LINTS += lint-methods
BENCHES += bench-methods

# The tests' reference implementation of collation is slow without optimisation.
CONFORMANCE_CRATE := --locked -p ztext-conformance --config profile.dev.package.ztext-conformance.opt-level=1

FUZZ_CRATE := --locked --manifest-path fuzz/Cargo.toml --no-default-features
FUZZ_TARGETS ?= $(basename $(notdir $(wildcard fuzz/fuzz_targets/*.rs)))
FUZZ_SECONDS ?= 600

.PHONY: conformance-methods unicode-tables lint-methods bench-methods fuzz

conformance-methods: toolchain data
	@$(NEED) xz-utils
	$(CARGO) test $(CONFORMANCE_CRATE) --test published -- --nocapture

# Regenerates codec/data/unicode-* from the Unicode files in DATA.
unicode-tables: toolchain data
	@$(NEED) xz-utils
	$(CARGO) run --locked --release -p ztext-tools --bin pack-unicode

lint-methods: toolchain lint-bench
	$(CARGO) clippy --locked -p ztext-conformance -p ztext-tools --all-targets -- -D warnings
	$(CARGO) fmt --check --manifest-path fuzz/Cargo.toml
	$(CARGO) clippy $(FUZZ_CRATE) --target-dir bench/target --all-targets -- -D warnings

bench-methods: bench-program $(if $(FILES),,data)
	@mkdir -p build/bench
	set -e; for section in unishox-tn31 ppm-lzw unicode; do \
		$(BENCH_PROGRAM) $$section $(FILES) >build/bench/$$section.md; \
		cat build/bench/$$section.md; \
	done

# The sanitizers are off, because they need a nightly compiler. Overflow checks and debug assertions are on.
fuzz: toolchain
	@$(NEED) g++
	@$(CARGO) fuzz --version || $(CARGO) install --locked cargo-fuzz --version 0.13.2
	$(CARGO) run $(FUZZ_CRATE) --release --example seed fuzz/corpus
	set -e; for target in $(FUZZ_TARGETS); do \
		$(CARGO) fuzz run --sanitizer none $$target -- -max_total_time=$(FUZZ_SECONDS) -timeout=10 -print_final_stats=1; \
	done
