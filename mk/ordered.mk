# The ordered codec: the training of its built-in model, and its benchmark.
BENCHES += bench-ordered

.PHONY: builtin-model lint-ordered bench-ordered

# Stored values depend on codec/data/builtin.model, so it is never overwritten.
# This trains the model into build/, and compares the two files.
builtin-model: toolchain data
	@$(NEED) xz-utils
	@mkdir -p build
	$(CARGO) run --locked --release -p ztext-tools --bin train-builtin build/builtin.model
	@cmp build/builtin.model codec/data/builtin.model && echo "It is the same as codec/data/builtin.model."

lint-ordered: lint-bench

bench-ordered: bench-program $(if $(FILES),,data)
	$(BENCH_PROGRAM) ordered build/bench $(FILES)
