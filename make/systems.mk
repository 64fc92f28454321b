# Shoal on other systems than this one.

.PHONY: test-systems test-debian-13 test-arm64

# The downloads, the base image and the ARM build stay here between runs.
SYSTEMS_CACHE ?= $(BUILD)/systems

# What the other system's program is compared with.
prepare_systems = scripts/deps build test systems && $(MAKE) all
on_system       = env BUILD=$(BUILD) PYTHON=$(python) nice tests/systems/$1.sh $(SYSTEMS_CACHE)/$1

test-systems: ## test-arm64 and test-debian-13, one after the other
	@$(MAKE) test-arm64
	@$(MAKE) test-debian-13

test-arm64: ## build for ARM, and compare its results under qemu with this machine's
	@+$(prepare_systems)
	$(call on_system,arm64)

test-debian-13: ## build the image on Debian 13, test in it, and compare its results; needs root
	@+$(prepare_systems)
	$(if $(filter 0,$(shell id -u)),,sudo) $(call on_system,debian-13)
