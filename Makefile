PREFIX ?= /usr/local
TARGET_DIR := $(or $(CARGO_TARGET_DIR),target)
# 'dev' builds quickly and runs slowly.
PROFILE ?= release
PYTHON ?= python3
BIN ?= $(TARGET_DIR)/$(if $(filter dev,$(PROFILE)),debug,$(PROFILE))

VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
HOST = $(shell rustc -vV | sed -n 's/^host: //p')
DIST = mrgraph-$(VERSION)-$(HOST)

.PHONY: build example test test-hadoop test-cluster test-published test-python test-spark wheel lint bench install uninstall dist

build:
	cargo build --locked --profile $(PROFILE)

example: build
	"$(BIN)/mrgraph" pagerank samples/links.tsv --top 3

test:
	cargo test --locked

test-hadoop:
	cargo build --locked --example widest
	cargo test --locked --test hadoop --no-run
	scripts/dev/with-hadoop.sh local cargo test --offline --test hadoop -- runner:: site_
	scripts/dev/with-hadoop.sh yarn cargo test --offline --test hadoop yarn:: -- --test-threads=1

# It takes about half an hour on two cores, so .ci/run leaves it out.
test-cluster:
	cargo test --locked --test hadoop --no-run
	scripts/dev/with-hadoop.sh cluster cargo test --offline --test hadoop cluster:: -- --test-threads=1

# DATA is a folder with the public graphs that tests/published.rs names.
test-published:
	MRGRAPH_DATA="$(DATA)" cargo test --locked --test published -- --nocapture

# It installs the wheel into a fresh environment, and needs Graphviz.
test-python: wheel
	scripts/dev/test-python.sh "$(TARGET_DIR)"/dist/mrgraph-$(VERSION)-*.whl

# It installs Spark from PyPI, and needs Java. SPARK_TESTS='-m short' picks the part that CI runs.
test-spark: wheel
	scripts/dev/test-spark.sh "$(TARGET_DIR)"/dist/mrgraph-$(VERSION)-*.whl "$(TARGET_DIR)/spark" $(SPARK_TESTS)

wheel:
	rm -rf target/setuptools "$(TARGET_DIR)"/dist/mrgraph-*.whl
	MRGRAPH_PROFILE=$(PROFILE) $(PYTHON) -m pip wheel --quiet --no-deps --wheel-dir "$(TARGET_DIR)/dist" .

lint:
	cargo fmt --all --check
	rustfmt --check --edition 2024 scripts/dev/bench/graph-peer/examples/*.rs
	cargo clippy --locked --all-targets --test hadoop --test published -- -D warnings
	cargo clippy --locked --package mrgraph-python -- -D warnings
	cargo clippy --locked --lib --no-default-features -- -D warnings
	cargo clippy --locked --examples --manifest-path scripts/dev/bench/graph-peer/Cargo.toml --target-dir "$(TARGET_DIR)/bench/cargo" -- -D warnings
	shellcheck --check-sourced scripts/*.sh scripts/dev/*.sh scripts/dev/test-cluster/* .ci/*
	ruff check python scripts/dev tests/spark setup.py
	ruff format --check python scripts/dev tests/spark setup.py
	mypy python/mrgraph scripts/dev/python-jobs.py setup.py
	mypy --config-file scripts/dev/bench/pyproject.toml scripts/dev/bench

bench: build
	scripts/dev/bench.sh "$(BIN)" "$(TARGET_DIR)/bench" $(BENCH)

# An installation needs only the one program.
install:
	cargo build --locked --profile $(PROFILE) --bin mrgraph
	scripts/dev/install.sh install "$(BIN)" "$(DESTDIR)$(PREFIX)"

uninstall:
	scripts/dev/install.sh uninstall "$(DESTDIR)$(PREFIX)"

# Static on Linux, so that the binaries start on cluster nodes with an older libc.
dist:
	cargo rustc --locked --profile $(PROFILE) --bin mrgraph -- -C strip=symbols $(if $(findstring linux,$(HOST)),-C target-feature=+crt-static)
	rm -rf "$(TARGET_DIR)/dist/$(DIST)"
	scripts/dev/install.sh install "$(BIN)" "$(TARGET_DIR)/dist/$(DIST)"
	cp -R README.md LICENSE docs samples "$(TARGET_DIR)/dist/$(DIST)/"
	tar -C "$(TARGET_DIR)/dist" -czf "$(TARGET_DIR)/dist/$(DIST).tar.gz" "$(DIST)"
	rm -rf "$(TARGET_DIR)/dist/$(DIST)"
