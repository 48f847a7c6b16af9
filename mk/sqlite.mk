# The SQLite extension: its library, demo, tests and benchmarks.
TESTS += test-sqlite

# SQLite adds the platform's own ending to `.load dist/sqlite/ztext`.
ifeq ($(OS),Windows_NT)
SQLITE_BUILT := ztext_sqlite.dll
SQLITE_LIB := dist/sqlite/ztext.dll
else
SQLITE_ENDING := $(if $(filter Darwin,$(shell uname -s)),dylib,so)
SQLITE_BUILT := libztext_sqlite.$(SQLITE_ENDING)
SQLITE_LIB := dist/sqlite/ztext.$(SQLITE_ENDING)
endif

.PHONY: sqlite sqlite-toolchain sqlite-shell demo test-sqlite

# sqlite-loadable makes its bindings with libclang.
toolchain: sqlite-toolchain
sqlite-toolchain:
	@$(NEED) libclang-dev

sqlite-shell:
	@$(NEED) sqlite3

# sqlite-loadable also compiles a copy of SQLite that is never linked, so that copy is not optimised.
# The library is moved into place, because a process that has the old one mapped would crash if it were overwritten.
sqlite: toolchain
	$(CARGO) build --locked --release -p ztext-sqlite --config 'profile.release.package.sqlite3ext-sys.opt-level=0'
	@mkdir -p $(dir $(SQLITE_LIB))
	@cp $(or $(CARGO_TARGET_DIR),target)/release/$(SQLITE_BUILT) $(SQLITE_LIB).new
	@mv $(SQLITE_LIB).new $(SQLITE_LIB)

demo: sqlite sqlite-shell
	@scripts/demo

test-sqlite: sqlite sqlite-shell $(VENV)
	$(PYTEST) tests/sqlite
