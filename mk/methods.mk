# The four published methods: Unishox2, TN31, PPM and LZW, and the Unicode tables.
CONFORMANCE += conformance-methods
LINTS += lint-methods

.PHONY: conformance-methods lint-methods

conformance-methods: toolchain data
	@$(NEED) xz-utils
	$(CARGO) test --locked -p ztext-conformance --test published

lint-methods: toolchain
	$(CARGO) clippy --locked -p ztext-conformance --all-targets -- -D warnings
