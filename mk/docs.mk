# The docs' examples, in the real shells.
TESTS += test-docs

.PHONY: test-docs

test-docs: sqlite sqlite-shell postgresql-stage
	$(PYTEST) tests/docs
