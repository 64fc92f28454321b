# Builds and checks Shoal. `make help` lists the targets.

VERSION := 1.0.0
BUILD   ?= build
CFLAGS  ?= -O2 -g1
python   = $(shell PYTHON='$(PYTHON)' scripts/find-python)

.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
MAKEFLAGS += --no-print-directory
ifeq ($(MAKELEVEL)$(filter clean,$(MAKECMDGOALS)),0)
MAKEFLAGS += -j$(shell nproc)
endif

.PHONY: all deps demo help clean
all: $(BUILD)/shoal ## build build/shoal; installs nothing

# A target that installs packages builds in a second make, which then finds them.
deps: ## install the packages that the program, its reports and its tests need
	@scripts/deps build report test

demo: ## install what is missing, build, and run the three headline campaigns
	@scripts/deps build report
	@$(MAKE) all
	@SHOAL=$(BUILD)/shoal jobs/headline.sh --quick results/demo

include make/compile.mk $(wildcard tests/bench/*.mk) make/check.mk make/cluster.mk make/systems.mk \
        make/install.mk

clean: ## remove everything built
	rm -rf $(BUILD)

help: ## list these targets
	@sed -n 's/^\([a-z-]*\):.*## \(.*\)/\1|\2/p' $(filter-out %.d,$(MAKEFILE_LIST)) | \
	    awk -F'|' '{printf "  make %-15s %s\n", $$1, $$2}'
