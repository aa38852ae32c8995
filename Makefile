# Everything runs on the project's own Node, which the install brings. The machine's is only used to get pnpm.
export PATH := $(CURDIR)/node_modules/node/bin:$(CURDIR)/node_modules/.bin:$(PATH)
# With a shell in between, every version of make finds programs on that PATH.
SHELL := /usr/bin/env bash

PNPM := npx --yes pnpm@10.34.10
INSTALLED := node_modules/.installed

IMAGE := localhost/scopeward:0.1.0
BASE_IMAGE := node:24-slim
BUILDER := docker

.PHONY: help setup demo dev unit test cluster coverage e2e package upgrade record faults bench fuzz launcher image programs clients lint types generated generate format

help: ## List the targets
	@grep -hE '^[a-z0-9]+:.*## ' $(MAKEFILE_LIST) | sed -E 's/:.*## /\t/' | expand -t 12

$(INSTALLED): package.json pnpm-lock.yaml pnpm-workspace.yaml $(wildcard */package.json)
	$(PNPM) install --frozen-lockfile --config.confirm-modules-purge=false
	@touch $@

setup: $(INSTALLED) ## Install and build, so that bin/scopeward runs
	@node tools/bundle.ts

demo: setup ## Show calls allowed and refused, with no cluster
	@node test/demo/demo.ts

dev: setup ## Leave the demo's servers running
	@node test/demo/demo.ts --stay

unit: $(INSTALLED) ## Run the tests that need no server and no build (ARGS picks some)
	vitest run --project unit $(ARGS)

test: setup lint types generated clients ## Lint, check types and generated files, and run the tests (ARGS picks some)
	vitest run $(or $(ARGS),--project '!cluster')

cluster: setup programs ## Test the operator and the chart against a real API server, which make test leaves out
	vitest run --project cluster $(ARGS)

# Counting slows the code, so a test with a limit on time or memory may fail. The report is printed in any case.
coverage: export SOURCE_MAPS := 1
coverage: export CHILD_COVERAGE := $(CURDIR)/coverage/children
coverage: setup programs clients ## Run the tests, and report line coverage by package (ARGS picks some)
	@rm -rf coverage
	vitest run --coverage $(ARGS); status=$$?; node test/coverage/report.ts && exit $$status

e2e: setup programs launcher ## Install the chart on a real cluster, and test it with real pods
	vitest run --config test/e2e/vitest.config.ts $(ARGS)

package: setup ## Pack the npm package, and try it outside the checkout
	vitest run --config test/release/vitest.config.ts package

upgrade: setup ## Open a state directory that an older commit wrote (UPGRADE_FROM names the commit)
	vitest run --config test/release/vitest.config.ts upgrade

record: setup ## Record what this version must keep working; needs pg_dump 18
	vitest run --config test/release/vitest.config.ts record

faults: setup programs ## Break each part under traffic (FAULT_SEED repeats a run), and soak for ten minutes
	@test/harness/debian-packages.sh pgbouncer
	PATH="$$PATH:/usr/sbin" vitest run --config test/faults/vitest.config.ts $(ARGS)

bench: setup programs ## Measure each part beside its peers (ARGS picks some)
	@test/harness/debian-packages.sh nginx-light haproxy wrk
	PATH="$$PATH:/usr/sbin" vitest run --config test/bench/vitest.config.ts $(ARGS)

fuzz: setup clients ## Run the parsers' property tests at length, on a new seed unless FUZZ_SEED is set
	@export FUZZ_SEED=$${FUZZ_SEED:-$$RANDOM} && echo "FUZZ_SEED=$$FUZZ_SEED" && \
	FUZZ_RUNS=$${FUZZ_RUNS:-50000} vitest run --testTimeout=0 strict-json response-parser rewriting/ normalize/ response/ sessions/ test/parsers

launcher: ## Build the launcher of stdio servers, for the image; needs Go
	@launcher/build.sh amd64 arm64

image: setup launcher ## Build the image (IMAGE, BASE_IMAGE and BUILDER may be set)
	$(BUILDER) build --file deploy/Dockerfile --build-arg BASE_IMAGE=$(BASE_IMAGE) --tag $(IMAGE) .

# Tests whose programs cannot be installed are skipped with a notice. In CI that is a failure.
programs:
	@test/cluster/build.sh api || [ "$${CI:-}" != true ]
	@command -v redis-server >/dev/null || test/harness/debian-packages.sh redis-server || [ "$${CI:-}" != true ]

clients:
	@command -v "$${CHROMIUM:-chromium-headless-shell}" >/dev/null || test/harness/debian-packages.sh chromium-headless-shell || \
		command -v chromium >/dev/null || [ "$${CI:-}" != true ]
	@test/python/install.sh || [ "$${CI:-}" != true ]
	@test/go/build.sh || [ "$${CI:-}" != true ]
	@test/monitoring/install.sh || [ "$${CI:-}" != true ]

lint: $(INSTALLED)
	biome ci --error-on-warnings
	depcruise */src
	@launcher/lint.sh

types: $(INSTALLED)
	tsc

generated: $(INSTALLED) programs
	node tools/generate.ts --check

generate: $(INSTALLED) programs ## Write the generated files again
	node tools/generate.ts

format: $(INSTALLED) ## Format all code
	biome check --write
