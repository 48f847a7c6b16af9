# Runs the examples of the docs in the sqlite3 and psql shells.
TESTS += test-docs

.PHONY: test-docs

test-docs: sqlite sqlite-shell postgresql-stage
	$(PYTEST) tests/docs
