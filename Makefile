# Builds and checks Shoal. `make help` lists the targets.

VERSION := 1.0.0
BUILD   ?= build
CFLAGS  ?= -O2 -g
PYTHON  ?= $(shell scripts/find-python)

.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
MAKEFLAGS += --no-print-directory
ifeq ($(MAKELEVEL)$(filter clean,$(MAKECMDGOALS)),0)
MAKEFLAGS += -j$(shell nproc)
endif

include make/compile.mk make/check.mk $(wildcard tests/bench/*.mk)

.PHONY: all help clean
all: $(BUILD)/shoal ## build build/shoal; installs nothing

help: ## list these targets
	@sed -n 's/^\([a-z-]*\):.*## \(.*\)/\1|\2/p' $(filter-out %.d,$(MAKEFILE_LIST)) | \
	    awk -F'|' '{printf "  make %-14s %s\n", $$1, $$2}'

clean: ## remove everything built
	rm -rf $(BUILD)
