# Tests both extensions on a small disk that really fills up.
# Mounting that disk needs root, so `make test` simulates a full disk with a limit on file sizes instead.
.PHONY: test-full-disk

test-full-disk: sqlite sqlite-shell postgresql-stage
	export ZTEXT_SMALL_DISK="$$(mktemp -d /tmp/ztext-XXXXXX)" && trap 'rmdir "$$ZTEXT_SMALL_DISK"' EXIT && \
		unshare --mount sh -ec 'mount -t tmpfs -o size=40m tmpfs "$$ZTEXT_SMALL_DISK"; \
			$(PYTEST) tests/sqlite/full_disk.py; $(PYTEST) tests/postgresql/full_disk.py'
