# Tools that the tests and checks need are installed into .tools, which git ignores.
TOOLS := $(CURDIR)/.tools
LINT_VERSION := v2.15.0
LINT := $(TOOLS)/golangci-lint-$(LINT_VERSION)
WITH_MONGO := scripts/with-mongo.sh

.PHONY: build test test-interop test-oldest test-faults fuzz lint generate check-generated bench dist

# nomsgpack leaves out a large codec that Gin brings and we never use.
build:
	CGO_ENABLED=0 go build -tags nomsgpack -o bin/authcenter ./cmd/authcenter

# TARGETS picks systems, as in: make dist TARGETS=linux/amd64
dist:
	scripts/dist.sh $(TARGETS)

# Everything that needs only Go and MongoDB, on both stores. The race detector skips the
# inside of SQLite, which is translated C: watching it makes the tests several times slower.
test:
	$(WITH_MONGO) go test -race -gcflags='modernc.org/sqlite/lib=-race=false' -vet=off -timeout 20m \
		-coverpkg=./services/...,./internal/...,./repository/... -coverprofile=coverage.out ./...
	scripts/check-coverage.sh coverage.out
	cd sdk && go test -race -vet=off ./...

# The product against programs that we did not write, and the tests that start a mongod
# of their own. .ci/run shows what to install.
test-interop: tests/interop/node_modules
	$(WITH_MONGO) go test -tags interop -timeout 20m -count=1 ./tests/interop/...
	$(WITH_MONGO) go test -tags interop -count=1 -run ReplicaSet ./tests/backup

# What talks to MongoDB directly, on the oldest release that we support.
test-oldest:
	MONGODB_TEST_URI= MONGODB_TEST_VERSION=6.0.16 $(WITH_MONGO) go test -count=1 ./repository/mongodb ./tests/backup

# Kills real processes under load. FAULTS=-short makes fewer rounds. The tests mostly wait, so several run at once.
test-faults:
	$(WITH_MONGO) go test -tags faults -timeout 20m -count=1 -parallel 6 -v $(FAULTS) ./tests/faults

# Each fuzz test in turn. An input that fails is written to its package's testdata/fuzz: commit it with the fix.
FUZZTIME ?= 30s
fuzz:
	for dir in models services/tokens/token internal/search internal/userfile services/operations/backup sdk/authhttp; do \
		(cd $$dir && go test -run '^$$' -fuzz . -fuzztime $(FUZZTIME)) || exit 1; \
	done

tests/interop/node_modules: tests/interop/package.json
	cd tests/interop && npm install --no-audit --no-fund --no-package-lock
	touch $@

lint: $(LINT)
	$(LINT) run
	cd sdk && $(LINT) run
	go vet -tags interop,faults ./...
	shellcheck scripts/*.sh examples/*/*.sh .ci/run

$(LINT):
	GOBIN=$(TOOLS) go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)
	mv $(TOOLS)/golangci-lint $@

generate:
	go run ./tools/generate

check-generated:
	go run ./tools/generate -check
	go mod tidy -diff
	cd sdk && go mod tidy -diff

# BENCH picks benchmarks by name, as in: make bench BENCH=verify
bench: build
	MONGODB_TEST_DIR=$${TMPDIR:-/tmp} $(WITH_MONGO) go run ./bench -server bin/authcenter $(BENCH)
