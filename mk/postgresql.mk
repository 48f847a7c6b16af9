# The PostgreSQL extension: its library, SQL scripts, installation, package, tests and benchmarks.
TESTS += test-postgresql
LINTS += lint-postgresql
PACKAGES += dist-postgresql
BENCHES += bench-postgresql
PYTHON_SOURCE += tests/postgresql/cluster.py $(wildcard bench/postgresql*.py)

PG_CONFIG ?= pg_config
CONDA ?= micromamba
PG_BUILD := build/postgresql
PG_MAJOR = $(shell $(PG_CONFIG) --version 2>/dev/null | sed -E 's/[^0-9]*([0-9]+).*/\1/')
PG_CARGO = PGRX_PG_CONFIG_PATH="$$(command -v $(PG_CONFIG))" $(CARGO)
PG_CARGO_FLAGS = --locked --release -p ztext-pg --features pg$(PG_MAJOR)
PG_VERSION := $(shell sed -n "s/^default_version = '\(.*\)'/\1/p" sql/postgresql/ztext.control)
PG_SCRIPT := $(PG_BUILD)/ztext--$(PG_VERSION).sql
PG_SOURCES := $(sort $(wildcard sql/postgresql/*.sql))
# Each earlier release has one update script, which leads directly to this release.
PG_RELEASES := $(patsubst sql/postgresql/update/%-before.sql,%,$(wildcard sql/postgresql/update/*-before.sql))
PG_UPDATES := $(PG_RELEASES:%=$(PG_BUILD)/ztext--%--$(PG_VERSION).sql)
PG_LOCALE := $(PG_BUILD)/locales/en_US.UTF-8
PG_CLIENTS := tests/postgresql/clients
PG_RUST_CLIENT := --manifest-path $(PG_CLIENTS)/rust/Cargo.toml

.PHONY: postgresql install postgresql-headers postgresql-server postgresql-files postgresql-install-files \
	postgresql-stage postgresql-clippy postgresql-clients postgresql-package lint-postgresql test-postgresql \
	test-postgresql-preloaded dist-postgresql bench-postgresql

# PG_MAJOR can be computed only after pg_config is installed. So these targets install it, and then run make again.
postgresql: postgresql-headers
	@$(MAKE) --no-print-directory postgresql-files

install: postgresql-headers
	@$(MAKE) --no-print-directory postgresql-install-files

lint-postgresql: postgresql-headers
	@$(MAKE) --no-print-directory postgresql-clippy
	$(CARGO) fmt --check $(PG_RUST_CLIENT)
	$(CARGO) clippy --locked $(PG_RUST_CLIENT) --target-dir $(PG_BUILD)/rust-client -- -D warnings

postgresql-headers: toolchain
	@$(NEED) libclang-dev
	@test "$(origin PG_CONFIG)" != file || test -f "$$(pg_config --includedir-server 2>/dev/null)/postgres.h" || \
		$(NEED) postgresql-server-dev-15
	@$(PG_CONFIG) --version | grep -Eq '^PostgreSQL 1[5-8]' || \
		{ echo "ztext needs PostgreSQL 15 to 18: name its pg_config with PG_CONFIG=" >&2; exit 1; }

postgresql-server: postgresql-headers
	@test -x "$$($(PG_CONFIG) --bindir)/initdb" || $(NEED) postgresql

postgresql-clippy:
	$(PG_CARGO) clippy $(PG_CARGO_FLAGS) --all-targets -- -D warnings

# These prerequisites are real files, so `sudo make install` after `make postgresql` does not need cargo.
postgresql-files: $(PG_BUILD)/ztext-$(PG_MAJOR).so $(PG_SCRIPT) $(PG_UPDATES)

$(PG_BUILD)/ztext-%.so: Cargo.toml Cargo.lock $(shell find codec pg-ext -type f)
	$(PG_CARGO) build $(PG_CARGO_FLAGS)
	@mkdir -p $(@D)
	cp $(or $(CARGO_TARGET_DIR),target)/release/libztext_pg.$(if $(filter Darwin,$(shell uname)),dylib,so) $@

$(PG_SCRIPT): $(PG_SOURCES)
	@mkdir -p $(@D)
	cat $^ > $@

# An update script has four parts: the release's "before" file, every function and view as CREATE OR REPLACE, the
# release's "after" file, and 90-protect.sql.
$(PG_BUILD)/ztext--%--$(PG_VERSION).sql: sql/postgresql/update/%-before.sql sql/postgresql/update/%-after.sql \
		$(PG_SOURCES) scripts/replace-definitions
	@mkdir -p $(@D)
	awk -f scripts/replace-definitions $(PG_SOURCES) | cat $< - $(word 2,$^) sql/postgresql/90-protect.sql > $@

# `install` replaces the library's file rather than writing into it, which would crash a server that has it loaded.
postgresql-install-files: postgresql-files
	install -d "$(DESTDIR)$$($(PG_CONFIG) --pkglibdir)" "$(DESTDIR)$$($(PG_CONFIG) --sharedir)/extension"
	install -m 755 $(PG_BUILD)/ztext-$(PG_MAJOR).so "$(DESTDIR)$$($(PG_CONFIG) --pkglibdir)/ztext.so"
	install -m 644 sql/postgresql/ztext.control $(PG_SCRIPT) $(PG_UPDATES) \
		"$(DESTDIR)$$($(PG_CONFIG) --sharedir)/extension"

# Makes a stage, which is the folder from which tests/postgresql/cluster.py sets up a private server.
# A stage holds the path of a pg_config, and the installed extension under root/.
# The arguments are the stage's name and the path of pg_config.
define stage-postgresql
	@$(MAKE) -s install PG_CONFIG="$(2)" DESTDIR="$(abspath $(PG_BUILD))/$(1)/root"
	@echo "$(2)" > $(PG_BUILD)/$(1)/pg_config
endef

postgresql-stage: postgresql-server $(VENV) $(PG_LOCALE)
	$(call stage-postgresql,system,$$(command -v $(PG_CONFIG)))

postgresql-stage-%: $(PG_BUILD)/%/server/bin/pg_config $(VENV) $(PG_LOCALE)
	$(call stage-postgresql,$*,$(abspath $<))

# Compiles a glibc locale with a linguistic collation. Only the test servers use it.
$(PG_LOCALE):
	@$(NEED) locales
	@mkdir -p $(@D)
	localedef -i en_US -f UTF-8 $@

# Debian 12 has only PostgreSQL 15, so the tests take the other versions from conda-forge.
# Their headers may ask for xlocale.h, which glibc has since merged into locale.h.
.PRECIOUS: $(PG_BUILD)/%/server/bin/pg_config
$(PG_BUILD)/%/server/bin/pg_config:
	@command -v $(CONDA) >/dev/null || \
		{ echo "The tests on PostgreSQL $* need micromamba, or another installer named with CONDA=" >&2; exit 1; }
	rm -rf $(PG_BUILD)/$*
	$(CONDA) create -q -y -p "$(abspath $(PG_BUILD))/$*/server" --override-channels -c conda-forge postgresql=$*
	echo '#include <locale.h>' > $(PG_BUILD)/$*/server/include/server/xlocale.h

dist-postgresql: postgresql-headers
	@$(MAKE) --no-print-directory postgresql-package

postgresql-package:
	rm -rf $(PG_BUILD)/debian
	@$(MAKE) -s postgresql-install-files DESTDIR="$(abspath $(PG_BUILD))/debian"
	packaging/debian/build $(PG_BUILD)/debian $(PG_MAJOR) $(PG_VERSION) "$(abspath dist)" > $(PG_BUILD)/package

postgresql-clients: toolchain
	@$(NEED) libpostgresql-jdbc-java golang-go golang-github-lib-pq-dev ruby-activerecord ruby-pg
	@command -v javac >/dev/null || $(NEED) default-jdk-headless
	@command -v npm >/dev/null || $(NEED) nodejs npm
	npm ci --silent --prefix $(PG_CLIENTS)
	$(CARGO) build --locked $(PG_RUST_CLIENT) --target-dir $(PG_BUILD)/rust-client
	GO111MODULE=off GOPATH=/usr/share/gocode GOCACHE="$(abspath $(PG_BUILD))/go-cache" \
		go build -o $(PG_BUILD)/go-client $(PG_CLIENTS)/client.go

# Runs the tests on another major version, except those in once/, which choose their own servers.
test-postgresql-%: postgresql-stage-%
	ZTEXT_POSTGRESQL=$* $(PYTEST) -n 2 tests/postgresql --ignore tests/postgresql/once

# The same with ztext and pg_stat_statements preloaded.
test-preloaded-%: postgresql-stage-%
	ZTEXT_PRELOAD=1 ZTEXT_POSTGRESQL=$* $(PYTEST) -n 2 tests/postgresql --ignore tests/postgresql/once

test-postgresql-preloaded: postgresql-stage test-preloaded-16 test-preloaded-17 test-preloaded-18
	ZTEXT_PRELOAD=1 $(PYTEST) -n 2 tests/postgresql --ignore tests/postgresql/once

test-postgresql: postgresql-stage postgresql-clients dist-postgresql sqlite \
		test-postgresql-16 postgresql-stage-17 test-preloaded-18
	$(PYTEST) -n 2 tests/postgresql

bench-postgresql: postgresql-stage $(if $(FILES),,data)
	@$(NEED) valgrind
	@mkdir -p build/bench
	PYTHONPATH=tests/postgresql $(PYTHON) bench/postgresql_columns.py $(FILES) > build/bench/postgresql.md
	PYTHONPATH=tests/postgresql $(PYTHON) bench/postgresql_collations.py $(FILES) > build/bench/postgresql-collations.md
	PYTHONPATH=tests/postgresql $(PYTHON) bench/postgresql_preloading.py > build/bench/postgresql-preloading.md
	PYTHONPATH=tests/postgresql $(PYTHON) bench/postgresql_documents.py $(FILES) > build/bench/postgresql-documents.md
	@cd build/bench && cat postgresql.md postgresql-collations.md postgresql-preloading.md postgresql-documents.md
