PREFIX ?= /usr/local
DOTNET ?= dotnet

# Build servers would outlive make, and hold on to the terminal of a CI job.
export MSBUILDDISABLENODEREUSE = 1

SCRIPTS = $(shell grep -rlE '^\#!/usr/bin/env bash' .ci tests --exclude-dir=node_modules)
LOAD = artifacts/bin/EdgeTier.Tests.Load/release/EdgeTier.Tests.Load

.PHONY: demo run build install pack image test test-cluster lint bench microbench chaos clean

demo: build ## Start a tier, call through it, kill an edge, call again
	@out/edgetier demo

run: build ## Leave two edges and a registrar running on loopback
	@out/edgetier up

build: ## Build out/edgetier, which needs no .NET runtime to run
	$(DOTNET) publish cli --use-current-runtime --self-contained -p:PublishReadyToRun=true --output out/lib --verbosity quiet
	@ln -sf lib/edgetier out/edgetier

install: build ## Copy it to PREFIX/bin and PREFIX/lib
	rm -rf "$(DESTDIR)$(PREFIX)/lib/edgetier"
	mkdir -p "$(DESTDIR)$(PREFIX)/bin" "$(DESTDIR)$(PREFIX)/lib"
	cp -R out/lib "$(DESTDIR)$(PREFIX)/lib/edgetier"
	ln -sf ../lib/edgetier/edgetier "$(DESTDIR)$(PREFIX)/bin/edgetier"

pack: ## Write the .NET tool package to out/package
	$(DOTNET) pack cli --output out/package --verbosity quiet

image: ## Write out/edgetier-image.tar, with Docker or else buildah
	rm -rf out/image
	$(DOTNET) publish cli --os linux --self-contained -p:PublishReadyToRun=true --output out/image --verbosity quiet
	tests/Cluster/bin/image

test: build pack ## Install what the tests need, and run all that need no cluster
	tests/install-packages
	tests/run

test-cluster: ## Start a Kubernetes node (needs root on Debian 12), or use CLUSTER=KUBECONFIG, and test on it
	tests/Cluster/bin/run

lint: ## Formatting, analyzers and shellcheck
	tests/install-packages shellcheck
	$(DOTNET) build EdgeTier.sln --verbosity quiet
	$(DOTNET) format EdgeTier.sln --verify-no-changes --no-restore
	shellcheck $(SCRIPTS)

bench: build ## Speed and memory beside Kamailio, on cores 0 and 1. ARGS="speed memory --quick" runs less
	tests/install-packages
	$(DOTNET) build tests/Load --configuration Release --verbosity quiet
	EDGETIER_TEST_EXE=out/edgetier tests/isolated taskset --cpu-list 1 $(LOAD) bench $(ARGS)

microbench: ## Parser and token microbenchmarks
	$(DOTNET) run --project tests/Microbenchmarks --configuration Release -- --filter '*' $(ARGS)

chaos: build ## Calls through kill -9, SIGSTOP and SIGTERM. ARGS="--seed 2" gives other faults
	tests/install-packages iproute2 redis-server
	$(DOTNET) build tests/Load --configuration Release --verbosity quiet
	EDGETIER_TEST_EXE=out/edgetier tests/isolated $(LOAD) chaos $(ARGS)

clean:
	rm -rf out artifacts
