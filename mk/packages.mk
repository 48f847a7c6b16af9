# The packages of the SQLite library, and the tests that install them outside the checkout.
PACKAGES += dist-wheel dist-npm dist-tarball
TESTS += test-packages
PYTHON_SOURCE += packaging/python

VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
LICENCES := LICENSE-MIT LICENSE-APACHE NOTICE codec/data/unicode-17.0.0/LICENSE.txt
TARBALL := ztext-sqlite-$(VERSION)-$(shell uname -s | tr A-Z a-z)-$(shell uname -m)

.PHONY: dist-wheel dist-npm dist-tarball test-packages

dist-wheel: sqlite $(VENV)
	rm -f dist/ztext-*.whl
	ZTEXT_LIBRARY=$(SQLITE_LIB) $(PYTHON) -m hatchling build -t wheel -d dist

dist-npm: sqlite $(VENV)
	rm -rf build/npm && mkdir -p build/npm
	cp packaging/npm/* $(SQLITE_LIB) $(LICENCES) README.md build/npm
	cd build/npm && $(VENV_FIRST) && npm pkg set version=$(VERSION) \
		"os[]=$$(node -p process.platform)" "cpu[]=$$(node -p process.arch)" && npm pack -s --pack-destination ../../dist

dist-tarball: sqlite
	rm -rf build/$(TARBALL) && mkdir -p build/$(TARBALL)
	cp $(SQLITE_LIB) $(LICENCES) README.md build/$(TARBALL)
	tar -czf dist/$(TARBALL).tar.gz -C build $(TARBALL)

test-packages: dist-wheel dist-npm dist-tarball sqlite-shell postgresql-stage
	@$(NEED) g++ git
	$(PYTEST) -n 2 tests/packages
