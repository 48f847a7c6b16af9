# Both extensions on a disk that really fills up. Mounting it takes root, so `make test` limits the size of files instead.
.PHONY: test-full-disk

test-full-disk: sqlite sqlite-shell postgresql-stage
	export ZTEXT_SMALL_DISK="$$(mktemp -d /tmp/ztext-XXXXXX)" && trap 'rmdir "$$ZTEXT_SMALL_DISK"' EXIT && \
		unshare --mount sh -ec 'mount -t tmpfs -o size=40m tmpfs "$$ZTEXT_SMALL_DISK"; \
			$(PYTEST) tests/sqlite/full_disk.py; $(PYTEST) tests/postgresql/full_disk.py'
