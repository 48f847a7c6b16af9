# The four published methods: Unishox2, TN31, PPM and LZW, and the Unicode tables.
CONFORMANCE += conformance-methods
LINTS += lint-methods

# The plain collation algorithm that the tests compare with is slow without optimisation.
CONFORMANCE_CRATE := --locked -p ztext-conformance --config profile.dev.package.ztext-conformance.opt-level=1

.PHONY: conformance-methods unicode-tables lint-methods

conformance-methods: toolchain data
	@$(NEED) xz-utils
	$(CARGO) test $(CONFORMANCE_CRATE) --test published -- --nocapture

# Packs codec/data/unicode-* again from DATA.
unicode-tables: toolchain data
	@$(NEED) xz-utils
	$(CARGO) run $(CONFORMANCE_CRATE) --bin pack-unicode

lint-methods: toolchain
	$(CARGO) clippy --locked -p ztext-conformance --all-targets -- -D warnings
